"""The promises of a release: the exported symbols, old recordings and what each mode sends."""
import json
import os
import pathlib
import subprocess

import numpy as np
import pytest

FROZEN = pathlib.Path(__file__).parents[1] / "frozen"
MODES = json.loads((FROZEN / "modes.json").read_text())

# Each with its payload's length, and what rx cannot learn from a raw file.
RECORDINGS = {
    "carrier": (1030, []),
    "carrier-64qam": (600, []),
    "carrier-custom": (100, ["--code", "wifi:n=648,rate=3/4", "--mod", "8psk"]),
    "differential": (100, []),
    "ofdm": (100, ["--waveform", "ofdm"]),
    "ofdm-2x2": (1000, ["--antennas", "2x2"]),
}


def payload(length):
    return bytes(i * i % 251 for i in range(length))


def signature(boxplus, mode):
    """Of a transmission that fills a frame in any mode, and of one that takes a short frame."""
    row = []
    for length in (12300, 20):
        output = boxplus("tx", "--mode", mode, "--stream-id", 1, "-i", "-", "-o", "-",
                         stdin=payload(length)).stdout
        samples = np.frombuffer(output, "<c8").astype(complex)
        projection = samples @ np.exp(1j * (np.arange(samples.size) ** 2 % 10007))
        row += [samples.size, round(projection.real, 2), round(projection.imag, 2)]
    return row


def test_the_exported_symbols_are_those_listed(boxplus):
    library = boxplus.path.parents[1] / "lib" / "libboxplus.so"
    table = subprocess.run(["nm", "-D", "--defined-only", library], check=True, text=True,
                           capture_output=True).stdout
    exported = {line.split()[-1] for line in table.splitlines()}
    assert {name for name in exported if not name.startswith("_")} == set(
        (FROZEN / "symbols.txt").read_text().split())


@pytest.mark.parametrize("name", RECORDINGS)
def test_old_recordings_decode(boxplus, name):
    length, options = RECORDINGS[name]
    result = boxplus("rx", "-i", FROZEN / f"{name}.sc8", "-o", "-", *options)
    assert result.stdout == payload(length)


@pytest.mark.skipif(bool(os.environ.get("BOXPLUS_SANITIZE")), reason="builds every long code")
def test_every_mode_sends_what_it_always_did(boxplus):
    names = [mode["name"] for mode in boxplus.json("modes")]
    assert set(MODES) <= set(names)
    for name in names:
        row = signature(boxplus, name)
        assert name in MODES, f'add "{name}": {row}'
        assert row == pytest.approx(MODES[name], abs=0.05), name
