"""Times what runs outside the server: the drivers and the client."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from postgres import Connection, literal
from sampling import KERNELS, LENGTHS, PRIMES, UNIT_WIDTHS, Case, Figures, Run, check
from source import Source, source, totals

EVALUATIONS = ("align", "multiply", "decrypt")
CLIENT_ROWS = 500_000


def drive(run: Run, prefix: str, driver: str, *arguments: object, kernels: str = "") -> Figures:
    environment = os.environ | ({"SYNTHFHE_KERNELS": kernels} if kernels else {})
    output = subprocess.check_output([run.drivers / driver, *map(str, arguments)],
                                     env=environment, text=True)
    lines = (line.split() for line in output.splitlines())
    return {f"{prefix}/{name}": float(value) for name, value in lines}


def library_cases(run: Run) -> Iterator[Case]:
    for length in LENGTHS:
        yield partial(drive, run, f"library/{length}", "library", length,
                      "secret", "public", *EVALUATIONS)
    for setting in ("smallest", "like") if run.seal else ():
        yield partial(drive, run, f"seal/{setting}", "seal", setting)


def kernel_cases(run: Run) -> Iterator[Case]:
    for kernels in KERNELS:
        yield partial(drive, run, f"{kernels}/8", "library", 8, "secret", kernels=kernels)
        yield partial(drive, run, f"{kernels}/4096", "library", 4096,
                      "secret", "public", *EVALUATIONS, kernels=kernels)
    for bits, prime in PRIMES.items():
        for kernels in KERNELS:
            yield partial(drive, run, f"{kernels}/ntt{bits}", "ntt", kernels, prime)
        if run.seal:
            yield partial(drive, run, f"hexl/ntt{bits}", "seal", "ntt", prime)


def library(run: Run, _: Connection) -> None:
    run.interleave(library_cases(run), rounds=9, warm_up=False)


def kernels(run: Run, _: Connection) -> None:
    run.interleave(kernel_cases(run), rounds=9, warm_up=False)


def bases(run: Run, _: Connection) -> None:
    run.interleave((partial(drive, run, f"unit/{width}", "library", width, "stored", "secret")
                    for width in UNIT_WIDTHS), warm_up=False)
    run.interleave((partial(drive, run, f"paper/{length}", "library", length,
                            "scalar", "pool", "basis", "public", "secret")
                    for length in LENGTHS if length <= 64 or not run.quick),
                   rounds=3, warm_up=False)


def psql(command: str, folder: Path) -> None:
    subprocess.run(["psql", "--no-psqlrc", "--quiet", "-c", command], cwd=folder, check=True)


def encrypt_file(plain: Source, folder: Path) -> Figures:
    command = ["synthfhe", "encrypt", "--key", "bench.key", "--columns", "a,b,c,d,e,f,g,h",
               "plain.csv"]
    with open(folder / "encrypted.csv", "wb") as output:
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, stdout=output, check=True)
        elapsed = time.perf_counter() - start
    plain.db.query("CREATE UNLOGGED TABLE stored (c ciphertext)")
    psql(r"\copy stored FROM encrypted.csv (FORMAT csv, HEADER)", folder)
    secret = literal((folder / "bench.key").read_text())
    found = plain.db.query(f"SELECT fhe_decrypt(fhe_sum(c), {secret}) FROM stored")
    check(found, totals(plain), "synthfhe encrypt")
    plain.db.query("DROP TABLE stored")
    return {"client": elapsed * 1e6 / plain.rows}


def client(run: Run, db: Connection) -> None:
    plain = source(db, 8, run.scaled(CLIENT_ROWS))
    columns = ", ".join(f"v[{i}] AS {name}" for i, name in enumerate("abcdefgh", 1))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["synthfhe", "keygen", "bench"], cwd=folder, capture_output=True, check=True)
        psql(rf"\copy (SELECT {columns} FROM {plain.table}) TO plain.csv (FORMAT csv, HEADER)",
             folder)
        run.interleave([partial(encrypt_file, plain, folder)], warm_up=False)
