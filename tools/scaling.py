#!/usr/bin/env python3
"""Shows what ten times the size costs in CPU time and memory, for docs/limits.md."""
import argparse
import os
import pathlib
import subprocess
import tempfile
from typing import NamedTuple


class Case(NamedTuple):
    name: str
    size: int
    command: str  # with {size}, or {file} for that many random bytes


# No frame converges at this SNR, so each takes the same iterations.
SIM = "boxplus sim --threads 1 --ebn0 -10 --iterations 5 "
MIMO = SIM + "--code wifi:n=1944,rate=1/2 --channel rayleigh --mod 64qam --antennas 4x4 "
CASES = [
    Case("draw-quasi-cyclic", 150_000, "boxplus code info scldgm:k={size},rate=1/2"),
    Case("draw-random", 20_000, "boxplus code info ira:k={size},rate=1/2,dv=4"),
    Case("draw-ldpc", 20_000, "boxplus code info ldpc:n={size},dv=3,dc=6"),
    Case("simulate", 8_192, SIM + "--code scldgm:k={size},rate=1/2 --frames 2000"),
    Case("list", 64, MIMO + "--detector k-best:{size} --frames 300"),
    Case("states", 6, SIM + "--code wifi:n=1944,rate=1/2 --mod de-bpsk --channel phase-noise:5 "
         "--detector noncoherent:{size} --frames 200"),
    Case("message", 1_000_000, "boxplus tx -i {file} -o - | boxplus rx -q -i - -o -"),
]


def cost(case: Case, size: int) -> tuple[float, float]:
    """CPU seconds, and the peak megabytes of the largest process."""
    with tempfile.TemporaryDirectory() as folder:
        data = pathlib.Path(folder, "data")
        with data.open("wb") as file:
            for start in range(0, size if "{file}" in case.command else 0, 1000):
                file.write(os.urandom(min(1000, size - start)))
        command = case.command.format(size=size, file=data)
        process = subprocess.Popen(["bash", "-o", "pipefail", "-c", command],
                                   stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"this failed: {command}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def least_cost(case: Case, size: int) -> tuple[float, float]:
    """The best of three runs, since other work on the machine only adds."""
    return min(cost(case, size) for _ in range(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[case.name for case in CASES])
    only = parser.parse_args().only
    start, _ = least_cost(Case("start", 0, "boxplus --version"), 0)
    print("| Case | Sizes | CPU seconds | Ratio | Peak MB |\n|---|---|---|---|---|")
    for case in CASES:
        if only in (None, case.name):
            time, memory = least_cost(case, case.size)
            long_time, long_memory = least_cost(case, 10 * case.size)
            time, long_time = time - start, long_time - start
            print(f"| `{case.name}` | {case.size}, {10 * case.size} | {time:.3f}, {long_time:.3f} "
                  f"| {long_time / time:.1f} | {memory:.0f}, {long_memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
