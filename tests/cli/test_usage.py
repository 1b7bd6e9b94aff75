"""Slips at the command line: each is named, and costs no file."""
import pytest


@pytest.mark.parametrize("arguments, message", [
    ("rx -xq", "unknown option -x"),
    ("rx --bogus=1", "unknown option --bogus"),
    ("rx --det app", "several options start with --det"),
    ("rx --once=yes", "no value may follow --once"),
    ("rx --quiet=yes", "no value may follow --quiet"),
    ("channel --esn0 loud", "--esn0 must be a number, not 'loud'"),
    ("tx -i - -o zmq+push://tcp://127.0.0.1:5555", "the form is zmq+push://HOST:PORT"),
    ("help bogus", "unknown command 'bogus'"),
])
def test_a_slip_is_named(boxplus, arguments, message):
    assert message in boxplus(*arguments.split(), status=2).stderr


@pytest.mark.parametrize("command", ["tx", "code"])
def test_help_takes_a_command(boxplus, command):
    assert boxplus("help", command).stdout == boxplus(command, "--help").stdout


@pytest.mark.parametrize("arguments", [
    "encode -i - --code H.alist",
    "decode -i - --code ./H.alist:puncture=2",
    "tx -i - --format cf32 --code H.alist",
    "tx -i - --format cf32 --mod mlc-qpsk --code uncoded:k=96;H.alist",
])
def test_the_matrix_file_is_never_the_output(boxplus, tmp_path, arguments):
    boxplus("code", "export", "ldpc:n=96,dv=3,dc=6", "-o", "H.alist")
    matrix = (tmp_path / "H.alist").read_bytes()
    assert "matrix file" in boxplus(*arguments.split(), "-o", "H.alist", status=2).stderr
    assert (tmp_path / "H.alist").read_bytes() == matrix


def test_both_ends_take_the_same_link_options(boxplus):
    link = ("--code wifi:n=648,rate=1/2 --mod 16qam --antennas 1x1 --detector max-log "
            "--decoder exact --iterations 20 --threads 2 -i - -o -").split()
    assert boxplus("rx", *link, stdin=boxplus("tx", *link, stdin=b"hello").stdout).stdout == b"hello"
