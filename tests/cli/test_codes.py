"""Code specs, `code list`, `code info` and `encode`."""
import re
import subprocess

import numpy as np
import pytest

from matrices import encode, exported_rows, info, random_bits, satisfies

DE_QPSK = "lambda=2:0.5473+3:0.0116+4:0.4411,rho=3:0.3157+4:0.2259+8:0.0273+15:0.4311"

# Two radios must build the same graph, so these may never change.
PINNED = {
    "ldpc:n=1008,dv=3,dc=6": (1008, 504, "057f613198b16e69"),
    "ldpc:n=6000,dv=3,dc=6": (6000, 3000, "fd5f68eafa7d30c4"),
    f"ldpc:n=6000,{DE_QPSK}": (6000, 3001, "0ce437cff5134dc5"),
    "ldpc:n=6000,dv=3,dc=6,puncture=500": (5500, 3000, "ab8c10d1166f9fef"),
    "named:c1,n=1000": (1000, 500, "f483b6e0a4fed24a"),
    "named:c1,n=6400,z=64": (6400, 3200, "b38d5217a12af8ab"),
    "named:c1,n=6400,z=64,method=peg": (6400, 3200, "94e943908cc7281f"),
    "named:c2": (50000, 25000, "366048b671fee633"),
    "named:high-rate-ldgm": (10526, 10000, "ec06e29caea3456d"),
    "named:high-rate-ldgm,z=32": (10526, 10000, "107176a2253689c6"),
    "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=5,dp=32": (20000, 10000, "173a25416fa0601b"),
    "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=5,dp=32,z=64": (20000, 10000, "2e24348326591af0"),
    "named:awgn-irregular-scldgm,k=5000,outer=punctured": (10000, 5000, "eb7d8475a5b25c3f"),
    "named:two-layer-ldgm": (20000, 10000, "5c8b3558ff35855b"),
    "named:three-layer-ldgm,k=2000,z=16": (40000, 2000, "5897a42ee58ec3f2"),
    "ira:k=5000,rate=1/2,dv=3:0.7+13:0.3": (10000, 5000, "460d73eeb95dda01"),
    "ira:k=5000,rate=1/2,dv=3:0.7+13:0.3,z=64": (10000, 5000, "e7a305b1f063194e"),
    "named:low-rate-ira-ldgm,k=1000": (20000, 1000, "c275161118229d1f"),
    "named:low-rate-ira-ldgm,k=1000,z=16": (20000, 1000, "e40d90eb069d0c88"),
    "wifi:n=1944,rate=1/2": (1944, 972, "4d27cb29fb54a8aa"),
    "dvbs2:n=64800,rate=1/2": (64800, 32400, "0cc8c2805c2c6e9e"),
    "nr:bg=1,z=384": (25344, 8448, "4c8411a493567c27"),
    "nr:bg=2,k=1000,rate=1/3": (3000, 1000, "fd138b7444970293"),
    "ccsds:n=2048,k=1024": (2048, 1024, "3e4f06a9b96ca682"),
    "ccsds:n=8160": (8160, 7136, "17758441584c0a7d"),
}


@pytest.mark.parametrize("code", PINNED)
def test_a_spec_always_gives_the_same_code(boxplus, code):
    found = info(boxplus, code)
    assert (found["n"], found["k"], found["fingerprint"]) == PINNED[code]


@pytest.mark.parametrize("code, method", [
    ("ldpc:n=8192,z=64,dv=3,dc=6", "peg"), ("named:a12,n=4096,z=64", "peg"),
    ("named:a12,n=4160,z=64", "random"), (f"ldpc:n=2048,z=32,{DE_QPSK}", "random")])
def test_the_default_method_of_a_protograph(boxplus, code, method):
    assert info(boxplus, code) == info(boxplus, f"{code},method={method}") | {"code": code}


def test_heavy_checks_keep_a_quasi_cyclic_code_near_its_threshold(boxplus):
    """That is 0.4 dB. Progressive edge growth loses most of these frames."""
    code = ("ldpc:n=16384,k=8192,z=64,dv=2:0.3516+3:0.414+5:0.0312+6:0.0586+7:0.0586+20:0.086,"
            "dc=8:0.5+9:0.469+28:0.031")
    assert boxplus.json("sim", "--code", code, "--ebn0=1", "--frames=40")[0]["frame_errors"] <= 1


def test_the_fingerprint_tells_codes_apart(boxplus):
    keys = ["", ",seed=1", ",shorten=1", ",puncture=1", ",repeat=1", ",z=8"]
    assert len({info(boxplus, "ldpc:n=256,dv=3,dc=6" + key)["fingerprint"] for key in keys}) == 6


def test_every_listed_code_builds(boxplus):
    listed = boxplus.json("code", "list")
    table = boxplus("code", "list").stdout.decode()
    assert len(listed) > 20
    for entry in listed:
        assert entry["spec"] in table and entry["description"] in table
        is_long_ldpc = re.fullmatch(r"named:(.*-ldpc|c\d)", entry["spec"])
        found = info(boxplus, entry["spec"] + (",n=6000" if is_long_ldpc else ""))
        assert 0 < found["k"] < found["n"] or entry["spec"].startswith("uncoded:")


