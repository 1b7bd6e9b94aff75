"""A transmitter written from docs/ofdm.md. It takes the modes from that page, and from boxplus only
the encoder of a plain code. The program must send the same samples."""
import re
import zlib

import numpy as np
import pytest

from conftest import ROOT
from endpoints import payload, transmit
from test_air_format import KNOWN, LABEL_BITS, convolutional_code, sequence, shuffled, xoshiro

PAGE = (ROOT / "docs" / "ofdm.md").read_text()
LINK = r"(\w+), (\d+), (\d/\d)"
ROWS = re.findall(rf"^\| (\d+) \| `(\S+)` \| {LINK} \| ([\d., ]*)\| {LINK} \|$", PAGE, re.MULTILINE)
STREAM = 0x1234

USED = np.array([k for k in range(-104, 105) if abs(k) > 2])
DATA = np.flatnonzero(~np.isin(abs(USED), [9, 26, 45, 62, 83, 98]))[73 * np.arange(192) % 192]


def code_spec(k, rate, profile=""):
    keys = ",z={},p={},d1=3,d2={},dp={}".format(*profile.strip().split(", ")) if profile else ""
    return f"scldgm:k={k},rate={rate}{keys}"


MODES = {row[1]: (int(row[0]), (row[2], code_spec(*row[3:6])), (row[6], code_spec(*row[7:])))
         for row in ROWS}


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def constellation_points(bits, label_bits):
    signs, axes = 1 - 2.0 * bits.reshape(-1, label_bits), 0
    for level in reversed(range(label_bits // 2)):
        axes = signs[:, 2 * level:2 * level + 2] * (2**(label_bits // 2 - 1 - level) - axes)
    return axes @ [1, 1j] / np.sqrt(2 * (2**label_bits - 1) / 3)


def shuffled_codewords(boxplus, link, header, data):
    _, code = link
    [info] = boxplus.json("code", "info", code)
    n, k = info["n"], info["k"]
    bits = bits_of(data + zlib.crc32(header + data).to_bytes(4, "big"))
    bits = np.pad(bits, (0, -len(bits) % k))
    bits ^= sequence(2, len(bits))
    coded = boxplus("encode", "--code", code, "-i", "-", "-o", "-", stdin=bits.tobytes()).stdout
    return np.frombuffer(coded, np.uint8).reshape(-1, n)[:, shuffled(range(n), xoshiro(n))]


def payload_vectors(codewords, modulation, antennas, is_alamouti):
    vector_bits = LABEL_BITS[modulation] * antennas
    codewords = np.pad(codewords, ((0, 0), (0, -codewords.shape[1] % vector_bits)))
    vectors = constellation_points(codewords, LABEL_BITS[modulation]).reshape(-1, antennas)
    if is_alamouti:
        return np.stack([vectors, vectors[:, ::-1].conj() * [-1, 1]], axis=1)
    return vectors[:, None]


def frame_grid(header, blocks):
    """By symbol, subcarrier and antenna."""
    count, length, antennas = blocks.shape
    t = np.arange(antennas)
    m = np.arange(antennas + 3 + -(-count // 192) * length)
    known = KNOWN[256 * (m[:, None] % 16) + 128 + USED]
    known[0] = np.exp(1j * np.pi * (USED - USED**2 / 208))
    grid = known[..., None] * np.exp(-2j * np.pi * USED[:, None] * 7 * t / antennas / 256)
    checked = header + (zlib.crc32(header) & 0xFFFF).to_bytes(2, "big")
    grid[2:4, DATA] *= 1 - 2.0 * convolutional_code(bits_of(checked))[:384].reshape(2, 192, 1)
    for symbol in range(4, antennas + 3):
        grid[symbol, DATA] *= np.exp(-2j * np.pi * (symbol - 3) * t / antennas)
    b = np.arange(count)
    for i in range(length):
        grid[antennas + 3 + length * (b // 192) + i, DATA[b % 192]] = blocks[:, i]
    return grid


def burst(grid):
    symbols, n = len(grid), np.arange(-40, 264)
    rise = np.sin(np.pi * (np.arange(8) + 0.5) / 16)**2
    window = np.concatenate([rise, np.ones(288), 1 - rise])
    waves = window[:, None] * np.exp(2j * np.pi * np.outer(n, USED) / 256) / np.sqrt(204)
    samples = np.zeros((296 * symbols + 8 + 128 + 2 * (symbols // 8), grid.shape[2]), complex)
    for m, values in enumerate(grid):
        samples[296 * m + 40 + n] += waves @ values
    return samples


def test_the_page_lists_every_mode_with_several_antennas(boxplus):
    assert {name: long for name, (_, long, _) in MODES.items()} == {
        mode["name"]: (mode["modulation"], mode["code"])
        for mode in boxplus.json("modes") if mode["antennas"] != "1x1"}


@pytest.mark.parametrize("name, is_short", [
    *((name, True) for name in MODES), ("2x2-qpsk-1/2", False), ("4x4-qpsk-1/2", False)])
def test_a_burst_is_as_the_page_says(boxplus, name, is_short):
    number, *links = MODES[name]
    data, antennas = payload(300 if is_short else 1500), int(name[0])
    first = 1 << 21 | 7 << 18 | is_short << 16 | number
    header = b"".join(value.to_bytes(size, "big")
                      for value, size in [(first, 3), (STREAM, 2), (0, 3), (len(data), 2)])
    codewords = shuffled_codewords(boxplus, links[is_short], header, data)
    blocks = payload_vectors(codewords, links[is_short][0], antennas, "alamouti" in name)
    sent = transmit(boxplus, data, "--mode", name, "--stream-id", STREAM, "--amplitude", 1)
    np.testing.assert_allclose(np.frombuffer(sent, np.complex64).reshape(-1, antennas),
                               burst(frame_grid(header, blocks)), atol=1e-4)
