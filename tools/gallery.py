#!/usr/bin/env python3
"""Draws the pictures of docs/design.md: `./run with tools/gallery.py [NAME...]`."""
import json
import pathlib
import shlex
import subprocess
import sys
from typing import NamedTuple

IMAGES = pathlib.Path(__file__).resolve().parents[1] / "docs" / "images"
COLOURS = ["#0072b2", "#d55e00", "#009e73"]
BOTTOM = 1e-6  # of the BER axis, where a point without errors is marked


class Curve(NamedTuple):
    title: str
    options: str
    published: tuple[float, float]  # Eb/N0 and BER


def boxplus(command: str) -> str:
    return subprocess.run(["boxplus", *shlex.split(command)], stdout=subprocess.PIPE, check=True,
                          text=True).stdout


def data_block(name: str, curve: Curve) -> str:
    rows = map(json.loads, boxplus(f"sim {curve.options} --json").splitlines())
    lines = (f"{row['ebn0_db']} {row['ber']} {row['ber_low']} {row['ber_high']}\n" for row in rows)
    return f"${name} << END\n{''.join(lines)}END"


def draw(name: str, title: str, span: str, curves: list[Curve], extra: str = "") -> None:
    script = ["set terminal svg size 720,480 noenhanced font 'sans,13' background 'white'",
              f"set title '{title}'; set xlabel 'Eb/N0 (dB)'; set ylabel 'BER'; set key below",
              f"set logscale y; set format y '%.0e'; set xrange [{span}]; set yrange [{BOTTOM}:1]",
              "set grid linetype 1 linewidth 0.5 linecolor '#dddddd'", extra]
    plots = []
    for index, (curve, colour) in enumerate(zip(curves, COLOURS)):
        script.append(data_block(f"c{index}", curve))
        style = f"linecolor '{colour}'"
        plots += [f"$c{index} using 1:($2 > 0 ? $2 : NaN):3:4 with yerrorlines {style} "
                  f"pointtype 7 pointsize 0.5 title '{curve.title}'",
                  f"$c{index} using 1:($2 > 0 ? NaN : {1.3 * BOTTOM}) {style} pointtype 10 notitle"]
        script.append(f"set label at {curve.published[0]},{curve.published[1]} point "
                      f"pointtype 3 pointsize 1.5 linewidth 2 {style} front")
    plots += ["keyentry with points pointtype 3 linecolor 'black' title 'published'",
              "keyentry with points pointtype 10 linecolor 'black' title 'no errors'"]
    picture = subprocess.run(["gnuplot", "--default-settings"], stdout=subprocess.PIPE, check=True,
                             input="\n".join([*script, "plot " + ", ".join(plots)]).encode()).stdout
    (IMAGES / f"{name}.svg").write_bytes(picture)


def chart() -> None:
    path = shlex.quote(str(IMAGES / "exit_4x2.svg"))
    boxplus(f"design optimize --antennas 4x2 --channel rayleigh --plot {path}")


def published() -> None:
    stop = "--decoder fast:bits=16 --frames 512 --frame-errors 12"
    draw("published", "Rate 1/2: three published systems", "0.2:2.5", [
        Curve("two-layer LDGM, BPSK",
              f"--code named:two-layer-ldgm --mod bpsk --ebn0 0.4:0.1:0.8 {stop}", (0.73, 1e-4)),
        Curve("LDPC, QPSK, ISI (1,1)",
              "--code named:isi-1-1 --channel isi:1+1 --detector-period 1 --iterations 60 "
              f"--ebn0 1.2:0.1:1.6 {stop}", (1.4, 1e-3)),
        Curve("SCLDGM, 2x2 QPSK",
              "--code named:2x2-qpsk-b --antennas 2x2 --channel rayleigh --ebn0 1.9:0.1:2.3 "
              + stop, (2.3, 1e-4))])


def beyond() -> None:
    link = ("--antennas 4x1 --channel rayleigh --decoder fast:bits=16 --iterations 400 "
            "--detector-period 5 --frames 48 --frame-errors 6")
    limit = ("set arrow from 6.66, graph 0 to 6.66, graph 1 nohead dashtype 2; "
             "set label 'limit' at 6.68, graph 0.5")
    draw("beyond_4x1", "4x1 QPSK, rate 1/2, n = 100000, 400 iterations", "6.5:8.4", [
        Curve("named:4x1-matched", f"--code named:4x1-matched {link} --ebn0 6.9:0.1:7.4",
              (7.9, 1e-4))], limit)


def main() -> None:
    pictures = {picture.__name__: picture for picture in (chart, published, beyond)}
    if unknown := set(sys.argv[1:]) - set(pictures):
        sys.exit(f"no picture {', '.join(unknown)}; there are {', '.join(pictures)}")
    for name in sys.argv[1:] or pictures:
        pictures[name]()


if __name__ == "__main__":
    main()
