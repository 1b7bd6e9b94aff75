"""Published limits, thresholds and designs."""
import shlex

from targets_rows import Bench, Measured, Row

TITLE = "D. Analysis and design"


def figure(name: str, system: str, quantity: str, command: str, paper: float, *,
           field: str = "ebn0_db", tolerance: float = 0.05, at_most: bool = False) -> Row:
    """One field of what `boxplus design` prints."""
    def measure(bench: Bench) -> Measured:
        value = float(bench.run("design", *shlex.split(command))[field])
        return Measured(value, value)

    return Row(name, system, quantity, paper, tolerance, measure, at_most)


def limit(name: str, system: str, options: str, paper: float) -> Row:
    return figure(name, system, "Eb/N0 limit", f"capacity {options}", paper)


def outage_limit(name: str, antennas: str, paper: float) -> Row:
    return figure(name, f"{antennas} quasi-static, 2 bit/use", "Eb/N0 at outage 1e-3",
                  f"capacity --mod gaussian --bits 2 --antennas {antennas} --channel quasi-static",
                  paper, tolerance=0.1)


def regular_threshold(name: str, decoder: str, options: str, paper: float) -> Row:
    return figure(name, f"(3,6) LDPC, {decoder}", "Threshold by density evolution",
                  f"threshold --code ldpc:dv=3,dc=6 {options}", paper)


def erasure_table(name: str, system: str, cells: list[tuple[str, float]]) -> Row:
    """Each cell has the options of a rate-1/2 design, and its printed gap over the limit."""
    def measure(bench: Bench) -> Measured:
        def delta(options: str) -> float:
            return float(bench.run("design", "bec", "--rate=1/2", "-n0", *options.split())["delta"])

        worst = 1e4 * max(abs(delta(options) - printed) for options, printed in cells)
        return Measured(worst, worst)

    return Row(name, system, f"Worst of {len(cells)} thresholds, off in the 4th decimal", 0, 1,
               measure, at_most=True)


def thesis_threshold(name: str, system: str, link: str, paper: float, tolerance: float) -> Row:
    """The thesis stops at 100 iterations, or at an information of 0.9999."""
    return figure(name, system, "EXIT threshold",
                  f"threshold --method exit --iterations 100 --ber 2.5e-5 {link}", paper,
                  tolerance=tolerance)


def mimo_threshold(name: str, code: str, detector: str, paper: float) -> Row:
    antennas, modulation = code.split("-")[:2]
    return thesis_threshold(name, f"`{code}`, {detector}",
                            f"--code named:{code} --antennas {antennas} --mod {modulation} "
                            f"--detector {detector} --channel rayleigh --samples 131072",
                            paper, 0.15)


def search(name: str, system: str, options: str, paper: float) -> Row:
    return figure(name, f"Search: {system}", "Threshold", f"optimize {options}", paper, tolerance=0,
                  at_most=True)


AWGN_SCLDGM = [("p=0.033,d2=6,dp=6", 0.60), ("p=0.02,d2=6,dp=40", 0.46),
               ("p=0.04,d2=4:0.25+6:0.7+35:0.05,dp=40", 0.36)]

MIMO_SCLDGM = [("1x1-qpsk", "app", 2.3), ("2x1-qpsk", "app", 3.89), ("2x2-qpsk", "app", 1.97),
               ("4x1-qpsk", "app", 8.5), ("4x2-qpsk", "app", 3.8), ("4x4-qpsk", "app", 1.8),
               ("2x2-16qam", "app", 4.8), ("2x2-16qam-mmse", "sic-mmse", 5.5),
               ("2x2-64qam-mmse", "sic-mmse", 8.5), ("4x4-16qam-mmse", "sic-mmse", 5.7),
               ("4x4-64qam-mmse", "sic-mmse", 10.3), ("4x4-16qam-ml", "ml-lsd:128", 5.3)]

