"""Times boxplus beside its peers, on one core, in one run. Start it with `./run bench`."""
import argparse
import json
import pathlib
import subprocess
import sys
import tempfile
from typing import Any

from comparisons import COMPARISONS, Comparison

Figures = dict[str, Any]


def measure(command: str, words: dict[str, str]) -> Figures:
    output = subprocess.run([word.format(**words) for word in command.split()], check=True,
                            stdout=subprocess.PIPE).stdout
    figures: Figures = json.loads(output.splitlines()[0])
    return figures


def compare(comparison: Comparison, rounds: int, words: dict[str, str]) -> Figures:
    """The two sides take turns and each keeps its best, so a busy moment counts for neither."""
    turns = [(measure(comparison.ours(), words), measure(comparison.command, words))
             for _ in range(rounds)]
    mine, theirs = (max(side, key=lambda figures: float(figures["rate"])) for side in zip(*turns))
    if mine["unit"] != theirs["unit"]:
        raise SystemExit(f"{comparison.case}: {mine['unit']} beside {theirs['unit']}")
    return {**mine, "peer": {**theirs, "name": comparison.peer},
            "ratio": mine["rate"] / theirs["rate"], "target": comparison.target}


def describe(row: Figures) -> str:
    verdict = "met" if row["ratio"] >= row["target"] else "MISSED"
    return (f"{row['name']:<22} {row['rate']:>9.4g} {row['peer']['rate']:>9.4g} {row['unit']:<11}"
            f"{row['ratio']:>9.4g} {row['target']:>7g} {verdict:<7}{row['peer']['name']}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("names", nargs="*", help="only the cases whose names start like this")
    parser.add_argument("--rounds", type=int, default=3, help="turns for each side (default 3)")
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    arguments = parser.parse_args()
    picked = [row for row in COMPARISONS if row.case.startswith(tuple(arguments.names) or "")]
    if not picked or arguments.rounds < 1:
        parser.error("give at least one round, and names from: "
                     + " ".join(dict.fromkeys(row.case for row in COMPARISONS)))

    with tempfile.TemporaryDirectory() as folder:
        words = {"bench": str(pathlib.Path(__file__).parent), "wifi": f"{folder}/wifi.alist",
                 "python": sys.executable}
        subprocess.run(["boxplus", "code", "export", "wifi:n=1944,rate=1/2", "-o", words["wifi"]],
                       check=True)
        if not arguments.json:
            subprocess.run(["boxplus", "--version"], check=True)
            print(f"{'case':<22} {'boxplus':>9} {'peer':>9} {'':<11}{'ratio':>9} {'target':>7}")
        for comparison in picked:
            row = compare(comparison, arguments.rounds, words)
            print(json.dumps(row) if arguments.json else describe(row), flush=True)


if __name__ == "__main__":
    main()
