"""Takes interleaved samples, and keeps them by name."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

LENGTHS = (1, 8, 64, 1024, 4096)
UNIT_WIDTHS = (8, 16, 32, 64, 128)
KERNELS = ("portable", "avx2", "avx512")
# The first primes of the `standard` preset with these numbers of bits.
PRIMES = {44: 0xFFFFFFFC001, 50: 0x3FFFFFFFFC001}

# Times are in microseconds a row or a call, and sizes are in bytes.
Figures = dict[str, float]
# Does some work once, checks its result, and returns what it measured.
Case = Callable[[], Figures]


def check(found: object, expected: object, work: str) -> None:
    if found != expected:
        sys.exit(f"bench: wrong result from {work}")


@dataclass
class Run:
    drivers: Path
    seal: bool
    quick: bool
    samples: dict[str, list[float]] = field(default_factory=dict)

    def scaled(self, rows: int) -> int:
        return rows // 10 if self.quick else rows

    def record(self, figures: Figures) -> None:
        for name, value in figures.items():
            self.samples.setdefault(name, []).append(value)

    def interleave(self, cases: Iterable[Case], rounds: int = 5, warm_up: bool = True) -> None:
        """Runs each case once a round, in alternating order, so that drift touches all alike."""
        order = list(cases)
        if warm_up:
            for case in order:
                case()
        for _ in range(min(rounds, 3) if self.quick else rounds):
            for case in order:
                self.record(case())
            order.reverse()
