"""Space-time codes and pilots in `detect` and `sim`, against brute force and closed forms."""
import itertools
import math

import numpy as np
import pytest

QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / math.sqrt(2)
ALAMOUTI_FILE = "A1\n1 0\n0 1\nB1\n1 0\n0 -1\nA2\n0 1\n-1 0\nB2\n0 1\n1 0\n"


def alamouti(s):
    return np.array([[s[0], s[1]], [-s[1].conjugate(), s[0].conjugate()]])


def golden(s):
    t = (1 + math.sqrt(5)) / 2
    u = 1 - t
    a, b = 1 + 1j * u, 1 + 1j * t
    return np.array([[a * (s[0] + t * s[1]), 1j * b * (s[2] + u * s[3])],
                     [a * (s[2] + t * s[3]), b * (s[0] + u * s[1])]]) / math.sqrt(5)


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / math.sqrt(2)


def detect(boxplus, samples, *options, channel=None, priors=None, status=0):
    samples.astype("c8").tofile(boxplus.folder / "y")
    for option, values, kind in (("--h", channel, "c8"), ("--prior", priors, "f4")):
        if values is not None:
            values.astype(kind).tofile(boxplus.folder / option[2:])
            options += (option, option[2:])
    result = boxplus("detect", "-i", "y", "-o", "llrs", *options, status=status)
    return result.stderr if status else np.fromfile(boxplus.folder / "llrs", "f4")


def check_against_brute_force(boxplus, stbc, encode, symbols, steady):
    rng = np.random.default_rng(1)
    bits = np.array(list(itertools.product((0, 1), repeat=2 * symbols)))
    blocks = np.array([encode(QPSK[2 * b[::2] + b[1::2]]) for b in bits])
    blocks /= np.sqrt(np.mean(abs(blocks) ** 2))
    _, uses, antennas = blocks.shape
    channel = gaussian(rng, 21, 1 if steady else uses, 2, antennas).repeat(uses if steady else 1, 1)
    samples, priors = gaussian(rng, 21, uses, 2), rng.normal(size=(21, 2 * symbols))
    errors = samples[:, None] - np.einsum("nurt,kut->nkur", channel, blocks)
    scores = -(abs(errors) ** 2).sum((2, 3)) / 1.5 - priors @ bits.T
    wanted = np.array([np.logaddexp.reduce(scores[:, b == 0], 1)
                       - np.logaddexp.reduce(scores[:, b == 1], 1) for b in bits.T]).T - priors
    llrs = detect(boxplus, samples, "--stbc", stbc, "--antennas", f"{antennas}x2", "--n0", 1.5,
                  channel=channel, priors=priors)
    np.testing.assert_allclose(llrs, wanted.ravel(), atol=2e-3)


@pytest.mark.parametrize("steady", [True, False])
@pytest.mark.parametrize("encode, symbols", [(alamouti, 2), (golden, 4)])
def test_built_in_codes_match_brute_force(boxplus, encode, symbols, steady):
    check_against_brute_force(boxplus, encode.__name__, encode, symbols, steady)


def write_code(path, first, second):
    path.write_text("".join(
        f"{name}\n" + "".join(" ".join(f"{x:.9f}" for x in row) + "\n" for row in matrix)
        for pair in zip(first, second) for name, matrix in zip("AB", pair)))


def random_code():
    return gaussian(np.random.default_rng(2), 2, 3, 3, 4)


def rate_three_quarters():
    """Orthogonal, with symbols and conjugates in one channel use."""
    def encode(a, b, c):
        return np.array([[a, b, c], [-np.conj(b), np.conj(a), 0], [-np.conj(c), 0, np.conj(a)],
                         [0, -np.conj(c), np.conj(b)]], complex)
    turn = np.linalg.qr(gaussian(np.random.default_rng(3), 4, 4))[0]
    return [[turn @ encode(*(unit * s)) / unit for s in np.eye(3)] for unit in (1, 1j)]


