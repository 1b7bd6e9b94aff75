"""Users' own matrices: alist and .qc in, alist out."""
import codecs

import numpy as np
import pytest

from matrices import alist_rows, encode, exported_rows, info, qc_rows, random_bits, satisfies

HAMMING = """7 3
3 4
2 2 2 3 1 1 1
4 4 4
1 2 0
1 3 0
2 3 0
1 2 3
1 0 0
2 0 0
3 0 0
1 2 4 5
1 3 4 6
2 3 4 7
"""
HAMMING_ROWS = (7, [[0, 1, 3, 4], [0, 2, 3, 5], [1, 2, 3, 6]])
HAMMING_ROWS_FIRST = """3 7
4 3
4 4 4
2 2 2 3 1 1 1
1 2 4 5
1 3 4 6
2 3 4 7
1 2
1 3
2 3
1 2 3
1
2
3
"""
QC = """4 2 5

1 0+2 0 -1
3 -1 4 0
"""


def replace_line(text, number, line):
    lines = text.splitlines()
    lines[number - 1] = line
    return "\n".join(lines) + "\n"


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "plain": str.encode,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: each_line(text, lambda line: f"\n \t{line} \n").encode(),
    "comments": lambda text: each_line(text, lambda line: f"% 1 2\n{line} # é 3").encode("cp1252"),
    "commas": lambda text: text.replace(" ", ",").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_files_as_people_save_them(boxplus, tmp_path, saved_as):
    for text, rows in ((HAMMING, HAMMING_ROWS), (QC, qc_rows(QC))):
        (tmp_path / "my code").write_bytes(SAVED_AS[saved_as](text))
        assert exported_rows(boxplus, "my code") == rows


@pytest.mark.parametrize("text", [
    HAMMING.replace(" 0", ""), HAMMING_ROWS_FIRST, HAMMING.replace("2 2 2 3 ", "2 2 2 3\n"),
    HAMMING.replace("1 2 4 5", "5 4\n1 2"), HAMMING.replace("4", "4.000e+00")])
def test_alist_dialects(boxplus, tmp_path, text):
    (tmp_path / "h.qc").write_text(text)
    assert boxplus("code", "export", "h.qc", "-o", "-").stdout.decode() == HAMMING


def test_more_rows_than_columns_and_an_empty_column(boxplus, tmp_path):
    (tmp_path / "h").write_text("3 4\n4 2\n4 4 0\n2 2 2 2\n1 2 3 4\n1 2 3 4\n\n" + "1 2\n" * 4)
    assert [info(boxplus, "h:first=columns")[key] for key in ("n", "k")] == [3, 2]
    assert [info(boxplus, "h")[key] for key in ("n", "k")] == [4, 3]


@pytest.mark.parametrize("text, line, words", [
    ("", 1, "no matrix"),
    ("# nothing\n\n7\n", 3, "first line"),
    (replace_line(HAMMING, 1, "7 -3"), 1, "positive"),
    (replace_line(HAMMING, 1, "2000000000 1000000000"), 1, "at most 4194304"),
    (replace_line(HAMMING, 1, "9" * 40 + " 3"), 1, "whole number"),
    (replace_line(HAMMING, 2, "3"), 2, "two numbers"),
    (replace_line(HAMMING, 3, "2 2 2 3 1 1"), 3, "7 column weights"),
    (replace_line(HAMMING, 3, "2 2 2 9 1 1 1"), 3, "not 9"),
    (replace_line(HAMMING, 4, "4 4 3"), 4, "add up to 11"),
    (replace_line(HAMMING, 6, "1 x 0"), 6, "'x'"),
    (replace_line(HAMMING, 6, "1 2.5 0"), 6, "'2.5'"),
    (replace_line(HAMMING, 6, "1 4 0"), 6, "outside 1 to 3"),
    (replace_line(HAMMING, 6, "1 1 0"), 6, "twice"),
    (replace_line(HAMMING, 6, "3 0 0"), 6, "column 2"),
    (replace_line(HAMMING, 6, "1 2 3"), 6, "must list 2"),
    (replace_line(HAMMING, 13, "1 3 4 7"), 13, "line 10"),
    (HAMMING[:-8], 13, "ends"),
    (HAMMING + "\r\n1 2\n", 16, "after the last"),
    ("4194304 4000000\n9 9\n", 2, "weights"),
    ("4194304 4000000\n4000000 9\n" + "4000000 " * 9, 3, "at most 16777216"),
    (replace_line(QC, 1, "4000000 2 5000"), 1, "at most 4194304"),
    (replace_line(QC, 3, "1 0 0"), 3, "4 entries, not 3"),
    (replace_line(QC, 3, "1 -11 0 0"), 3, "-11"),
    (replace_line(QC, 3, "1 2+7 0 0"), 3, "twice"),
    (replace_line(QC, 4, ""), 4, "1 of its 2"),
    (QC + "1 1 2 1\n", 5, "flags"),
    ("%%MatrixMarket matrix coordinate pattern general\n2 4 4\n1 1\n1 2\n2 3\n2 4\n", 2,
     "Matrix Market"),
    ("\x7fELF\x02\x01\0\0", 1, "'?ELF"),
])
def test_a_broken_file_names_its_line(boxplus, tmp_path, text, line, words):
    (tmp_path / "h.txt").write_bytes(text.encode())
    message = boxplus("code", "info", "h.txt", status=2).stderr
    assert f"h.txt: line {line}: " in message and words in message


