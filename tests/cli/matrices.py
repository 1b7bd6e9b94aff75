"""A small, independent reader of the matrix formats, for tests to compare with."""
import numpy as np


def alist_rows(text):
    """The number of columns, and each row as a sorted list of columns from 0."""
    lines = [line.split() for line in text.splitlines() if not line.startswith("#")]
    first, second = map(int, lines[0])
    lists = lines[4:4 + first] if first < second else lines[4 + first:4 + first + second]
    return max(first, second), [sorted(int(x) - 1 for x in line if x != "0") for line in lists]


def qc_rows(text):
    (columns, rows, z), *lines = [line.split() for line in text.splitlines() if line.strip()]
    z = int(z)
    expanded = []
    for line in lines[:int(rows)]:
        circulants = [(column, int(shift)) for column, entry in enumerate(line)
                      for shift in entry.split("+") if shift != "-1"]
        expanded += [sorted(column * z + (i + shift) % z for column, shift in circulants)
                     for i in range(z)]
    return int(columns) * z, expanded


def exported_rows(boxplus, code):
    return alist_rows(boxplus("code", "export", code, "-o", "-").stdout.decode())


def info(boxplus, code, *options):
    return boxplus.json("code", "info", code, *options)[0]


def encode(boxplus, code, information):
    result = boxplus("encode", "--code", code, "-i", "-", "-o", "-", stdin=information.tobytes())
    return np.frombuffer(result.stdout, np.uint8)


def random_bits(count):
    return np.random.default_rng(count).integers(0, 2, count, np.uint8)


def satisfies(rows, word):
    return not any(word[row].sum() % 2 for row in rows)
