"""Published results for differential modulation and ISI.

The book gives most of them as gaps between two curves, and not the error rate at which it read
them. Here that is a BER of 1e-3.
"""
import functools
from typing import NamedTuple

import targets_coded
from targets_rows import Bench, Measured, Row, find_crossing

TITLE = "C. Channels with memory, and other coded modulations"

DECODER = "--decoder exact:schedule=flooding"
ITERATED = "--detector-period 1 --detector-passes 30 --iterations 60"  # the book's 30 + 30
AWGN_CODE = ("ldpc:n=12000,rate=1/2,lambda=2:0.272536+3:0.237552+4:0.070380+10:0.419532,"
             "rho=7:0.7+8:0.3")


class Curve(NamedTuple):
    link: str
    near: float  # the Eb/N0 from which to look for its waterfall
    frames: int = 192
    step: float = 0.1


def differential(code: str, options: str, near: float, frames: int = 192,
                 step: float = 0.1) -> Curve:
    return Curve(f"--code named:{code} --mod de-qpsk {ITERATED} {options}", near, frames, step)


CROSSINGS: dict[Curve, Measured] = {}  # several rows share a curve


def crossing(curve: Curve, bench: Bench) -> Measured:
    def ber(ebn0: float) -> float:
        return float(bench.simulate(f"{curve.link} {DECODER} --ebn0={ebn0}", curve.frames)["ber"])

    if curve not in CROSSINGS:
        CROSSINGS[curve] = find_crossing(ber, 1e-3, curve.near, curve.step)
    return CROSSINGS[curve]


def gap(name: str, system: str, curve: Curve, baseline: tuple[str, Curve], paper: float) -> Row:
    def measure(bench: Bench) -> Measured:
        ours, theirs = crossing(curve, bench), crossing(baseline[1], bench)
        return Measured(ours.low - theirs.high, ours.high - theirs.low)

    return Row(name, system, f"dB behind {baseline[0]}", paper, 0.3, measure)


def noncoherent(part: int, phases: int, near: float, paper: float, step: float) -> Row:
    options = f"--channel unknown-phase --detector noncoherent:{phases}"
    return gap(f"C2.{part}", f"DE-QPSK, DE12, n = 12000, {phases} phases",
               differential("de12,n=12000", options, near, step=step),
               ("coherent", differential("de12,n=12000", "", 1.4)), paper)


PLAIN = ("(3,6) on QPSK", Curve("--code named:regular --mod qpsk --iterations 100", 1.4, 384))
COHERENT = differential("regular", "", 2.5)
FADING = "regular,n=32000"
KNOWN_FADING = differential(FADING, "--channel clarke:0.01,known=yes", 4.5, 128)
ISI = Curve(f"--code {AWGN_CODE} --mod qpsk --channel isi:1+1 {ITERATED}", 1.5)
MATCHED_ISI = Curve(f"--code named:isi-1-1 --channel isi:1+1 {ITERATED}", 1.5)
LONG_ISI = f"--channel isi:1+2+3+2+1 {ITERATED}"

ROWS = [
    gap("C1.1", "DE-QPSK, (3,6), n = 6000", COHERENT, PLAIN, 1.2),
    gap("C1.2", "DE-QPSK, DE12, n = 6000", differential("de12", "", 1.5), PLAIN, 0),
    noncoherent(1, 8, 1.4, 0, step=0.1),
    noncoherent(2, 4, 1.7, 0.4, step=0.1),
    noncoherent(3, 2, 3.0, 1.7, step=0.2),
    gap("C3", "DE-QPSK, (3,6), 10° of phase noise, algorithm 2",
        differential("regular", "--channel phase-noise:10 --detector multi-trellis:2", 3.5),
        ("coherent", COHERENT), 1),
    gap("C4", "DE-QPSK, (3,6), n = 32000, Clarke fading at 0.01, algorithm 1",
        differential(FADING, "--channel clarke:0.01 --detector multi-trellis:1", 6.1, 128),
        ("a known channel", KNOWN_FADING), 1.8),
    Row("C5.1", "QPSK, ISI (1,1), n = 12000, a code for AWGN", "Eb/N0 at BER 1e-3", 1.5, 0.3,
        functools.partial(crossing, ISI)),
    Row("C5.2", "QPSK, ISI (1,1), `isi-1-1`", "Eb/N0 at BER 1e-3", 1.4, 0.3,
        functools.partial(crossing, MATCHED_ISI)),
    gap("C5.3", "QPSK, ISI (1,2,3,2,1), the code for AWGN",
        Curve(f"--code {AWGN_CODE} {LONG_ISI}", 6.2, 64),
        ("`isi-1-2-3-2-1`", Curve(f"--code named:isi-1-2-3-2-1 {LONG_ISI}", 4.1, 64)), 1.2),
    *targets_coded.ROWS,
]
