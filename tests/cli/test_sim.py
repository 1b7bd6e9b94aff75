"""boxplus sim, against closed forms and against itself."""
import csv
import io
import json
import math
import os
import pty
import signal
import subprocess

import pytest

SHORT = ("--code", "wifi:n=648,rate=1/2")


def counts(point):
    return {name: value for name, value in point.items() if name != "seconds"}


@pytest.fixture
def repetition(tmp_path):
    """100 bits, each sent twice: its error rates have closed forms."""
    rows = ([f"{i % 100 + 1}" for i in range(200)] + [f"{i + 1} {i + 101}" for i in range(100)])
    (tmp_path / "twice.alist").write_text(
        "\n".join(["200 100", "1 2", "1 " * 200, "2 " * 100, *rows, ""]))
    return "--code", "twice.alist", "--decoder", "exact", "--iterations", 2


def diversity_ber(ebn0, branches):
    """BPSK on that many Rayleigh branches, combined in maximal ratio (Proakis)."""
    mu = math.sqrt(ebn0 / (branches + ebn0))
    return ((1 - mu) / 2) ** branches * sum(
        math.comb(branches - 1 + k, k) * ((1 + mu) / 2) ** k for k in range(branches))


@pytest.mark.parametrize("mod, channel, antennas, branches", [
    ("bpsk", "awgn", "1x1", None), ("qpsk", "awgn", "1x1", None), ("qpsk", "awgn", "1x3", None),
    ("qpsk", "rayleigh", "1x1", 2), ("bpsk", "rayleigh", "1x2", 4), ("bpsk", "block:10", "1x1", 2),
    ("qpsk", "quasi-static", "1x1", 1), ("qpsk", "quasi-static", "1x2", 2)])
def test_ber_matches_the_closed_form(boxplus, repetition, mod, channel, antennas, branches):
    point, = boxplus.json("sim", *repetition, "--mod", mod, "--channel", channel,
                          "--antennas", antennas, "--ebn0", 3, "--frames", 4000)
    ebn0 = 10 ** 0.3
    expected = diversity_ber(ebn0, branches) if branches else math.erfc(math.sqrt(ebn0)) / 2
    width = point["ber_high"] - point["ber_low"]
    assert abs(point["ber"] - expected) < width < 0.12 * expected
    assert point["undetected_errors"] > 0.95 * point["frame_errors"]


@pytest.mark.parametrize("link", [SHORT, ("--code", "ldpc:n=504,dv=3,dc=6", "--mod", "16qam",
                                          "--channel", "block:20", "--iterations", 25)])
def test_counts_depend_on_the_seed_alone(boxplus, link):
    def run(*more, **options):
        ebn0 = 1.5 if link is SHORT else 9
        point, = boxplus.json("sim", *link, "--ebn0", ebn0, "--frame-errors", 25, *more, **options)
        return counts(point)

    first = run("--threads", 1)
    assert first["frame_errors"] == 25 and first["frames"] > 150
    assert run("--threads", 2) == run("--threads", 5) == first
    assert run(env={"BOXPLUS_SIMD": "portable"}) == first
    assert run("--seed", 2) != first


def test_a_wrong_snr_costs_frames_except_with_min_sum(boxplus):
    def errors(decoder, mismatch):
        return boxplus.json("sim", *SHORT, "--decoder", decoder, "--ebn0", 1.5, "--frames", 150,
                            "--iterations", 20, "--snr-mismatch", mismatch)[0]["frame_errors"]

    assert errors("exact", -6) > 140
    assert errors("exact", 0) < errors("exact", 6) < 100
    assert abs(errors("min-sum:scale=1,offset=0", -6) - errors("min-sum:scale=1,offset=0", 0)) <= 2


