#!/usr/bin/env python3
"""Measures the Es/N0 at which each 1x1 mode loses 1% of its frames, and prints a Markdown table.

The modem runs as tx | channel | rx with a carrier offset of 5% and a clock error of 100 ppm.
Beside it stands the same link in `boxplus sim`, which is given perfect synchronisation.
The exit status is 3 if a mode is over 1 dB from its simulation, or 0.2 dB from `boxplus modes`.
"""
import argparse
import json
import math
import pathlib
import subprocess
import sys
import tempfile
from typing import Any, Callable

TARGET = 0.01
STEP_DB = 0.06
QUICK_FRAMES = 30

LossRate = Callable[[float, int], float]  # of an Es/N0 and a number of frames


def boxplus(*arguments: object) -> list[Any]:
    output = subprocess.run(["boxplus", *map(str, arguments), "--json"], check=True,
                            stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def frame_bytes(mode: Any) -> int:
    return int(boxplus("code", "info", mode["code"])[0]["k"]) // 8 - 4


def simulated(mode: Any) -> LossRate:
    def loss_rate(esn0_db: float, frames: int) -> float:
        [point] = boxplus("sim", "--code", mode["code"], "--mod", mode["modulation"],
                          "--esn0", esn0_db, "--frames", frames, "--threads", 1)
        return float(point["fer"])
    return loss_rate


def on_air(mode: Any, folder: pathlib.Path) -> LossRate:
    def loss_rate(esn0_db: float, frames: int) -> float:
        (folder / "sent").write_bytes(bytes(frames * frame_bytes(mode)))
        pipeline = (f"boxplus tx -i sent -o - --mode {mode['name']} --stream-id 1 | "
                    f"boxplus channel -i - -o - --esn0 {esn0_db} --cfo 0.05 --clock-ppm 100 | "
                    "boxplus rx -i - -o received --stats -")
        result = subprocess.run(pipeline, shell=True, cwd=folder, capture_output=True, text=True)
        if result.returncode not in (0, 3):
            sys.exit(result.stderr)
        return 1 - int(json.loads(result.stdout)["frames"]) / frames
    return loss_rate


def threshold(loss_rate: LossRate, guess_db: float, frames: int) -> float:
    """Finds the waterfall with few frames, then walks down it with many."""
    high = guess_db
    while loss_rate(high - STEP_DB, QUICK_FRAMES) <= 0.1:
        high -= 2 * STEP_DB
    while loss_rate(high, QUICK_FRAMES) > 0.1:
        high += 2 * STEP_DB
    high -= STEP_DB
    before = 0.1
    while (rate := loss_rate(high + STEP_DB, frames)) > TARGET:
        high, before = high + STEP_DB, rate
    return high + STEP_DB * math.log(before / TARGET) / math.log(before / max(rate, 0.5 / frames))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modes", nargs="*", metavar="MODE", help="default: all")
    parser.add_argument("--frames", type=int, default=400, help="at each point (default 400)")
    arguments = parser.parse_args()
    modes = {mode["name"]: mode for mode in boxplus("modes") if mode["antennas"] == "1x1"}
    if unknown := set(arguments.modes) - set(modes):
        parser.error(f"unknown modes: {', '.join(sorted(unknown))}")
    if arguments.frames < 100:
        parser.error("--frames must be at least 100")

    print("| Mode | bit/symbol | Bytes a frame | Modem (dB) | Ideal (dB) | Loss (dB) |")
    print("|---" * 6 + "|", flush=True)
    all_hold = True
    for name in arguments.modes or modes:
        mode = modes[name]
        with tempfile.TemporaryDirectory() as folder:
            modem = threshold(on_air(mode, pathlib.Path(folder)), mode["esn0_db"], arguments.frames)
        ideal = threshold(simulated(mode), modem, arguments.frames)
        all_hold &= modem - ideal <= 1 and abs(modem - mode["esn0_db"]) <= 0.2
        print(f"| `{name}` | {mode['bits_per_symbol']:.3g} | {frame_bytes(mode)} | {modem:.2f} "
              f"| {ideal:.2f} | {modem - ideal:.2f} |", flush=True)
    return 0 if all_hold else 3


if __name__ == "__main__":
    sys.exit(main())