@pytest.mark.parametrize("make", [random_code, rate_three_quarters])
def test_a_file_of_matrices_matches_brute_force(boxplus, tmp_path, make):
    first, second = make()
    write_code(tmp_path / "code.txt", first, second)
    check_against_brute_force(
        boxplus, "code.txt",
        lambda s: np.tensordot(s.real, first, 1) + 1j * np.tensordot(s.imag, second, 1), 3, True)


@pytest.mark.parametrize("content", [
    ALAMOUTI_FILE.encode(),
    ALAMOUTI_FILE.replace("\n", "\r\n").encode("utf-16"),
    b"\xef\xbb\xbf# scaled\n a:\n1/2,\t0\n0, .5 # here\n\nb =\n0.5+0j 0\n0 -5e-1\nA\n0 .5;\n-.5 0\n"
    b"B\n0 .5\n.5 0i"])
def test_a_file_reads_as_people_save_it(boxplus, tmp_path, content):
    (tmp_path / "code").write_bytes(content)
    check_against_brute_force(boxplus, "code", alamouti, 2, True)


def test_a_piped_file_serves_every_thread(boxplus):
    link = ("sim", "--code", "uncoded:k=40000", "--antennas", "2x1", "--channel", "rayleigh",
            "--ebn0", 5, "--frames", 8, "--threads", 2)
    [piped] = boxplus.json(*link, "--stbc", "/dev/stdin", stdin=ALAMOUTI_FILE.encode())
    assert piped["bit_errors"] == boxplus.json(*link, "--stbc", "alamouti")[0]["bit_errors"]


@pytest.mark.parametrize("content, message", [
    ("", "no matrices"),
    ("1 0\n", "line 1: the first matrix needs"),
    ("B\n1 0\n", "each B must follow its A"),
    ("A\n1 0\n1\n", "line 3: every row"),
    ("A\n1 0\nA\n1 0\n0 1\n", "as many rows"),
    ("A\n0 0\n", "empty or zero"),
    ("A\n1 nan\n", "line 2: entries must be numbers"),
    ("A\n1 1+2\n", "entries must be numbers"),
    ("A2\n1 0\n", "numbered headings"),
    ("A\n1 0\n" * 9, "8 symbols"),
    ("A\n" + "1 0\n" * 9, "8 rows"),
    ("A\n" + "1 " * 9, "8 entries"),
    ("A\n1 0 0\n", "needs 3 transmit antennas, not 2"),
    ("A\n1 0\n\0", "not text"),
])
def test_a_bad_file_is_refused(boxplus, tmp_path, content, message):
    (tmp_path / "code").write_text(content)
    assert message in boxplus("sim", "--code", "uncoded:k=64", "--antennas", "2x2", "--stbc",
                              "code", "--ebn0", 0, status=2).stderr


@pytest.mark.parametrize("options, message", [
    ("--stbc silver", "alamouti, golden, ld-3x1"),
    ("--stbc ld-3x1", "needs 3 transmit antennas"),
    ("--stbc golden --mod 64qam --detector app", "use k-best"),
    ("--stbc golden --detector equaliser", "sic-mmse"),
    ("--pilots 4 --antennas 1x1 --mod de-qpsk", "the modulation must be one of"),
    ("--pilots 4 --antennas 1x1 --channel isi:1+1", "flat channel"),
    ("--pilots 1", "a pilot for each of 2"),
    ("--pilots 4,every=9 --stbc golden", "whole blocks of 2"),
    ("--pilots 4 --channel rayleigh", "between pilots"),
    ("--pilots 4,every=8 --channel block:12", "between pilots"),
    ("--estimator ls", "needs pilots"),
    ("--pilots 4 --estimator mmse", "known, ls, em"),
])
def test_a_bad_link_is_refused(boxplus, options, message):
    antennas = () if "--antennas" in options else ("--antennas", "2x2")
    assert message in boxplus("sim", "--code", "uncoded:k=256", *antennas, "--ebn0", 0,
                              *options.split(), status=2).stderr


