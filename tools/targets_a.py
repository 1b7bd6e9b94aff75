"""Published error rates of binary codes on the Gaussian channel."""
import math

from targets_rows import Bench, Measured, Row, find_crossing, waterfall

TITLE = "A. Single antenna, memoryless"


def link(code: str) -> str:
    return f"--code named:{code} --mod bpsk --decoder exact:schedule=flooding --iterations 100"


def mismatch_limit(name: str, code: str, paper: float) -> Row:
    """One end of the range of SNR offsets over which the BER stays under 1e-4, at 1.0 dB."""
    def measure(bench: Bench) -> Measured:
        def ber(offset: float) -> float:
            options = f"{link(code.lower())} --ebn0=1 --snr-mismatch={offset}"
            return float(bench.simulate(options, frames=96, errors=20)["ber"])

        return find_crossing(ber, 1e-4, paper, -math.copysign(0.15, paper))

    end = "Lowest" if paper < 0 else "Highest"
    return Row(name, f"LDPC {code}, n = 50000, at 1.0 dB", f"{end} SNR offset for BER 1e-4", paper,
               0.3, measure)


ROWS = [
    waterfall("A1", "LDPC, n = 100000, rate 1/2", link("awgn-ldpc"), 0.55, frames=64),
    waterfall("A2", "Two-layer LDGM, rate 1/2", link("two-layer-ldgm"), 0.73, frames=1536),
    waterfall("A3", "LDGM, rate 0.95", link("high-rate-ldgm"), 4.62, frames=2048),
    waterfall("A4", "Three-layer LDGM, rate 0.05", link("three-layer-ldgm"), -0.95, frames=64,
              step=0.15),
    waterfall("A5", "IRA-LDGM, rate 0.05", link("low-rate-ira-ldgm"), -0.95, frames=64,
              step=0.15, tolerance=0.3),
    mismatch_limit("A6.1", "C1", -1.5),
    mismatch_limit("A6.2", "C1", 1.5),
    mismatch_limit("A6.3", "C2", -1.7),
    mismatch_limit("A6.4", "C2", 2.0),
]
