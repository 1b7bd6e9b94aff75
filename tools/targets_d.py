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
]
