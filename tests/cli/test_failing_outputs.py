"""Every command that writes, against a full disk, a closed pipe, bad arguments and signals."""
import os
import signal
import subprocess

import pytest

from conftest import Program

CODE = "--code ccsds:n=128"
# Each reads the file `in`, which holds zeros.
FILTERS = ["tx", "channel --esn0 9 --format cf32", f"encode {CODE}", f"decode {CODE}",
           "detect --n0 1"]
WRITERS = [f"{command} -i in" for command in FILTERS] + ["rx -i iq.cf32", "code export ccsds:n=128"]
SIM = f"sim {CODE} --ebn0 1 --frames 1"
PRINTERS = [SIM, SIM + " --json", SIM + " --csv", "modes", "code list", "code info ccsds:n=128",
            "design capacity --rate 1/2", "design threshold --code ldpc:dv=3,dc=6 --channel bec",
            "bench --list", "--version", "--help", "sim --help", "design --help"]


@pytest.fixture(scope="module")
def iq():
    return subprocess.run([Program.path, "tx", "-i", "-", "-o", "-"], input=b"hello", check=True,
                          stdout=subprocess.PIPE).stdout


@pytest.fixture(autouse=True)
def inputs(boxplus, iq):
    (boxplus.folder / "in").write_bytes(bytes(512))
    (boxplus.folder / "iq.cf32").write_bytes(iq)


def full_disk():
    return os.open("/dev/full", os.O_WRONLY), "No space left"


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return writer, "Broken pipe"


@pytest.mark.parametrize("broken", [full_disk, closed_pipe])
@pytest.mark.parametrize("command", [f"{writer} -o -" for writer in WRITERS] + PRINTERS)
def test_a_failed_write_is_named_once_and_gives_status_1(boxplus, command, broken):
    output, cause = broken()
    process = boxplus.start(*command.split(), stdout=output, stderr=subprocess.PIPE, text=True)
    os.close(output)
    messages = process.communicate()[1]
    assert process.returncode == 1 and messages.count(cause) == 1, messages


@pytest.mark.parametrize("mistake", ["--bogus", "--code nothing", "-i absent",
                                     "-i kept"])
@pytest.mark.parametrize("command", WRITERS)
def test_bad_arguments_leave_an_existing_output_alone(boxplus, command, mistake):
    kept = boxplus.folder / "kept"
    kept.write_bytes(bytes(1024))
    process = boxplus.start(*command.split(), "-o", "kept", *mistake.split(),
                            stderr=subprocess.PIPE)
    assert process.communicate()[1].startswith(b"boxplus") and process.returncode in (1, 2)
    assert kept.read_bytes() == bytes(1024)


@pytest.mark.parametrize("command, number", zip(
    FILTERS, [signal.SIGHUP, signal.SIGTERM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP]))
def test_a_signal_is_reported(boxplus, command, number):
    with open(os.devnull, "wb") as nowhere, boxplus.start(
            *command.split(), "-i", "-", "-o", "-", stdin=subprocess.PIPE, stdout=nowhere,
            stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as process:
        process.stdin.write(bytes(70 * 1024))  # more than a pipe holds, so it has begun to read
        process.stdin.flush()
        process.send_signal(number)
        messages = process.stderr.read().decode()
    if command.startswith(("tx", "channel")):  # these end their stream in good order
        assert process.returncode == 0 and "interrupted" in messages
    else:
        assert process.returncode == -number and "the output is incomplete" in messages