# The number of variable degrees, the check degree, and the threshold over the limit.
FEW_DEGREES = [(4, 5, .8873), (4, 6, .9376), (4, 7, .9610), (5, 7, .9624), (6, 7, .9716),
               (7, 7, .9761), (8, 7, .9783), (9, 8, .9836), (10, 8, .9864)]

# The gap over the limit, for check degrees from 5 to 15.
SEQUENCES = {
    "--type b --degrees log":
        [.1127, .0829, .1047, .0972, .0909, .0850, .0911, .0836, .0771, .0792, .0730],
    "--type b --degrees sqrt":
        [.2857, .1152, .1047, .0657, .0509, .0363, .0262, .0188, .0139, .0099, .0071],
    "--type b --degrees n/4":
        [.1127, .0829, .0452, .0233, .0113, .0057, .0028, .0014, .0007, .0003, .0002],
    "--type mb --degrees n/4":
        [.1128, .0382, .0206, .0084, .0042, .0020, .0010, .0004, .0002, .0001, .0000],
    "--type a":
        [.1020, .0404, .0179, .0084, .0040, .0019, .0009, .0005, .0002, .0001, .0000],
}

ROWS = [
    limit("D1.1", "BPSK, rate 1/2", "--mod bpsk --rate 1/2", 0.19),
    limit("D1.2", "8-PSK, rate 1/2", "--mod 8psk --rate 1/2", 1.27),
    limit("D1.3", "8-PSK, rate 3/4", "--mod 8psk --rate 3/4", 3.66),
    *(limit(f"D1.{number}", f"QPSK {antennas}, rate 1/2",
            f"--antennas {antennas} --channel rayleigh --rate 1/2", paper)
      for number, (antennas, paper)
      in enumerate([("2x1", 3.25), ("4x1", 6.65), ("4x2", 2.95), ("4x4", 1.47)], start=4)),
    outage_limit("D2.1", "2x1", 18.2),
    outage_limit("D2.2", "2x2", 10.6),
    regular_threshold("D3.1", "sum-product", "", 1.10),
    regular_threshold("D3.2", "SNR taken 2 dB too low", "--snr-mismatch=-2", 1.52),
    regular_threshold("D3.3", "min-sum", "--decoder min-sum", 1.70),
    *(thesis_threshold(f"D4.{number}", f"SCLDGM {number} of Table 3.1, BPSK",
                       f"--mod bpsk --code scldgm:k=50000,rate=1/2,d1=3,{keys}", paper, 0.05)
      for number, (keys, paper) in enumerate(AWGN_SCLDGM, start=1)),
    *(mimo_threshold(f"D4.{number}", *row) for number, row in enumerate(MIMO_SCLDGM, start=4)),
    erasure_table("D5.1", "BEC, type MB with 4 to 10 degrees",
                  [(f"--degrees {degrees} --check-degree {check}", 1 - share)
                   for degrees, check, share in FEW_DEGREES]),
    erasure_table("D5.2", "BEC, five capacity-achieving sequences",
                  [(f"{options} --check-degree {check}", gap) for options, gaps in SEQUENCES.items()
                   for check, gap in enumerate(gaps, start=5)]),
    figure("D6", "Near-deterministic LDPC, largest degree 8", "Threshold",
           "awgn --rate 1/2 --max-degree 8", 0.4668),
    figure("D7", "Min-max LDPC for offsets within 2 dB", "Worst threshold",
           "robust --rate 1/2 --snr-mismatch=-2:2", 0.78, tolerance=0, at_most=True),
    search("D8.1", "LDPC for 4x2 QPSK", "--antennas 4x2 --channel rayleigh", 3.30),
    search("D8.2", "SCLDGM for BPSK", "--mod bpsk --family scldgm", 0.36),
    search("D8.3", "LDPC for DE-QPSK", "--mod de-qpsk", 1.0),
    figure("D9", "RCM-LDGM, 7.4 bit/symbol, p0 = 0.5", "EXIT threshold, as Es/N0",
           "rcm --mod rcm:rate=7.4 --pooled", 24.15, field="esn0_db", tolerance=0.3),
]
