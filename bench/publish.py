"""Writes a run's tables into the performance page, and draws its chart."""

import argparse
import json
import re
import sys
from pathlib import Path

from chart import chart
from results import Results
from tables import TABLES


def filled(page: str, results: Results) -> str:
    for name, table in TABLES.items():
        place = re.search(f"<!-- bench: {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if place is None:
            sys.exit(f"bench: the page has no place for the table {name}")
        page = f"{page[:place.start(1)]}\n{table(results)}\n\n{page[place.end(1):]}"
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("results", "page", "chart"):
        parser.add_argument(name, type=Path)
    paths = parser.parse_args()
    if not paths.results.exists():
        sys.exit(f"bench: {paths.results} is missing; run `make bench` first")
    results = Results(**json.loads(paths.results.read_text(encoding="utf-8")))
    if not results.complete:
        sys.exit("bench: the page needs a run with SEAL_PREFIX, and without QUICK or SECTIONS")
    paths.page.write_text(filled(paths.page.read_text("utf-8"), results), encoding="utf-8")
    paths.chart.write_text(chart(results), encoding="utf-8")


if __name__ == "__main__":
    main()
