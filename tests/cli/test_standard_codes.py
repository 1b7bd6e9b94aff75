"""The built-in codes against other implementations' encoder vectors and tables."""
import re

import numpy as np
import pytest

from matrices import encode, exported_rows, info, qc_rows, random_bits, satisfies


def vectors(path):
    for line in path.read_text().splitlines():
        name, k, n, *fields = line.split()
        bits = [np.unpackbits(np.frombuffer(bytes.fromhex(field), np.uint8)) for field in fields]
        yield name, bits[0][:int(k)], bits[1][:int(n)]


def spec_of(name, k, n):
    if match := re.fullmatch(r"n(\d+)_r(\d)_(\d)", name):
        return "wifi:n={},rate={}/{}".format(*match.groups())
    if match := re.fullmatch(r"n(\d+)_r(\d)_(\d)_short(\d+)_punct(\d+)", name):
        return "wifi:n={},rate={}/{},shorten={},puncture={}".format(*match.groups())
    if match := re.fullmatch(r"(?:normal|short)_(\d+)_(\d+)", name):
        return "dvbs2:n={},rate={}/{}".format(n, *match.groups())
    if match := re.fullmatch(r"bg(\d)_z(\d+)_f\d+", name):
        return "nr:bg={},z={}".format(*match.groups())
    return f"ccsds:n={n},k={k}"


@pytest.mark.parametrize("file, count", [
    ("ieee80211n/vectors.txt", 36), ("ieee80211n/vectors_annex_g.txt", 2),
    ("nr5g/vectors_bg1.txt", 51), ("nr5g/vectors_bg2.txt", 51),
    ("dvbs2/vectors_normal.txt", 11), ("dvbs2/vectors_short.txt", 10),
    ("ccsds/vectors.txt", 9), ("ccsds/vectors_c2.txt", 2)])
def test_every_vector(boxplus, outside_data, file, count):
    cases = list(vectors(outside_data / "standards" / file))
    assert len(cases) == count
    for name, information, sent in cases:
        code = spec_of(name, len(information), len(sent))
        assert np.array_equal(encode(boxplus, code, information), sent), name


@pytest.mark.parametrize("graph", [1, 2])
def test_nr_skips_fillers_and_goes_round_its_buffer(boxplus, outside_data, graph):
    cases = list(vectors(outside_data / f"standards/nr5g/vectors_bg{graph}.txt"))
    for name, information, sent in cases[::10]:
        z, fillers = map(int, re.fullmatch(r"bg\d_z(\d+)_f(\d+)", name).groups())
        k = len(information) - fillers
        buffer = np.concatenate([sent[:k - 2 * z], sent[len(information) - 2 * z:]])
        for n in (k + 1, 2 * k, len(buffer) + 9):
            result = encode(boxplus, f"nr:bg={graph},z={z},k={k},n={n}", information[:k])
            assert np.array_equal(result, np.resize(buffer, n)), (name, n)


def test_c2_frame_drops_18_zeros_and_appends_two(boxplus):
    information = random_bits(7136)
    whole = encode(boxplus, "ccsds:n=8176", np.pad(information, (18, 0)))
    assert np.array_equal(encode(boxplus, "ccsds:n=8160", information), np.pad(whole[18:], (0, 2)))


def test_tables_equal_the_outside_ones(boxplus, outside_data):
    """This covers the three longest AR4JA codes, which have no vector."""
    folder = outside_data / "standards"
    codes = {path: spec_of(path.stem, 0, 0) for path in folder.glob("ieee80211n/*.qc")}
    for path in folder.glob("ccsds/*_n*_k*"):
        codes[path] = "ccsds:n={},k={}".format(*re.findall(r"_[nk](\d+)", path.stem))
    assert len(codes) == 24
    for path, code in codes.items():
        assert info(boxplus, path)["fingerprint"] == info(boxplus, code)["fingerprint"], code
    c2 = qc_rows((folder / "ccsds/c2_n8176.txt").read_text())
    assert exported_rows(boxplus, "ccsds:n=8176") == c2


def test_dvbs2_is_exported_in_the_standards_order(boxplus):
    code, k = "dvbs2:n=16200,rate=1/2", 7200
    _, rows = exported_rows(boxplus, code)
    staircase = [[k]] + [[k + i - 1, k + i] for i in range(1, 16200 - k)]
    assert [[column for column in row if column >= k] for row in rows] == staircase
    assert satisfies(rows, encode(boxplus, code, random_bits(k)))


@pytest.mark.parametrize("graph, k, z", [(1, 8448, 384), (1, 1000, 48), (2, 3840, 384),
                                         (2, 641, 72), (2, 640, 72), (2, 560, 72), (2, 192, 32)])
def test_nr_picks_the_lifting_size_for_k(boxplus, graph, k, z):
    assert info(boxplus, f"nr:bg={graph},k={k}")["circulant_size"] == z
