"""The command line as people type it. A slip is named, and costs no file."""
import pytest

PIPES = ("-i", "-", "-o", "-")


@pytest.mark.parametrize("arguments, message", [
    ("rx -xq", "unknown option -x"),
    ("rx --bogus=1", "unknown option --bogus"),
    ("rx --det app", "several options start with --det"),
    ("rx --once=yes", "no value may follow --once"),
    ("rx --quiet=yes", "no value may follow --quiet"),
    ("channel --esn0 loud", "--esn0 must be a number, not 'loud'"),
    ("tx -i - -o zmq+push://tcp://127.0.0.1:5555", "the form is zmq+push://HOST:PORT"),
    ("tx -i - -o - --antennas 2x2 --pilots 20", "the modem brings its own"),
    ("tx -i - -o - --mod idma-bpsk:users=2", "one user, not 2"),
    ("tx -i - -o a.cf32 -o b.cf32 --antennas 2x2", "only one --output"),
    ("rx -i tcp://127.0.0.1:5555 -o - --channels 1,0", "name all of several in order"),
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
    samples = boxplus("tx", *link, stdin=b"hello").stdout
    assert boxplus("rx", *link, stdin=samples).stdout == b"hello"


@pytest.mark.parametrize("threads", [1, 2])
def test_rx_needs_no_options_for_the_default_code(boxplus, threads):
    def send(*link):
        return boxplus("tx", *PIPES, *link, stdin=b"hello" * 300).stdout

    samples = send("--mod", "bpsk") + send("--mod", "64qam") + send("--mod", "de-qpsk")
    assert boxplus("rx", *PIPES, "--threads", threads, stdin=samples).stdout == b"hello" * 900
    other = send("--mod", "64qam", "--code", "wifi:n=648,rate=1/2")
    assert "custom code and 64qam" in boxplus("rx", *PIPES, stdin=other, status=3).stderr


def test_a_space_time_code_alone_is_not_ignored(boxplus):
    link = (*PIPES, "--antennas", "2x2", "--stbc", "alamouti")
    samples = boxplus("tx", *link, "--stream-id", 1, stdin=b"hello").stdout
    assert samples == boxplus("tx", *link, "--stream-id", 1, "--mod", "qpsk", stdin=b"hello").stdout
    assert boxplus("rx", *link, stdin=samples).stdout == b"hello"