def test_detect_refuses_part_of_a_block(boxplus):
    options = ("--antennas", "2x2", "--stbc", "golden", "--n0", 1)
    assert "within a space-time block" in detect(boxplus, np.ones((5, 2)), *options, status=2)
    assert "whole" in detect(boxplus, np.ones((6, 2)), *options, "--frame", 3, status=2)
    assert "needs --frame" in detect(boxplus, np.ones((6, 2)), *options, "--pilots", 2, status=2)


def test_detect_keeps_blocks_whole_across_its_frames(boxplus, tmp_path):
    (tmp_path / "thrice").write_text("A\n1\n1\n1\n")
    samples = gaussian(np.random.default_rng(4), 3000, 3)
    llrs = detect(boxplus, samples, "--stbc", "thrice", "--mod", "bpsk", "--n0", 1)
    np.testing.assert_allclose(llrs, 4 * samples.real.sum(1), atol=1e-4)


def test_detect_finds_the_channel_from_pilots(boxplus):
    rng = np.random.default_rng(5)
    bits = rng.integers(2, size=(3, 10, 4))
    pilots = np.exp(2j * np.pi * np.outer(range(3), range(2)) / 3)
    frames = [np.vstack([pilots, *(alamouti(QPSK[2 * b[::2] + b[1::2]]) for b in frame)])
              @ gaussian(rng, 2, 1) for frame in bits]
    llrs = detect(boxplus, np.array(frames), "--antennas", "2x1", "--stbc", "alamouti",
                  "--pilots", 3, "--frame", 23, "--n0", 0.01)
    assert np.array_equal(llrs < 0, bits.ravel())


@pytest.mark.parametrize("receive, mod, pilots",
                         [(1, "qpsk", 0), (2, "bpsk", 0), (1, "qpsk", 1000)])
def test_alamouti_has_the_error_rate_of_its_diversity(boxplus, receive, mod, pilots):
    """Maximal-ratio combining of 2 R branches. Pilots that go unused still cost their energy."""
    [point] = boxplus.json("sim", "--code", "uncoded:k=4000", "--mod", mod, "--stbc", "alamouti",
                           "--antennas", f"2x{receive}", "--channel", "rayleigh", "--ebn0", 6,
                           "--pilots", pilots, "--estimator", "known", "--frames", 100)
    branches = 2 * receive
    snr = 10 ** 0.6 / branches * 2000 / (2000 + pilots)
    p = (1 - math.sqrt(snr / (1 + snr))) / 2
    wanted = p ** branches * sum(math.comb(branches - 1 + i, i) * (1 - p) ** i
                                 for i in range(branches))
    assert point["ber"] == pytest.approx(wanted, rel=0.05)


@pytest.mark.parametrize("detector", ["max-log", "sic-mmse", "k-best:16", "ml-lsd:16",
                                      "map-lsd:16", "ext-lsd:2"])
@pytest.mark.parametrize("stbc, antennas", [("alamouti", "2x1"), ("golden", "2x2"),
                                            ("ld-3x1", "3x1")])
def test_every_detector_serves_every_code_with_em(boxplus, stbc, antennas, detector):
    [point] = boxplus.json("sim", "--code", "wifi:n=648,rate=1/2", "--stbc", stbc, "--antennas",
                           antennas, "--detector", detector, "--pilots", "6,every=46", "--channel",
                           "block:46", "--ebn0", 16, "--frames", 6)
    assert point["frame_errors"] == 0


def test_em_wins_back_most_of_what_least_squares_loses(boxplus):
    def lost(estimator):
        return boxplus.json("sim", "--code", "wifi:n=648,rate=1/2", "--antennas", "2x2",
                            "--channel", "quasi-static", "--pilots", 2, "--estimator", estimator,
                            "--ebn0", 6, "--frames", 500, "--frame-errors", 500)[0]["frame_errors"]
    known, em, ls = lost("known"), lost("em"), lost("ls")
    assert known < em < (known + ls) / 2
