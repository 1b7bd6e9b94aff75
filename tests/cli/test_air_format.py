"""A receiver for clean bursts, written from docs/air-format.md. It takes the modes from that page,
and from boxplus only the decoder of a plain code."""
import re
import zlib
from fractions import Fraction

import numpy as np
import pytest

from conftest import ROOT

PAGE = (ROOT / "docs" / "air-format.md").read_text()
LINK = r"([\w-]+), (\d+, \d/\d|`\S+`)"


def code_spec(cell):
    if cell.startswith("`"):
        return "named:de-low-floor," + cell.strip("`")
    return "scldgm:k={},rate={}".format(*cell.split(", "))


MODES = {int(row[0]): (row[1], (row[2], code_spec(row[3])), (row[4], code_spec(row[5]))) for row in
         re.findall(rf"^\| (\d+) \| `(\S+)` \| {LINK} \| {LINK} \|$", PAGE, re.MULTILINE)}
LABEL_BITS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6, "256qam": 8}
GENERATORS = (0o765, 0o671, 0o513, 0o473)
GAMMA, MASK = 0x9E3779B97F4A7C15, 2**64 - 1


def sequence(seed, count):
    x, words = seed * 0x9E3779B9 % 2**32, []
    for _ in range(-(-count // 32)):
        x ^= x << 13 & 2**32 - 1
        x ^= x >> 17
        x ^= x << 5 & 2**32 - 1
        words.append(x)
    return np.unpackbits(np.array(words, ">u4").view(np.uint8))[:count]


SIGNS = 1 - 2.0 * sequence(1, 40000)
KNOWN = (SIGNS[0::2] + 1j * SIGNS[1::2]) / np.sqrt(2)


def matched_symbols(samples, ratio):
    t = np.arange(-8 * ratio, 8 * ratio + 1) / ratio + 1e-7
    pulse = (np.sin(0.75 * np.pi * t) + t * np.cos(1.25 * np.pi * t)) / (np.pi * t * (1 - t * t))
    return np.convolve(samples, pulse)[16 * ratio::ratio] / ratio


def convolutional_code(u):
    coded = [sum(np.roll(u, d) for d in range(9) if g >> d & 1) % 2 for g in GENERATORS]
    return np.array(coded).T.ravel()[149 * np.arange(390) % 384]


def header_bytes(bits):
    """Solves for the 96 bits by elimination, and so checks the other 294 equations."""
    rows = np.column_stack([convolutional_code(u) for u in np.eye(96, dtype=int)] + [bits])
    for column in range(96):
        pivot = column + rows[column:, column].argmax()
        rows[[column, pivot]] = rows[[pivot, column]]
        rows[(rows[:, column] == 1) & (np.arange(390) != column)] ^= rows[column]
    assert not rows[96:].any()
    return np.packbits(rows[:96, 96]).tobytes()


def mix(x):
    x &= MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & MASK
    return x ^ x >> 31


def xoshiro(n):
    def rotate(x, count):
        return (x << count | x >> 64 - count) & MASK
    a, b, c, d = (mix(mix(mix(0x1EAF + GAMMA) ^ n) + i * GAMMA) for i in range(1, 5))
    while True:
        yield rotate(b * 5 & MASK, 7) * 9 & MASK
        a, b, c, d = a ^ d ^ b, b ^ c ^ a, c ^ a ^ b << 17 & MASK, rotate(d ^ b, 45)


def shuffled(items, generator):
    items = list(items)
    for bound in range(len(items), 1, -1):
        while (product := (next(generator) >> 32) * bound) % 2**32 < 2**32 % bound:
            pass
        items[bound - 1], items[product >> 32] = items[product >> 32], items[bound - 1]
    return items


def bit_order(n, k, label_bits, differential):
    if label_bits <= 2 and not differential:
        return np.arange(n)
    generator = xoshiro(n)
    order = np.array(shuffled(range(n), generator))
    if Fraction(k, n) > Fraction(4, 5):
        ranked = np.concatenate([order[order < k], order[order >= k]])
        for level in range(-(-label_bits // 2)):
            places = np.flatnonzero(np.arange(n) % label_bits // 2 == level)
            order[places], ranked = shuffled(ranked[:len(places)], generator), ranked[len(places):]
    return order


def nearest_labels(symbols, label_bits):
    labels = np.arange(2**label_bits)[:, None] >> np.arange(label_bits)[::-1] & 1
    signs = 1 - 2 * labels
    if label_bits == 1:
        points = signs[:, 0]
    elif label_bits == 3:
        points = np.exp(0.25j * np.pi * np.argsort([i ^ i >> 1 for i in range(8)]))
    else:
        axes = 0
        for level in reversed(range(label_bits // 2)):
            axes = signs[:, 2 * level:2 * level + 2] * (2**(label_bits // 2 - 1 - level) - axes)
        points = axes @ [1, 1j]
    distances = abs(symbols[:, None] - points / np.sqrt(np.mean(abs(points)**2)))
    assert distances.min(axis=1).max() < 0.02
    return labels[distances.argmin(axis=1)]


def turn_labels(symbols, label_bits):
    """Each row of symbols is a codeword, after its reference."""
    assert not nearest_labels(symbols[:, 0], label_bits).any()
    turns = np.angle(symbols[:, 1:] / symbols[:, :-1]) / (2 * np.pi) * 2**label_bits
    assert abs(turns - turns.round()).max() < 0.02
    turns = turns.round().astype(int) % 2**label_bits
    return (turns ^ turns >> 1)[..., None] >> np.arange(label_bits)[::-1] & 1


def read_header(frame):
    position = np.arange(608)
    assert np.allclose(frame[:128], np.exp(1j * np.pi * (position[:128] - 64)**2 / 128), atol=0.02)
    signs = frame[:608] / KNOWN[:608]
    is_data = (position >= 192) & (position % 16 != 8)
    assert np.allclose(signs[~is_data][128:], 1, atol=0.02)
    header = header_bytes((signs[is_data].real < 0).astype(int))
    assert int.from_bytes(header[10:], "big") == zlib.crc32(header[:10]) & 0xFFFF
    value, fields = int.from_bytes(header[:10], "big"), {"bytes": header[:10]}
    for name, width in [("length", 16), ("sequence", 24), ("stream", 16), ("mode", 16),
                        ("kind", 2), ("ends", 1), ("message", 2), ("version", 3)]:
        value, fields[name] = divmod(value, 2**width)
    return fields


def read_payload(boxplus, frame, header):
    """Gives the bytes and the frame's cells."""
    modulation, code = MODES[header["mode"]][1 + header["kind"]]
    differential = modulation.startswith("de-")
    label_bits = LABEL_BITS[modulation.removeprefix("de-")]
    [info] = boxplus.json("code", "info", code)
    n, k, length = info["n"], info["k"], header["length"]
    codewords = -(-8 * (length + 4) // k)
    count = codewords * (-(-n // label_bits) + differential)
    position = np.arange(608, 608 + 32 * -(-count // (31 + differential)))
    places = position[differential | (position % 32 != 16)][:count]
    others = np.setdiff1d(position, places)
    assert np.allclose(frame[others], KNOWN[others], atol=0.02)

    labels = (turn_labels(frame[places].reshape(codewords, -1), label_bits) if differential
              else nearest_labels(frame[places], label_bits)).reshape(codewords, -1)
    assert not labels[:, n:].any()
    coded = labels[:, np.argsort(bit_order(n, k, label_bits, differential))].astype(np.uint8)
    arguments = ("--code", code, "-i", "-", "-o", "-")
    information = boxplus("decode", *arguments, stdin=(8 - 16.0 * coded).astype("f4").tobytes())
    assert boxplus("encode", *arguments, stdin=information.stdout).stdout == coded.tobytes()

    bits = np.frombuffer(information.stdout, np.uint8)
    block = np.packbits(bits ^ sequence(2 + header["sequence"], len(bits))).tobytes()
    crc = zlib.crc32(header["bytes"] + block[:length]).to_bytes(4, "big")
    assert block[length:] == crc.ljust(len(block) - length, b"\0")
    return block[:length], (position[-1] + 1) // 32


def test_the_page_lists_every_single_carrier_mode(boxplus):
    listed = {name: link for name, link, _ in MODES.values()}
    assert listed == {mode["name"]: (mode["modulation"], mode["code"])
                      for mode in boxplus.json("modes")
                      if mode["antennas"] == "1x1"}
    assert f"`{np.packbits(sequence(1, 64)).tobytes().hex(' ')}`" in PAGE


@pytest.mark.parametrize("number", MODES)
def test_a_burst_reads_as_the_page_says(boxplus, tmp_path, number):
    name, (_, code), _ = MODES[number]
    ratio = 2 + number % 2
    [info] = boxplus.json("code", "info", code)
    sent = np.random.default_rng(number).bytes(info["k"] // 8 + 300)
    (tmp_path / "sent").write_bytes(sent)
    boxplus("tx", "-i", "sent", "-o", "air.cf32", "--mode", name, "--stream-id", 0x1234,
            "--samples-per-symbol", ratio, "--amplitude", 1)
    samples = np.fromfile(tmp_path / "air.cf32", np.complex64)
    symbols = matched_symbols(samples, ratio)

    received, start = b"", 0
    for index in range(2):
        header = read_header(symbols[start:])
        assert [header[field] for field in ("version", "mode", "kind", "stream", "sequence", "ends")
                ] == [1, number, index, 0x1234, index, index]
        payload, cells = read_payload(boxplus, symbols[start:], header)
        received, start = received + payload, start + 32 * cells
    assert received == sent
    assert len(samples) == ratio * (8 + start + 32 + cells // 64)


def test_zeros_are_sent_as_noise(boxplus):
    samples = np.frombuffer(boxplus("tx", "-i", "-", "-o", "-", "--stream-id", 1,
                                    stdin=bytes(30000)).stdout, np.complex64)
    pieces = samples[:len(samples) // 256 * 256].reshape(-1, 256) * np.blackman(256)
    spectrum = 10 * np.log10(np.mean(abs(np.fft.fft(pieces))**2, axis=0))
    frequency = abs(np.fft.fftfreq(256, 1 / 2))
    passband = spectrum[frequency < 0.37]
    assert np.ptp(passband) < 1.5
    assert spectrum[frequency > 0.7].max() < passband.mean() - 42
