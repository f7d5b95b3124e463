"""The speed targets, and the comparisons that synthfhe loses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from results import Results, number
from sampling import PRIMES


@dataclass
class Comparison:
    """A row of a table. It has a target if one of the last three fields is set."""

    work: str
    ours: float
    baseline: str
    theirs: float
    at_most: float = 0  # times the baseline
    faster: float = 0  # times as fast as the baseline, at least
    over: float = 0  # more than the baseline, at most

    def cells(self) -> list[str]:
        return [self.work, number(self.ours), self.baseline, number(self.theirs), *self.verdict()]

    def verdict(self) -> list[str]:
        """The ratio, then any target and whether it is met."""
        if self.faster:
            ratio = self.theirs / self.ours
            return judged(ratio, "{}x faster", "≥", self.faster, ratio >= self.faster)
        if self.over:
            excess = self.ours - self.theirs
            return judged(excess, "{} over", "≤", self.over, excess <= self.over)
        ratio = self.ours / self.theirs
        verdict = judged(ratio, "{}x", "≤", self.at_most, ratio <= self.at_most)
        return verdict if self.at_most else verdict[:1]


def judged(found: float, form: str, sign: str, target: float, met: bool) -> list[str]:
    goal = f"{sign} {form.format(f'{target:,g}')}"
    if math.isnan(found):
        return ["", goal, "not run"]
    return [form.format(number(found)), goal, "yes" if met else "**no**"]


def sql_targets(r: Results) -> Iterator[Comparison]:
    insert = ("`INSERT … SELECT synth_enc`", r["insert/secret/8"])
    yield Comparison(*insert, "storage floor", r["insert/secret-floor/8"], at_most=1.25)
    yield Comparison(*insert, "plain", r["insert/plain/8"], at_most=2.5)
    yield Comparison(*insert, "SEAL smallest", r.seal("insert", "smallest"), faster=300)
    yield Comparison("`fhe_sum`", r["sum/secret/8"], "eight plain sums", r["sum/plain/8"],
                     at_most=1)
    yield Comparison("`GROUP BY`, 16 groups", r["groups/secret/16"], "plain", r["groups/plain/16"],
                     at_most=5)
    yield Comparison("`GROUP BY`, 1,000 groups", r["groups/secret/1000"], "SEAL smallest",
                     r.seal("sum", "smallest", "add-1000"), faster=3)
    yield Comparison("`fhe_sum`, a seed for each row", r["own-seeds"], "SEAL like for like",
                     r.seal("sum", "like"), faster=3)
    yield Comparison("`fhe_sum(fhe_rotate(c, k))`", r["rotated"], "`fhe_sum(c)`", r["unrotated"],
                     at_most=3)


def library_targets(r: Results) -> Iterator[Comparison]:
    for work, name, target in (("Public mask", "public", 5), ("Align by one step", "align", 2),
                               ("Multiply", "multiply", 1.5), ("Decrypt", "decrypt", 3)):
        yield Comparison(f"{work}, length 4096", r[f"library/4096/{name}"], "SEAL like for like",
                         r[f"seal/like/{name}"], faster=target)
    bits = min(PRIMES)
    for way in ("forward", "inverse"):
        name = f"ntt{bits}/{way}"
        yield Comparison(f"NTT {way}, `avx512`", r[f"avx512/{name}"], "HEXL", r[f"hexl/{name}"],
                         at_most=1.1)
        yield Comparison(f"NTT {way}, `avx2`", r[f"avx2/{name}"], "`portable`",
                         r[f"portable/{name}"], faster=2)


def scaling_targets(r: Results) -> Iterator[Comparison]:
    yield Comparison("First `synth_enc` of a connection", r["connection/synth_enc"],
                     "an empty query", r["connection/empty"], over=2000)
    yield Comparison("`fhe_sum`, two workers", r["workers/secret/2"], "one worker",
                     r["workers/secret/1"], faster=1.7)
    yield Comparison("`fhe_sum`, two workers", r["workers/secret/2"], "no worker",
                     r["workers/secret/0"], faster=1.7)
    for work, name in (("`INSERT`", "insert"), ("`fhe_sum`", "sum")):
        yield Comparison(f"{work}, the whole table (ms)", r[f"{name}/secret/8"] * r["rows"] / 1e3,
                         "a tenth of the table", r[f"{name}/tenth/8"] * r["rows"] / 1e4, at_most=11)
    yield Comparison("Memory for both (MB)", r["memory/secret"] / 1e6,
                     "a tenth of the table", r["memory/tenth"] / 1e6, at_most=1.05)
    yield Comparison(f"`synthfhe encrypt` ({number(1e6 / r['client']) or '?'} rows a second)",
                     r["client"], "500,000 rows a second", 2, at_most=1)


def targets(r: Results) -> list[Comparison]:
    return [*sql_targets(r), *library_targets(r), *scaling_targets(r)]


def losses(r: Results) -> list[Comparison]:
    """Those of the likely candidates in which synthfhe is the slower or the larger."""
    candidates = [
        Comparison("Bytes a row", r["bytes/secret/8"], "plain", r["bytes/plain/8"]),
        Comparison("`INSERT`, length 4096", r["insert/secret/4096"], "plain",
                   r["insert/plain/4096"]),
        Comparison("`INSERT`, length 4096", r["insert/secret/4096"], "pgcrypto",
                   r["insert/pgcrypto/4096"]),
        Comparison("`INSERT`, public mask", r["insert/public/8"], "SEAL smallest",
                   r.seal("insert", "smallest")),
        Comparison("`fhe_sum`, public masks", r["sum/public/8"], "SEAL smallest",
                   r.seal("sum", "smallest")),
        Comparison("`fhe_sum`, a seed for each row", r["own-seeds"], "pgcrypto",
                   r["sum/pgcrypto/8"]),
        Comparison("`GROUP BY`, 1,000 groups", r["groups/secret/1000"], "plain",
                   r["groups/plain/1000"]),
        Comparison("The same at `work_mem = 4MB`", r["little-memory/secret"], "plain",
                   r["little-memory/plain"]),
        Comparison("Multiply, length 8", r["library/8/multiply"], "SEAL like for like",
                   r["seal/like/multiply"]),
        *(Comparison(f"{name.capitalize()}, length {length}", r[f"library/{length}/{name}"],
                     "SEAL smallest", r[f"seal/smallest/{name}"])
          for name in ("align", "multiply", "decrypt") for length in (8, 4096)),
    ]
    return [candidate for candidate in candidates if candidate.ours > candidate.theirs]
