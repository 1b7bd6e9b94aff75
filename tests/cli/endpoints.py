"""For tests that run the program in the background and talk to it over loopback."""
import contextlib
import json
import os
import random
import select
import socket
import subprocess
import time

PATIENCE = 30  # seconds: only a broken test waits this long
SANITIZED = bool(os.environ.get("BOXPLUS_SANITIZE"))


def payload(size, seed=1):
    return random.Random(seed).randbytes(size)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def read_exactly(stream, size):
    data = b""
    while len(data) < size:
        assert select.select([stream], [], [], PATIENCE)[0], "waited in vain"
        more = os.read(stream.fileno(), size - len(data))
        assert more, "the stream ended early"
        data += more
    return data


def read_stats(boxplus, name="stats.json"):
    return json.loads((boxplus.folder / name).read_text())


def transmit(boxplus, data, *options):
    """The cf32 IQ of one stream."""
    (boxplus.folder / "sent.bin").write_bytes(data)
    return boxplus("tx", "-i", "sent.bin", "-o", "-", *options).stdout


class Running:
    def __init__(self, process):
        self.process = process
        self.stdin, self.stdout = process.stdin, process.stdout
        self.messages = ""

    def wait_for_message(self, text):
        while text not in self.messages:
            self.messages += read_exactly(self.process.stderr, 1).decode(errors="replace")

    def finish(self, status=0, signal=None):
        """Waits for the exit, and gives the rest of standard output."""
        if signal:
            self.process.send_signal(signal)
            self.process.stdin = None  # left open, so that only the signal can end the run
        output, messages = self.process.communicate(timeout=PATIENCE)
        self.messages += messages.decode(errors="replace")
        assert self.process.returncode == status, self.messages
        return output


@contextlib.contextmanager
def running(boxplus, *arguments, **options):
    pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
    with boxplus.start(*arguments, bufsize=0, **{**pipes, **options}) as process:
        try:
            yield Running(process)
        finally:
            process.kill()
