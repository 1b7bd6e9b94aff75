"""Published error rates of iterative MIMO receivers, in Rayleigh fading."""
from dataclasses import replace

from targets_rows import Row, waterfall

TITLE = "B. MIMO"
SCHEDULE = "--detector-period 10 --iterations 200"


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
            f"--detector {detector} {SCHEDULE}")
    return waterfall(name, f"`{code}`, {detector}", link, paper, frames, target=target, step=0.15)


def quasi_static(name: str, system: str, link: str, paper: float, frames: int = 100000) -> Row:
    """Frames of 500 vectors. These curves are shallow, so each point needs many errors."""
    return waterfall(name, f"Quasi-static {system}", f"{link} --channel quasi-static {SCHEDULE}",
                     paper, frames, rate="fer", target=1e-3, tolerance=0.3, step=0.6, errors=1000)


def estimated(name: str, estimator: str, paper: float) -> Row:
    """The only pilots that the thesis describes, for another test, take turns on the antennas."""
    link = "--code named:2x2-qpsk-p20 --antennas 2x2 --pilots 20,pattern=turns"
    return quasi_static(name, f"`2x2-qpsk-p20`, {estimator}", f"{link} --estimator {estimator}",
                        paper)


ROWS = [
    ldpc("B1.1", "2x1", 4.00),
    ldpc("B1.2", "4x1", 7.90),
    ldpc("B1.3", "4x2", 3.60),
    ldpc("B1.4", "4x3", 2.45),
    ldpc("B1.5", "4x4", 1.95),
    scldgm("B2", "2x2-qpsk-b", "app", 2.30, frames=1024),
    waterfall("B3", "`golden`, app", "--code named:golden --antennas 2x2 --stbc golden "
              f"--channel rayleigh {SCHEDULE}", 2.15, frames=1024, step=0.15),
    scldgm("B4.1", "2x2-16qam", "app", 5.1, frames=1024),
    scldgm("B4.2", "2x2-16qam-mmse", "sic-mmse", 5.9, frames=1024),
    scldgm("B5.1", "4x4-16qam-map", "map-lsd:256", 5.15, frames=256, target=1e-5),
    scldgm("B5.2", "4x4-16qam-map", "map-lsd:64", 5.7, frames=3072, target=1e-5),
    scldgm("B6", "4x4-16qam-ml", "ml-lsd:128", 6.25, frames=256),
    replace(scldgm("B7", "4x4-16qam-mmse", "sic-mmse", 6.0, frames=512), at_most=True),
    scldgm("B8", "2x2-64qam-map", "map-lsd:128", 7.9, frames=2048, target=1e-5),
    estimated("B9.1", "ls", 14.0),
    estimated("B9.2", "em", 13.3),
    quasi_static("B10.1", "2x2 Golden QPSK",
                 "--code named:golden,k=1000 --antennas 2x2 --stbc golden", 11.8),
    quasi_static("B10.2", "2x1 Alamouti 16-QAM",
                 "--code named:alamouti,k=1000 --mod 16qam --antennas 2x1 --stbc alamouti", 19.2,
                 frames=300000),
]
