"""Runs the benchmark on the throwaway cluster that `make bench` starts, and prints its tables."""

import argparse
import json
import os
import re
import sys
import time
from pathlib import Path

import programs
import queries
import storage
from postgres import Connection
from results import Results
from sampling import Run
from tables import TABLES

SECTIONS = {
    "library": programs.library,
    "kernels": programs.kernels,
    "bases": programs.bases,
    "storage": storage.measure,
    "groups": queries.groups,
    "parallel": queries.parallel,
    "memory": queries.memory,
    "connections": queries.connections,
    "evaluation": queries.evaluation,
    "client": programs.client,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drivers", type=Path, required=True, help="the folder of the drivers")
    parser.add_argument("--output", type=Path, required=True, help="the file for every sample")
    parser.add_argument("--seal", action="store_true", help="also run SEAL's driver")
    parser.add_argument("--quick", action="store_true", help="a tenth of the rows, fewer rounds")
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    arguments = parser.parse_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section {name}; choose from {', '.join(SECTIONS)}")
    if "SYNTHFHE_CLUSTER" not in os.environ:
        parser.error("this fills a database with tables, so run it through `make bench`")
    return arguments


def describe_machine(db: Connection) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    return (f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores, "
            f"`{db.value('SELECT fhe_kernels()')}` kernels, "
            f"PostgreSQL {db.value('SHOW server_version').split()[0]}")


def main() -> None:
    arguments = parse_arguments()
    chosen = set(arguments.sections or SECTIONS)
    if arguments.seal and "storage" in chosen:
        chosen.add("library")  # for the size of SEAL's rows
    run = Run(arguments.drivers, arguments.seal, arguments.quick)
    with Connection() as db:
        db.query("CREATE EXTENSION synthfhe; CREATE EXTENSION pgcrypto")
        machine = describe_machine(db)
        for name in filter(chosen.__contains__, SECTIONS):
            start = time.monotonic()
            SECTIONS[name](run, db)
            print(f"bench: {name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
    results = Results(machine, run.seal and not run.quick and chosen == set(SECTIONS), run.samples)
    arguments.output.write_text(json.dumps(vars(results)), encoding="utf-8")
    print("\n\n".join(filter(None, (table(results) for table in TABLES.values()))))


if __name__ == "__main__":
    main()
