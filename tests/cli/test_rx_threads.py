"""rx on several threads, and behind a live input."""
import fcntl
import signal

import pytest

from endpoints import PATIENCE, free_port, payload, read_exactly, read_stats, running, transmit

TIMINGS = ("seconds", "cpu_seconds", "samples_per_second")


def test_output_and_counters_do_not_depend_on_threads(boxplus):
    boxplus("channel", "-i", "-", "-o", "heard.cf32", "--esn0", 0.6,
            stdin=transmit(boxplus, payload(40000), "--stream-id", 1))
    outcomes = []
    for threads in (1, 3):
        output = boxplus("rx", "-i", "heard.cf32", "-o", "-", "--threads", threads,
                         "--stats", "stats.json", status=3).stdout
        stats = read_stats(boxplus)
        outcomes.append((output, {key: stats[key] for key in stats if key not in TIMINGS}))
    assert outcomes[0] == outcomes[1] and stats["frames"] > 0 and stats["hurried_frames"] == 0
    assert "1 to 64" in boxplus("rx", "-i", "-", "-o", "-", "--threads", 65, status=2).stderr


def test_a_frame_comes_out_while_the_input_stays_open(boxplus):
    data = payload(1500)
    iq = transmit(boxplus, data)
    cut = 8 * 19000  # a little past the first frame
    with running(boxplus, "rx", "-i", "-", "-o", "-", "--threads", 2) as rx:
        assert rx.stdin.write(iq[:cut]) == cut
        assert read_exactly(rx.stdout, 1020) == data[:1020]
        rx.stdin.write(iq[cut:])
        assert rx.finish() == data[1020:]


@pytest.mark.usefixtures("built_with_zeromq")
@pytest.mark.parametrize("options, hurries", [("", True), ("?live=no", False)])
def test_a_subscriber_that_is_held_up_cuts_iterations_and_says_so(boxplus, options, hurries):
    """While nobody reads its output, rx's ring fills. The publisher's queues are too small for the
    whole stream, so that has happened by the time all of it has been sent."""
    zmq = pytest.importorskip("zmq")
    data, port = payload(200000), free_port()
    iq = transmit(boxplus, data)
    with (zmq.Context() as context, context.socket(zmq.XPUB) as publisher,
          running(boxplus, "rx", "-i", f"zmq+sub://:{port}{options}", "-o", "-", "-k",
                  "--stats", "stats.json") as rx):
        fcntl.fcntl(rx.stdout, fcntl.F_SETPIPE_SZ, 4096)
        for option, value in [(zmq.XPUB_NODROP, 1), (zmq.SNDHWM, 4 if hurries else 0),
                              (zmq.SNDBUF, 65536), (zmq.LINGER, 0),
                              (zmq.SNDTIMEO, 1000 * PATIENCE), (zmq.RCVTIMEO, 1000 * PATIENCE)]:
            publisher.setsockopt(option, value)
        publisher.bind(f"tcp://127.0.0.1:{port}")
        publisher.recv()
        for start in range(0, len(iq), 32768):
            publisher.send(iq[start:start + 32768])
        assert read_exactly(rx.stdout, len(data)) == data
        rx.finish(signal=signal.SIGINT)
    assert ("falling behind" in rx.messages) == ("back to 100" in rx.messages) == hurries
    stats = read_stats(boxplus)
    assert (stats["hurried_frames"] > 0) == hurries and stats["input"]["overrun_items"] == 0