def test_formats_agree(boxplus):
    command = ("sim", *SHORT, "--mod", "16qam", "--esn0", "5:0.1:5.3,7", "--frames", 5)
    points = boxplus.json(*command)
    assert [point["esn0_db"] for point in points] == [5, 5.1, 5.2, 5.3, 7]
    assert points[0]["ebn0_db"] == pytest.approx(5 - 10 * math.log10(2))
    rows = csv.DictReader(io.StringIO(boxplus(*command, "--csv").stdout.decode()))
    assert ([counts({name: json.loads(text) for name, text in row.items()}) for row in rows]
            == [counts(point) for point in points])
    result = boxplus(*command)
    table = result.stdout.decode().splitlines()[2:]
    assert [int(line.split()[3]) for line in table] == [point["frame_errors"] for point in points]
    assert result.stderr == ""


def test_progress_shows_on_a_terminal_and_ctrl_c_keeps_the_counts(boxplus):
    ours, theirs = pty.openpty()
    process = boxplus.start("sim", *SHORT, "--ebn0", "1,2", "--frames", "1e12", "--threads", 1,
                            "--json", stdout=subprocess.PIPE, stderr=theirs)
    os.close(theirs)
    try:
        shown = b""
        while b"s left" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        point = json.loads(process.communicate(timeout=60)[0])
    finally:
        process.kill()
        os.close(ours)
    assert process.returncode == 0 and point["interrupted"]
    again, = boxplus.json("sim", *SHORT, "--ebn0", 1, "--frames", point["frames"])
    assert again["bit_errors"] == point["bit_errors"] > 0


@pytest.mark.parametrize("arguments, message", [
    ("", "either --ebn0 or --esn0"), ("--ebn0 1:2", "A:STEP:B"), ("--ebn0 nan", "'nan'"),
    ("--ebn0 2:1:0", "never gets"), ("--ebn0 0:0:1", "never gets"), ("--ebn0 999", "to 150"),
    ("--ebn0 0:1e-9:1", "at most 10000 points"), ("--ebn0 1 --frames 0", "--frames"),
    ("--ebn0 1 --mod 5qam", "'5qam'"), ("--ebn0 1 --channel rice", "'rice'"),
    ("--ebn0 1 --antennas 2", "such as 2x2"), ("--ebn0 1 --antennas 1x9", "1 to 8"),
    ("--ebn0 1 --interleaver odd", "'odd'"), ("--ebn0 1 --detector app:x=1", "'x'"),
    ("--ebn0 1 --csv --json", "not both")])
def test_bad_arguments_are_named(boxplus, arguments, message):
    result = boxplus("sim", *SHORT, *arguments.split(), status=2)
    assert message in result.stderr and result.stdout == b""


@pytest.mark.parametrize("mode, antennas, name, detector", [
    ("16qam-1/2", [], "16qam-1/2", []),
    ("de-bpsk-1/2", [], "de-bpsk-1/2", ["--detector=markov:phase-noise=10"]),
    ("alamouti-qpsk-1/2", ["--antennas=2x3"], "2x1-alamouti-qpsk-1/2", []),
])
def test_a_mode_stands_for_its_link(boxplus, mode, antennas, name, detector):
    [row] = [row for row in boxplus.json("modes") if row["name"] == name]
    link = ["--code", row["code"], "--mod", row["modulation"], *antennas, *detector]
    link += ["--stbc", row["stbc"], "--channel=rayleigh"] * (row["stbc"] != "none")
    run = ["sim", "--esn0=-5", "--frames=1", "--iterations=2", "--threads=1"]
    [by_hand] = boxplus.json(*run, *link)
    [by_name] = boxplus.json(*run, "--mode", mode, *antennas,
                             *["--channel=rayleigh"] * bool(antennas))
    assert by_name["bit_errors"] == by_hand["bit_errors"] > 0


@pytest.mark.parametrize("options, cause", [("--mode=qpsk", "the modes are qpsk-1/4"),
                                            ("--mode=qpsk-1/2 --mod=bpsk", "give it or them")])
def test_a_bad_mode_is_refused(boxplus, options, cause):
    assert cause in boxplus("sim", "--ebn0=1", *options.split(), status=2).stderr
