"""The modem across a channel written in numpy, which shares no code with it."""
import json
import pathlib

import numpy as np
import pytest

OVERSAMPLING = 32


def at_times(samples, times):
    """Band-limited interpolation: a finer grid by FFT, then straight lines."""
    size = 1 << (len(samples) + 64).bit_length()
    spectrum = np.fft.fft(samples, size)
    fine = np.fft.ifft(np.insert(spectrum, size // 2, np.zeros(size * (OVERSAMPLING - 1))))
    grid = np.arange(len(fine)) / OVERSAMPLING
    return OVERSAMPLING * sum(gain * np.interp(when, grid, fine, left=0) for when, gain in times)


def channel(samples, seed, esn0_db, cfo, ppm, paths=((0, 1),), wobble=0.0, fade=0.0, tone=0.0):
    """`paths` are (delay in symbols, gain). Phase and gain swing slowly by `wobble` and `fade`."""
    random = np.random.default_rng(seed)
    index = np.arange(len(samples) + 3000)
    time = (index - random.uniform(500, 2000)) * (1 + ppm * 1e-6)
    signal = at_times(samples, [(time - 2 * delay, gain) for delay, gain in paths])
    signal /= np.sqrt(np.mean(abs(signal[2500:len(samples)])**2))
    phase = np.pi * cfo * index + wobble * np.sin(index / 3000) + random.uniform(0, 7)
    signal *= (1 + fade * np.sin(index / 4000)) * np.exp(1j * phase)
    noise = random.normal(size=(len(index), 2)) @ [1, 1j] * 10**(-esn0_db / 20)
    return (signal + noise + tone * np.exp(0.9j * np.pi * index) + (3 - 2j)) * 0.02


CASES = {
    "offsets": ("qpsk-1/2", dict(esn0_db=1.7, cfo=-0.05, ppm=100)),
    "weakest": ("qpsk-1/4", dict(esn0_db=-2, cfo=0.05, ppm=-100)),
    "densest": ("256qam-7/8", dict(esn0_db=24.4, cfo=0.0437, ppm=-100)),
    "echoes": ("64qam-3/4", dict(esn0_db=21, cfo=0.02, ppm=100,
                                 paths=((0, 1), (0.7, 0.3j), (2.85, -0.6)))),
    "nulls": ("16qam-3/4", dict(esn0_db=35, cfo=0.05, ppm=100, paths=((0, 1), (3, 1)))),
    "drift": ("16qam-3/4", dict(esn0_db=14, cfo=-0.01, ppm=-60, wobble=4, fade=0.3)),
    "neighbour": ("qpsk-1/2", dict(esn0_db=3, cfo=0.03, ppm=20, tone=3)),
}


@pytest.mark.parametrize("case", CASES)
def test_a_file_crosses(boxplus, tmp_path, case):
    mode, conditions = CASES[case]
    sent = np.random.default_rng(0).bytes(1200 if case == "weakest" else 3200)
    (tmp_path / "sent").write_bytes(sent)
    boxplus("tx", "-i", "sent", "-o", "clean.cf32", "--mode", mode, "--stream-id", 1)
    samples = channel(np.fromfile(tmp_path / "clean.cf32", np.complex64), 1, **conditions)
    samples.astype(np.complex64).tofile(tmp_path / "air.cf32")

    assert boxplus("rx", "-i", "air.cf32", "-o", "-", "--stats", "stats.json").stdout == sent
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert stats["carrier_offset"] == pytest.approx(conditions["cfo"], abs=5e-4)
    assert stats["clock_ppm"] == pytest.approx(conditions["ppm"], abs=25)
    if set(conditions) == {"esn0_db", "cfo", "ppm"}:
        assert stats["esn0_db"] == pytest.approx(conditions["esn0_db"], abs=0.5)


def test_modes_form_a_ladder(boxplus):
    modes = [mode for mode in boxplus.json("modes") if mode["antennas"] == "1x1"]
    rates = [mode["bits_per_symbol"] for mode in modes if not mode["name"].startswith("de-")]
    assert rates == sorted(rates) and (rates[0], rates[-1]) == (0.5, 7)
    assert [mode["name"] for mode in modes if mode["default"]] == ["qpsk-1/2"]
    table = boxplus("modes").stdout.decode()
    for mode in modes:
        assert mode["name"] in table
        assert mode["esn0_db"] > 10 * np.log10(2**mode["bits_per_symbol"] - 1)  # Shannon's limit


def test_a_preamble_is_placed_right_when_a_loud_sweep_makes_a_false_peak_beside_it(boxplus):
    """The recording is the start of one frame, from the soak."""
    recording = pathlib.Path(__file__).with_name("after_a_sweep.cf32")
    report = boxplus("rx", "-i", recording, "-o", "out", "--stats", "-", status=3).stdout
    assert json.loads(report)["headers"] == 1