def test_info_as_a_table(boxplus):
    lines = boxplus("code", "info", " ldpc: n = 96, dv = 3, dc = 6").stdout.decode().splitlines()
    table = dict(line.split(maxsplit=1) for line in lines)
    assert (table["n"], table["rate"], table["variable_degrees"]) == ("96", "0.5", "3:96")


def test_edge_fractions_become_degrees_in_shuffled_places(boxplus):
    code = f"ldpc:n=6000,{DE_QPSK}"
    found = info(boxplus, code)
    for side, wanted in (("variable", {2: 0.5473, 3: 0.0116, 4: 0.4411}),
                         ("check", {3: 0.3157, 4: 0.2259, 8: 0.0273, 15: 0.4311})):
        for degree, fraction in wanted.items():
            edges = degree * found[side + "_degrees"][str(degree)]
            assert edges / found["edges"] == pytest.approx(fraction, abs=0.003)
    degrees = np.bincount(np.concatenate(exported_rows(boxplus, code)[1]))
    assert abs(np.corrcoef(degrees, np.arange(6000))[0, 1]) < 0.05


def test_even_degrees_give_the_true_k_unless_one_is_asked_for(boxplus):
    assert info(boxplus, "ldpc:n=600,dv=4,dc=8")["k"] == 301
    for keys in ("n=600,dc=8,rate=1/2", "k=300,dc=8", "k=300,n=600"):
        found = info(boxplus, f"ldpc:dv=4,{keys}")
        assert (found["n"], found["k"], found["check_degrees"]) == (600, 300, {"8": 300})


@pytest.mark.parametrize("code", ["ldpc:dv=3,dc=6", "ldgm:dv=5", "ira:dv=4", "named:awgn-scldgm"])
def test_lengths_need_not_be_multiples_of_z(boxplus, code):
    found = info(boxplus, f"{code},k=3001,rate=1/2,z=64")
    assert (found["n"], found["k"], found["circulant_size"]) == (6002, 3001, 64)


def test_scldgm_follows_the_thesis(boxplus):
    k, outer = 10000, 300
    _, rows = exported_rows(boxplus, "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=5,dp=32")
    assert [row[-1] for row in rows] == list(range(k, 2 * k))
    inputs = [row[:-1] for row in rows]
    assert np.array_equal(np.bincount(np.concatenate(inputs[:outer])), [3] * k)
    assert np.array_equal(np.bincount(np.concatenate(inputs[outer:])), [5] * k + [32] * outer)
    assert {len(row) for row in inputs[:outer]} == {100}
    assert {len(row) for row in inputs[outer:]} == {6, 7}
    assert max(sum(column >= k for column in row) for row in inputs[outer:]) == 1


def test_punctured_scldgm_withholds_its_outer_parity(boxplus):
    code = "scldgm:k=980,rate=1/2,p=0.02,d1=3,d2=5,dp=20,outer=punctured"
    sent = info(boxplus, code, "--columns")["sent_columns"]
    assert sent == [*range(980), *range(1000, 1980)]


@pytest.mark.parametrize("z", [1, 20])
def test_an_ira_code_sends_the_running_sum_of_its_checks(boxplus, z):
    code, k = f"ira:k=400,rate=1/2,dv=3:0.7+9:0.3,z={z}", 400
    _, rows = exported_rows(boxplus, code)
    information = random_bits(k)
    sums = np.array([information[[c for c in row if c < k]].sum() for row in rows])
    in_time_order = sums.reshape(-1, z).T.ravel()
    assert np.array_equal(encode(boxplus, code, information)[k:], np.cumsum(in_time_order) % 2)


@pytest.mark.parametrize("code", ["ldpc:n=600,dv=3,dc=6", "wifi:n=648,rate=1/2",
                                  "dvbs2:n=16200,rate=1/2", "ldgm:k=300,rate=1/2,dv=5,z=10"])
def test_rate_matching_sends_part_of_a_codeword(boxplus, code):
    matched = code + ",shorten=30,puncture=40,repeat=7"
    whole, part = info(boxplus, code, "--columns"), info(boxplus, matched, "--columns")
    assert (part["n"], part["k"], part["punctured"]) == (whole["n"] - 63, whole["k"] - 30, 40)
    information = random_bits(part["k"])
    word = encode(boxplus, code, np.pad(information, (0, 30)))
    assert satisfies(exported_rows(boxplus, code)[1], word)
    assert np.array_equal(word[part["information_columns"]], information)
    assert np.array_equal(encode(boxplus, matched, information), word[part["sent_columns"]])
    assert set(part["information_columns"]) <= set(part["sent_columns"])
    assert part["sent_columns"][-7:] == part["sent_columns"][:7]


@pytest.mark.parametrize("code, count", [("dvbs2:n=16200,rate=1/2", 3000),
                                         ("ldpc:n=6000,dv=3,dc=6", 400)])
def test_punctured_bits_share_no_check(boxplus, code, count):
    sent = set(info(boxplus, f"{code},puncture={count}", "--columns")["sent_columns"])
    assert max(len(set(row) - sent) for row in exported_rows(boxplus, code)[1]) == 1


