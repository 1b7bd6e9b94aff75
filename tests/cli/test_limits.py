"""The limits of docs/limits.md, under a cap of 2 GB of memory."""
import os
import resource
import subprocess

import pytest

pytestmark = pytest.mark.skipif(bool(os.environ.get("BOXPLUS_SANITIZE")),
                                reason="a sanitizer needs more address space than the cap")

SIM = "sim --ebn0 40 --frames 1 --iterations 1 "
LONG = SIM + "--code ldpc:n=4000000,dv=3,dc=6 "  # takes many seconds and over 300 MB to draw
FILES = {"wide.alist": "4194305 10\n", "dense.qc": "3000 1 8192\n" + "0 " * 3000}


def run_capped(boxplus, arguments, memory=2 << 30):
    """Gives the exit status, the messages and the most memory used, in MB."""
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    with boxplus.start(*arguments.split(), preexec_fn=cap, stdin=subprocess.DEVNULL,
                       stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, messages, usage.ru_maxrss / 1024


@pytest.mark.parametrize("arguments, limit", [
    ("code info ldpc:n=4194305,dv=3,dc=6", "4194304"),
    ("code info scldgm:k=4000000,rate=1/2", "4194304"),
    ("code info nr:bg=1,z=384,repeat=4190000", "4194304"),
    ("code info wide.alist", "4194304"),
    ("code info dense.qc", "4194304"),
    ("code info ldpc:n=4000000,dv=30,dc=60", "16777216"),
    ("code info scldgm:k=2000000,rate=1/2,p=0.03,d1=3,d2=50,dp=32", "16777216"),
    ("code info ldpc:n=64000,dv=3,dc=6,z=16000", "8192"),
    ("code info ldpc:n=64000,dv=5000,dc=10000", "4096"),
    ("code info ldpc:n=64000,dv=3,dc=6,method=peg", "65536"),
    (LONG + "--antennas 9x2", "1 to 8"),
    (LONG + "--antennas 4x4 --detector map-lsd:4097", "4096"),
    (LONG + "--antennas 4x4 --mod 64qam --detector app", "2^20"),
    (LONG + "--mod idma-bpsk:users=65", "64"),
    (LONG + "--mod bpsk --channel isi:" + "+".join(14 * "1"), "4096"),
    (LONG + "--mod de-16qam --channel clarke:0.01 --detector markov:phases=64,rings=16", "1024"),
    (LONG + "--threads 1025", "1024"),
    (SIM + "--code uncoded:k=120000 --antennas 2x2 --mod 64qam --detector ml-lsd:4096", "33554432"),
    (SIM + "--code uncoded:k=1100000 --mod idma-bpsk:users=64", "67108864"),
    (SIM + "--code uncoded:k=100000 --mod rcm:rate=0.01", "16777216"),
    (SIM + "--pilots 65537 --channel quasi-static", "65536"),
    ("tx --code uncoded:k=1100000 --mod bpsk -i - -o -", "1048576"),
    ("channel --esn0 3 -i - -o - --taps " + ",".join(4097 * "1"), "4096"),
], ids=lambda value: value[-60:])
def test_a_request_past_a_limit_is_refused_before_it_is_built(boxplus, arguments, limit):
    for name, text in FILES.items():
        (boxplus.folder / name).write_text(text)
    status, messages, megabytes = run_capped(boxplus, arguments)
    assert status == 2 and limit in messages, messages
    assert megabytes < 150


def test_threads_are_as_many_as_fit(boxplus):
    status, messages, _ = run_capped(
        boxplus, SIM + "--code uncoded:k=300000 --threads 1024 --frames 1024 --ebn0 0 "
        "--frame-errors 1", 256 << 20)
    assert status == 0, messages


def test_a_batch_is_as_many_long_lists_as_fit(boxplus):
    """A frame's lists take 250 MB. The plain detector would come in batches of 64."""
    status, messages, _ = run_capped(
        boxplus, SIM + "--code ldgm:k=40000,n=90000,dv=3 --antennas 2x2 --mod 64qam --threads 1 "
        "--detector ml-lsd:4096 --frames 64 --checkpoint .")
    assert status == 2 and "plain file" in messages  # found after the link is built
