#!/usr/bin/env python3
"""Measures the two tables of docs/decoders.md, with BPSK on a Gaussian channel.

`loss` compares the fast decoder with the exact one on every code family, on the same noise.
`tuned` finds where each tuned SCLDGM code loses one frame in a hundred.
"""
import argparse

from targets_rows import Bench, Measured, find_crossing

# Each with an Eb/N0 near its waterfall, to start from.
FAMILIES = [
    ("scldgm:k=8192,rate=1/2", 0.6),
    ("scldgm:k=2048,rate=1/4", -0.1),
    ("scldgm:k=2048,rate=2/5", 0.5),
    ("scldgm:k=8192,rate=7/8", 3.3),
    ("scldgm:k=2000,rate=1/2,p=0.05,d1=3,d2=5,dp=18", 0.9),
    ("layered-ldgm:k=1000,r1=0.87,r2=0.62,r3=0.185,d01=3,d02=2,d03=19,d12=10,d13=17,d23=2", -0.3),
    ("ldgm:k=2000,rate=0.9,dv=5", 4.2),
    ("ira:k=2000,rate=1/2,dv=3:0.67+9:0.2+24:0.13", 0.9),
    ("ira-ldgm:k=2000,r1=0.85,r2=0.588,d01=2:0.94+3:0.06,d02=3,d12=21", 1.0),
    ("ldpc:n=4000,dv=3,dc=6", 1.5),
    ("wifi:n=1944,rate=1/2", 1.1),
    ("wifi:n=1944,rate=5/6", 3.1),
    ("dvbs2:n=16200,rate=1/2", 0.7),
    ("dvbs2:n=16200,rate=8/9", 3.7),
    ("nr:bg=1,z=128,rate=1/2", 0.7),
    ("nr:bg=2,z=128", -0.4),
    ("ccsds:n=512,k=256", 1.9),
    ("ccsds:n=2048,k=1024", 1.1),
    ("ccsds:n=8176,k=7154", 3.5),
]

# The least Eb/N0 at which a binary code of each rate can work.
LIMITS = {"1/4": -0.79, "1/3": -0.5, "2/5": -0.24, "1/2": 0.19, "3/5": 0.68, "2/3": 1.06,
          "3/4": 1.63, "5/6": 2.36, "7/8": 2.84}
USUAL_GAPS = {1024: 1.1, 2048: 0.9, 8192: 0.5, 32768: 0.4}


def crossing(bench: Bench, link: str, target: float, start: float, step: float) -> Measured:
    def rate_at(ebn0: float) -> float:
        options = f"--mod bpsk {link} --ebn0={ebn0:.3f}"
        return float(bench.simulate(options, round(25 / target), errors=40)["fer"])

    return find_crossing(rate_at, target, start, step)


def print_losses(bench: Bench) -> None:
    print("| Code | `exact` | `fast` | Loss |\n|---|---|---|---|")
    for code, start in FAMILIES:
        exact, fast = (crossing(bench, f"--code {code} --decoder {decoder}", 0.1, start, 0.1)
                       for decoder in ("exact", "fast"))
        print(f"| `{code}` | {exact} | {fast} | {fast.high - exact.low:.2f} |", flush=True)


def print_tuned(bench: Bench) -> None:
    print("| Rate | Limit |", *(f"k = {k} |" for k in USUAL_GAPS))
    print("|---" * (2 + len(USUAL_GAPS)) + "|")
    for rate, limit in LIMITS.items():
        points = (crossing(bench, f"--code scldgm:k={k},rate={rate}", 0.01, limit + gap,
                           0.1 if k < 8192 else 0.05) for k, gap in USUAL_GAPS.items())
        print(f"| {rate} | {limit} |", *(f"{point} |" for point in points), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["loss", "tuned"])
    parser.add_argument("--effort", type=float, default=1, help="multiplies the frames simulated")
    arguments = parser.parse_args()
    bench = Bench([], arguments.effort, verbose=False)
    (print_losses if arguments.table == "loss" else print_tuned)(bench)


if __name__ == "__main__":
    main()
