"""Published error rates of iterative MIMO receivers, in ergodic Rayleigh fading."""
from dataclasses import replace

from targets_rows import Row, waterfall

TITLE = "B. MIMO"


def ldpc(name: str, antennas: str, paper: float) -> Row:
    """As in the paper, a vector's bits share a degree, and each iteration has a detector pass."""
    link = (f"--code named:{antennas}-ldpc --mod qpsk --antennas {antennas} --channel rayleigh "
            "--interleaver degree --detector app --detector-period 1 "
            "--decoder exact:schedule=flooding --iterations 100")
    return waterfall(name, f"LDPC, n = 100000, {antennas} QPSK, APP", link, paper, frames=16,
                     step=0.15)


def scldgm(name: str, code: str, detector: str, paper: float, frames: int,
           target: float = 1e-4) -> Row:
    """The thesis runs the detector every 10 iterations, and gives no total."""
    antennas, modulation = code.split("-")[:2]
    link = (f"--code named:{code} --mod {modulation} --antennas {antennas} --channel rayleigh "
            f"--detector {detector} --detector-period 10 --iterations 200")
    return waterfall(name, f"`{code}`, {detector}", link, paper, frames, target=target, step=0.15)


ROWS = [
    ldpc("B1.1", "2x1", 4.00),
    ldpc("B1.2", "4x1", 7.90),
    ldpc("B1.3", "4x2", 3.60),
    ldpc("B1.4", "4x3", 2.45),
    ldpc("B1.5", "4x4", 1.95),
    scldgm("B2", "2x2-qpsk-b", "app", 2.30, frames=1024),
    scldgm("B4.1", "2x2-16qam", "app", 5.1, frames=1024),
    scldgm("B4.2", "2x2-16qam-mmse", "sic-mmse", 5.9, frames=1024),
    scldgm("B5.1", "4x4-16qam-map", "map-lsd:256", 5.15, frames=256, target=1e-5),
    scldgm("B5.2", "4x4-16qam-map", "map-lsd:64", 5.7, frames=3072, target=1e-5),
    scldgm("B6", "4x4-16qam-ml", "ml-lsd:128", 6.25, frames=256),
    replace(scldgm("B7", "4x4-16qam-mmse", "sic-mmse", 6.0, frames=512), at_most=True),
    scldgm("B8", "2x2-64qam-map", "map-lsd:128", 7.9, frames=2048, target=1e-5),
]
