#!/usr/bin/env python3
"""Reruns published results and prints paper beside product.

Each section is a module targets_X.py beside this file, with a TITLE and a list of ROWS made from
targets_rows.py. The exit status is 0 when every row holds, and 3 when one does not.
"""
import argparse
import importlib
import pathlib
import subprocess
import sys

from targets_rows import Bench, Row


def load_sections() -> list[tuple[str, list[Row]]]:
    paths = sorted(pathlib.Path(__file__).parent.glob("targets_?.py"))
    modules = [importlib.import_module(path.stem) for path in paths]
    return [(module.TITLE, module.ROWS) for module in modules]


def selects(wanted: str, row: Row) -> bool:
    """A section's letter selects all its rows, and a row's number all its parts."""
    return wanted.upper() in (row.name[0], row.name.split(".")[0], row.name.upper())


def run_section(title: str, rows: list[Row], bench: Bench) -> bool:
    print(f"\n## {title}\n\n| Row | System | Quantity | Paper | Product | Allowed | Holds |")
    print("|---" * 7 + "|", flush=True)
    all_hold = True
    for row in rows:
        product = row.measure(bench)
        holds = row.holds(product)
        all_hold &= holds
        verdict = "NO" if not holds else "yes" if product.low == product.high else "consistent"
        print(f"| {row.name} | {row.system} | {row.quantity} | {row.paper:g} | {product} "
              f"| {row.allowed()} | {verdict} |", flush=True)
    return all_hold


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run targets", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="such as A2 or A; default all")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the frames simulated")
    parser.add_argument("--decoder", help="in place of the papers' flooding sum-product")
    parser.add_argument("--threads", help="default: one for each CPU")
    parser.add_argument("--seed", default="1")
    parser.add_argument("-v", "--verbose", action="store_true", help="show each command and result")
    arguments = parser.parse_args()
    if not 0 < arguments.effort <= 1e6:
        parser.error(f"--effort must be above 0 and at most 1e6, not {arguments.effort}")

    sections = load_sections()
    known = [row for _, rows in sections for row in rows]
    for wanted in arguments.rows:
        if not any(selects(wanted, row) for row in known):
            parser.error(f"no row {wanted}; there are {' '.join(row.name for row in known)}")
    options = [f"--{name}={value}" for name in ("decoder", "threads", "seed")
               if (value := getattr(arguments, name))]
    bench = Bench(options, arguments.effort, arguments.verbose)

    all_hold = True
    for title, rows in sections:
        chosen = [row for row in rows
                  if not arguments.rows or any(selects(wanted, row) for wanted in arguments.rows)]
        if chosen:
            all_hold &= run_section(title, chosen, bench)
    return 0 if all_hold else 3


if __name__ == "__main__":
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as failure:  # the program has said why
        sys.exit(failure.returncode if failure.returncode > 0 else 1)
    except KeyboardInterrupt:
        sys.exit(130)
