"""The results as Markdown tables. A row with nothing measured is left out."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from comparisons import losses, targets
from results import Results, number
from sampling import KERNELS, LENGTHS, PRIMES, UNIT_WIDTHS

COMPARISON_HEADER = ["Work", "synthfhe", "Baseline", "Its figure", "Ratio"]
STORES = {
    "plain": "Plain `int[]`",
    "pgcrypto": "pgcrypto",
    "secret": "**Secret mask**",
    "secret-floor": "its storage floor",
    "public": "**Public mask**",
    "public-floor": "its storage floor",
    "scalar": "Scalar mask (insecure)",
    "pool": "Pool mask (insecure)",
}
CALLS = {
    "secret": "Encrypt with the secret",
    "public": "Encrypt with the public key",
    "align": "Align by one step",
    "multiply": "Multiply and relinearise",
    "decrypt": "Decrypt",
}
PAPER = {
    "scalar": "Encrypted basis, scalar mask (insecure)",
    "pool": "Encrypted basis, pool mask (insecure)",
    "basis": "Encrypted basis, public mask",
    "public": "Unit basis, public mask: ordinary encryption",
    "secret": "Unit basis, secret mask",
}


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]], text: Sequence[int]) -> str:
    """Aligns the columns numbered in `text` to the left, and the others to the right."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * (width - 1) + ("-" if i in text else ":") for i, width in enumerate(widths)]
    lines = (" | ".join(cell.ljust(width) if i in text else cell.rjust(width)
                        for i, (cell, width) in enumerate(zip(row, widths)))
             for row in (header, rule, *rows))
    return "\n".join(f"| {line} |" for line in lines) if rows else ""


def grid(corner: str, columns: Iterable[object], rows: Iterable[tuple[str, list[float]]],
         style: Callable[[float], str] = number) -> str:
    cells = [[label, *(number(x) and style(x) for x in values)] for label, values in rows]
    return markdown([corner, *map(str, columns)], [row for row in cells if any(row[1:])], [0])


def whole(value: float) -> str:
    return f"{value:,.0f}"


def storage_table(figure: str, corner: str, r: Results) -> str:
    rows = [(label, [r[f"{figure}/{name}/{length}"] for length in LENGTHS])
            for name, label in STORES.items() if figure != "bytes" or "floor" not in name]
    rows += [(label, [r.seal(figure, setting)] * len(LENGTHS))
             for setting, label in (("smallest", "SEAL smallest"), ("like", "SEAL like for like"))]
    return grid(corner, LENGTHS, rows, whole if figure == "bytes" else number)


def calls_table(r: Results) -> str:
    prefixes = [*(f"library/{length}" for length in LENGTHS), "sql", "seal/smallest", "seal/like"]
    return grid("µs a call, by length",
                [*LENGTHS, "4096, in SQL", "SEAL smallest", "SEAL like for like"],
                ((label, [r[f"{prefix}/{name}"] for prefix in prefixes])
                 for name, label in CALLS.items()))


def kernels_table(r: Results) -> str:
    rows = {f"ntt{bits}/{way}": f"NTT {way}, {bits}-bit prime"
            for bits in PRIMES for way in ("forward", "inverse")}
    rows["8/secret"] = f"{CALLS['secret']}, length 8"
    rows |= {f"4096/{name}": f"{label}, length 4096" for name, label in CALLS.items()}
    return grid("µs a call", [*(f"`{name}`" for name in KERNELS), "HEXL"],
                ((label, [r[f"{kernels}/{name}"] for kernels in (*KERNELS, "hexl")])
                 for name, label in rows.items()))


def paper_table(r: Results) -> str:
    return grid("µs to encrypt, by length", LENGTHS,
                ((label, [r[f"paper/{length}/{name}"] for length in LENGTHS])
                 for name, label in PAPER.items()))


def unit_table(r: Results) -> str:
    return grid("µs to encrypt, by width", UNIT_WIDTHS,
                ((label, [r[f"unit/{width}/{name}"] for width in UNIT_WIDTHS])
                 for name, label in (("stored", "Stored rows"), ("secret", "Transform"))))


def workers_table(r: Results) -> str:
    return grid("µs to sum a row", ("No worker", "One worker", "Two workers"),
                ((label, [r[f"workers/{name}/{workers}"] for workers in (0, 1, 2)])
                 for name, label in (("plain", "Eight plain sums"), ("secret", "`fhe_sum`"))))


def connection_table(r: Results) -> str:
    queries = {"empty": "Empty query", "load": "`LOAD 'synthfhe'`",
               "pgcrypto": "pgcrypto's `gen_random_bytes`", "synth_enc": "`synth_enc`"}
    return grid("µs", list(queries.values()),
                [("First query of a connection", [r[f"connection/{name}"] for name in queries])])


def losses_table(r: Results) -> str:
    return markdown(COMPARISON_HEADER, [loss.cells() for loss in losses(r)], [0, 2])


def targets_table(r: Results) -> str:
    rows = [target.cells() for target in targets(r) if number(target.ours)]
    return markdown([*COMPARISON_HEADER, "Target", "Met"], rows, [0, 2, 5, 6])


# Each name marks a place in docs/performance.md.
TABLES: dict[str, Callable[[Results], str]] = {
    "insert": partial(storage_table, "insert", "µs to insert a row, by length"),
    "sum": partial(storage_table, "sum", "µs to sum a row, by length"),
    "bytes": partial(storage_table, "bytes", "Bytes a row, by length"),
    "workers": workers_table,
    "connection": connection_table,
    "calls": calls_table,
    "kernels": kernels_table,
    "paper": paper_table,
    "unit": unit_table,
    "losses": losses_table,
    "machine": lambda r: f"Measured on: {r.machine}. Times are medians, in µs a row or a call.",
    "targets": targets_table,
}
