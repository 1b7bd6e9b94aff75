"""The rows of section C for multilevel coding, IDMA, RCM and the binary channels."""
import functools
import math
from typing import Callable

from targets_rows import Bench, Measured, Row, find_crossing, waterfall

DECODER = "--decoder exact:schedule=flooding"
LEVELS = "named:regular-3-7;named:regular-3-25;named:regular-3-25"


def esn0_waterfall(name: str, system: str, link: str, paper: float, tolerance: float, ber: float,
                   frames: int) -> Row:
    def measure(bench: Bench) -> Measured:
        def ber_at(esn0: float) -> float:
            return float(bench.simulate(f"{link} --esn0={esn0}", frames)["ber"])

        return find_crossing(ber_at, ber, paper, 0.1)

    return Row(name, system, f"Es/N0 at BER 1e{math.log10(ber):.0f}", paper, tolerance, measure)


def plain_rcm(part: int, esn0: float, paper: float) -> Row:
    def measure(bench: Bench) -> Measured:
        link = f"--code uncoded:k=37000 --mod rcm:rate=7.4,p0=0.8 --esn0={esn0}"
        per_mille = 1000 * float(bench.simulate(link, 30)["ber"])
        return Measured(per_mille, per_mille)

    return Row(f"C8.{part}", f"RCM, k = 37000, 7.4 bit/symbol, p0 = 0.8, {esn0:g} dB",
               "Errors in 1000 bits", paper, round(0.3 * paper, 2), measure)


def entropy(p: float) -> float:
    return -sum(q * math.log2(q) for q in (p, 1 - p) if q > 0)


def asymmetric_information(ratio: float, p: float) -> float:
    return entropy((1 - p + p * ratio) / 2) - (entropy(p) + entropy(p * ratio)) / 2


# Each channel's information, and the probability at which that has fallen to 0.
BINARY: dict[str, tuple[Callable[[float], float], float]] = {
    "bsc": (functools.partial(asymmetric_information, 1), 0.5),
    "bec": (lambda p: 1 - p, 1),
    "bac:t=3": (functools.partial(asymmetric_information, 3), 0.25),
    "z": (functools.partial(asymmetric_information, 0), 1),
}


def channel_options(bench: Bench, channel: str, information: float) -> str:
    if channel == "awgn":
        limit = bench.run("design", "capacity", "--mod=bpsk", f"--bits={information}")
        return f"--esn0={limit['esn0_db']}"
    information_at, high = BINARY[channel]
    low = 0.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if information_at(middle) > information else (low, middle)
    return f"--channel {channel} --probability {low}"


def same_information(part: int, code: str, near: float) -> Row:
    def needed(bench: Bench, channel: str) -> Measured:
        def ber_at(information: float) -> float:
            options = channel_options(bench, channel, information)
            link = f"--code named:{code} --mod bpsk {DECODER} {options}"
            return float(bench.simulate(link, 96)["ber"])

        return find_crossing(ber_at, 1e-3, near, 0.01)

    def measure(bench: Bench) -> Measured:
        found = [needed(bench, channel) for channel in ("awgn", *BINARY)]
        lows, highs = [each.low for each in found], [each.high for each in found]
        return Measured(100 * (max(lows) - min(highs)), 100 * (max(highs) - min(lows)))

    return Row(f"C10.{part}", f"{code.upper()} on AWGN, BSC, BEC, asymmetric and Z channels",
               "Spread of the information at BER 1e-3, in 0.01 bit", 0, 5, measure, at_most=True)


IDMA = waterfall("C7", "IDMA, 4 users, BPSK, rate 0.05 each, k = 4096",
                 "--code named:idma-4 --mod idma-bpsk:users=4", -0.5, 64, step=0.1)

ROWS = [
    esn0_waterfall("C6", "Multilevel 8-PSK, (3,7) (3,25) (3,25), n = 10000",
                   f"--code '{LEVELS}' --mod mlc-8psk {DECODER}", 10.11, 0.3, 1e-4, 1024),
    Row(IDMA.name, IDMA.system, IDMA.quantity, 0.02, 0, IDMA.measure, at_most=True),
    plain_rcm(1, 17, 55),
    plain_rcm(2, 18, 33),
    plain_rcm(3, 20.25, 2.2),
    esn0_waterfall("C9", "RCM-LDGM, as C8 with 200 parity bits, p0 = 0.5",
                   "--code named:rcm-ldgm --mod rcm:rate=7.4", 24.15, 0.15, 1e-5, 200),
    same_information(1, "a14", 0.29),
    same_information(2, "a12", 0.55),
    same_information(3, "a34", 0.79),
]