@pytest.mark.parametrize("code, words", [
    ("", "neither a file nor a family"),
    ("turbo:k=100,rate=1/3", "the families are scldgm, ldpc"),
    ("named:c9", "no code is named 'c9'"),
    ("named:c1,length=5", "unknown setting 'length'"),
    ("wifi", "n is missing"),
    ("wifi:n=1944,rate=0.7", "one of 1/2, 2/3, 3/4, 5/6, not '0.7'"),
    ("wifi:n=648,rate=1/2,shorten=324", "less than k = 324"),
    ("wifi:n=648,rate=1/2,puncture=325", "at most 324"),
    ("wifi:n=648,rate=1/2,repeat=4194304", "at most 4194304"),
    ("dvbs2:n=16200,rate=9/10", "only for n = 64800"),
    ("nr:bg=1,z=17", "not 17"),
    ("nr:bg=2,z=8,k=81", "from 1 to 80"),
    ("ccsds:k=1024", "these fit 3"),
    ("ldpc:n=1e9,dv=3,dc=6", "4194304"),
    ("ldpc:n=4000000,dv=30,dc=60", "at most 16777216 edges"),
    ("ldpc:n=600,dv=6,dc=3", "must exceed"),
    ("ldpc:n=600,dv=3", "dc, rho or rate is missing"),
    ("ldpc:n=600,dv=3,dc=6,rate=3/4", "rate 0.5000, not 0.7500"),
    ("ldpc:dv=3,dc=6", "n is missing"),
    ("ldpc:n=600,lambda=2:0.5+3:0.4,dc=6", "add up to 1, not 0.9"),
    ("ldpc:n=600,dv=3:0.5+3:0.5,dc=6", "twice"),
    ("ldpc:n=600,dv=3+,dc=6", "a list like"),
    ("ldpc:n=12,dv=3,dc=6", "girth=4"),
    ("ldpc:n=100000,dv=3,dc=6,method=peg", "at most 65536 edges"),
    ("scldgm:k=8192", "rate or n is missing"),
    ("scldgm:k=8192,rate=1/2,d1=3", "p is missing"),
    ("scldgm:k=100,rate=1/2,p=0.02,d1=3,d2=5,dp=9", "2 checks, too few for a degree of 3"),
    ("ldgm:k=4000000,rate=1/2,dv=3", "at most 4194304"),
    ("ldgm:k=8192,rate=1/2,dv=2000,z=8192", "too dense"),
    ("layered-ldgm:k=100,r1=0.9,r2=0.5,d01=3,d02=5", "d12 is missing"),
])
def test_a_bad_spec_names_its_fault(boxplus, code, words):
    assert words in boxplus("code", "info", code, status=2).stderr


SMALL = ("--code", "ccsds:n=128")


def test_encode_takes_any_number_of_frames(boxplus, tmp_path):
    frames = random_bits(3 * 64).reshape(3, 64)
    frames.tofile(tmp_path / "in")
    boxplus("encode", *SMALL, "-i", "in", "-o", "out")
    each = b"".join(encode(boxplus, SMALL[1], frame).tobytes() for frame in frames)
    assert (tmp_path / "out").read_bytes() == each and len(each) == 3 * 128
    assert boxplus("encode", *SMALL, "-i", "-", "-o", "-").stdout == b""


def test_encode_passes_a_frame_on_before_its_input_ends(boxplus):
    with boxplus.start("encode", *SMALL, "-i", "-", "-o", "-", stdin=subprocess.PIPE,
                       stdout=subprocess.PIPE) as process:
        process.stdin.write(bytes(64))
        process.stdin.flush()
        assert process.stdout.read(128) == bytes(128)
    assert process.returncode == 0


@pytest.mark.parametrize("tail, words", [(bytes(5), "5 of k = 64 bits"),
                                         (bytes(9) + b"1" * 55, "offset 73 is 49")])
def test_encode_keeps_the_frames_before_a_bad_one(boxplus, tail, words):
    result = boxplus("encode", *SMALL, "-i", "-", "-o", "-", stdin=bytes(64) + tail, status=2)
    assert words in result.stderr and result.stdout == bytes(128)


def test_encode_loses_nothing_to_bad_arguments(boxplus, tmp_path):
    (tmp_path / "kept").write_bytes(bytes(64))
    boxplus("encode", *SMALL, "-i", "kept", "-o", "kept", status=2)
    boxplus("encode", *SMALL, "-i", "absent", "-o", "kept", status=1)
    boxplus("encode", *SMALL, "-i", "-", "-o", "kept", stdin=b"some text", status=2)
    boxplus("encode", "--code", "ccsds:n=1", "-i", "-", "-o", "kept", status=2)
    assert (tmp_path / "kept").read_bytes() == bytes(64)


def test_a_full_disk_is_reported(boxplus):
    for command in (("encode", *SMALL, "-i", "-"), ("code", "export", SMALL[1])):
        assert "No space" in boxplus(*command, "-o", "/dev/full", stdin=bytes(64), status=1).stderr