def test_files_that_give_no_code(boxplus, tmp_path):
    (tmp_path / "square.qc").write_text("1 1 4\n0\n")
    assert "no information bits" in boxplus("code", "info", "square.qc", status=2).stderr
    assert "No such file" in boxplus("code", "info", "absent.alist", status=1).stderr
    assert "directory" in boxplus("code", "info", tmp_path, status=1).stderr


def test_puncturing_by_flags_or_by_keys(boxplus, tmp_path):
    (tmp_path / "a:b.qc").write_text(QC)
    (tmp_path / "flags.qc").write_text(QC + "\n1 1 1 0\n")
    by_flags = info(boxplus, "flags.qc")
    assert (by_flags["n"], by_flags["k"], by_flags["punctured"]) == (15, 10, 5)
    by_keys = info(boxplus, "a:b.qc:puncture=5,puncture-at=last")
    assert by_keys["fingerprint"] == by_flags["fingerprint"]


@pytest.mark.parametrize("options", [[], ["--unpadded"]])
@pytest.mark.parametrize("code, z", [
    ("wifi:n=1296,rate=2/3", 54), ("ccsds:n=256", 32), ("named:c1,n=1000", 0),
    ("ldpc:n=2048,dv=3,dc=6,z=64", 64), ("dvbs2:n=16200,rate=3/4", 0)])
def test_an_export_reads_back_as_the_same_code(boxplus, code, z, options):
    assert boxplus("code", "export", code, "-o", "h.alist", *options).stderr == ""
    copy = info(boxplus, "h.alist")
    assert (copy["fingerprint"], copy["circulant_size"]) == (info(boxplus, code)["fingerprint"], z)


def test_export_says_what_an_alist_cannot_hold(boxplus):
    assert "(2560,1024)" in boxplus("code", "export", "ccsds:n=2048", "-o", "h.alist").stderr


def test_the_matrix_file_is_never_overwritten(boxplus, tmp_path):
    (tmp_path / "h").write_text(HAMMING_ROWS_FIRST)
    boxplus("code", "export", "h:shorten=1", "-o", "./h", status=2)
    boxplus("code", "export", "wifi:n=1", "-o", "h", status=2)
    boxplus("encode", "--code", "h", "-i", "-", "-o", "h", status=2)
    assert (tmp_path / "h").read_text() == HAMMING_ROWS_FIRST


@pytest.mark.parametrize("name, n, k, z", [
    ("10GBPS-ETHERNET_1723_2048.alist", 2048, 1723, 0), ("MACKAY_504_1008.alist", 1008, 504, 0),
    ("CCSDS_64_128.alist", 128, 64, 16), ("WIMAX_288_576.alist", 576, 288, 24),
    ("WIFI_540_648.alist", 648, 540, 27), ("AR4JA_4096_8192.qc", 8192, 4096, 512),
    ("n_0100_k_0042_gap_02.alist", 100, 42, 0), ("271.127.3.112", 271, 144, 0),
    ("jpl_1024_4_5_H.alist", 1408, 1024, 32), ("96.3.963.txt", 96, 50, 0)])
def test_outside_files_encode_and_decode(boxplus, outside_data, name, n, k, z):
    path = outside_data / "matrices" / name
    found = info(boxplus, path)
    assert (found["n"], found["k"], found["circulant_size"]) == (n, k, z)
    columns, rows = (qc_rows if name.endswith(".qc") else alist_rows)(path.read_text())
    assert exported_rows(boxplus, path) == (columns, rows)

    information = random_bits(4 * k)
    words = encode(boxplus, path, information)
    assert columns > n or all(satisfies(rows, word) for word in words.reshape(4, n))
    llrs = 4 - 8 * words.astype(np.float32)
    llrs[::53] *= -0.25
    decoded = boxplus("decode", "--code", path, "-i", "-", "-o", "-", stdin=llrs.tobytes()).stdout
    assert decoded == information.tobytes()
