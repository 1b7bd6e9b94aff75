"""tx, channel and rx over files and pipes: what arrives, what is told, and the exit status."""
import os
import pty
import resource
import signal
import subprocess

import numpy as np
import pytest

from endpoints import SANITIZED, payload, read_exactly, read_stats, running, transmit, wait_for


@pytest.fixture
def frame_bytes(boxplus):
    """The payload of a full frame, found by cutting a stream short."""
    iq = transmit(boxplus, payload(10000))
    boxplus("rx", "-i", "-", "-o", "-", "--stats", "stats.json", stdin=iq[:len(iq) // 2], status=3)
    stats = read_stats(boxplus)
    return stats["bytes"] // stats["frames"]


def test_any_length_arrives(boxplus, frame_bytes):
    for size in (0, 1, frame_bytes - 1, frame_bytes, frame_bytes + 1, 20 * frame_bytes):
        iq = transmit(boxplus, payload(size))
        assert boxplus("rx", "-i", "-", "-o", "-", stdin=iq).stdout == payload(size)


def test_a_file_crosses_an_impaired_channel(boxplus, tmp_path):
    (tmp_path / "in.bin").write_bytes(payload(30000))
    boxplus("tx", "-i", "in.bin", "-o", "a.cf32", "--mode", "16qam-1/2")
    boxplus("channel", "-i", "a.cf32", "-o", "b.cf32", "--esn0", 14, "--cfo", -0.03, "--clock-ppm",
            80, "--taps", "1,0,0.2j", "--phase-noise", 0.1, "--gain", -20, "--dc", "0.01-0.02j",
            "--delay", 777, "--seed", 5)
    result = boxplus("rx", "-i", "b.cf32", "-o", "out.bin", "--stats", "stats.json")
    assert (tmp_path / "out.bin").read_bytes() == payload(30000)
    stats = read_stats(boxplus)
    assert stats["carrier_offset"] == pytest.approx(-0.03, abs=1e-3)
    assert stats["clock_ppm"] == pytest.approx(80, abs=15)
    assert stats["esn0_db"] == pytest.approx(14, abs=1.5)
    assert stats["samples"] == (tmp_path / "b.cf32").stat().st_size // 8
    assert (stats["bytes"], stats["lost_ranges"]) == (30000, [])
    [summary] = result.stderr.splitlines()
    for part in (f"{stats['frames']} frames", "SNR", "MS/s", stats["simd"]):
        assert part in summary
    assert boxplus("rx", "-i", "b.cf32", "-o", "out.bin", "--quiet").stderr == ""


def test_channel_noise_and_dc_offset(boxplus):
    tone = np.full(100000, 0.5, np.complex64).tobytes()
    result = boxplus("channel", "-i", "-", "-o", "-", "--esn0", 10, "--dc", "-0.1j", stdin=tone)
    samples = np.frombuffer(result.stdout, np.complex64)
    assert samples.mean() == pytest.approx(0.5 - 0.1j, abs=0.005)
    assert samples.var() == pytest.approx(0.25 * 2 / 10, rel=0.02)


def test_streams_may_follow_each_other(boxplus):
    iq = transmit(boxplus, b"one,") + bytes(8000) + transmit(boxplus, b"two", "--mode", "16qam-1/2")
    assert boxplus("rx", "-i", "-", "-o", "-", stdin=iq).stdout == b"one,two"
    assert boxplus("rx", "-i", "-", "-o", "-", "--once", stdin=iq).stdout == b"one,"


def test_lost_frames_are_named_and_left_out(boxplus, frame_bytes):
    data = payload(10 * frame_bytes - 1)
    samples = np.frombuffer(transmit(boxplus, data), np.complex64).copy()
    samples[int(0.32 * len(samples)):int(0.58 * len(samples))] = 0
    result = boxplus("rx", "-i", "-", "-o", "-", "-q", "--stats", "stats.json",
                     stdin=samples.tobytes(), status=3)
    assert result.stdout == data[:3 * frame_bytes] + data[6 * frame_bytes:]
    assert "lost frame 3," in result.stderr and "lost frames 4-5," in result.stderr
    ranges = read_stats(boxplus)["lost_ranges"]
    assert [(r["first"], r["last"], r["after_byte"]) for r in ranges] == [
        (3, 3, 3 * frame_bytes), (4, 5, 3 * frame_bytes)]


def test_a_lost_end_is_named(boxplus):
    iq = transmit(boxplus, payload(5000))
    result = boxplus("rx", "-i", "-", "-o", "-", stdin=iq[:len(iq) // 16 * 8], status=3)
    assert result.stdout and payload(5000).startswith(result.stdout)
    assert "lost the end" in result.stderr


def test_a_silent_link_gets_a_hint(boxplus):
    noise = np.random.default_rng(1).normal(0, 0.1, 100000).astype("f4").tobytes()
    custom = transmit(boxplus, b"hello", "--code", "wifi:n=1944,rate=1/2")
    weak = boxplus("channel", "-i", "-", "-o", "-", "--esn0", 3,
                   stdin=transmit(boxplus, payload(3000), "--mode", "16qam-1/2")).stdout
    for iq, hint in [(b"", "no samples"), (noise, "no preamble"), (payload(400000), "format"),
                     (custom, "custom code"), (weak, "SNR is too low")]:
        result = boxplus("rx", "-i", "-", "-o", "-", stdin=iq, status=3)
        assert result.stdout == b""
        assert hint in result.stderr and f"samples {len(iq) // 8} " in result.stderr
    assert boxplus("rx", "-i", "-", "-o", "-", "--code", "wifi:n=1944,rate=1/2",
                   stdin=custom).stdout == b"hello"


def test_a_lone_packet_leaves_at_once_and_ctrl_c_ends_the_stream(boxplus):
    with (running(boxplus, "tx", "-i", "-", "-o", "-") as tx,
          running(boxplus, "channel", "-i", "-", "-o", "-", "--esn0", 12, "--clock-ppm", 50,
                  stdin=tx.stdout) as channel,
          running(boxplus, "rx", "-i", "-", "-o", "-", stdin=channel.stdout) as rx):
        for packet in (b"x", payload(3000), b"last"):
            tx.stdin.write(packet)
            assert read_exactly(rx.stdout, len(packet)) == packet
        tx.process.stdout = None
        tx.finish(signal=signal.SIGINT)
        assert rx.finish() == b""


def test_an_interrupted_receiver_keeps_what_it_has(boxplus, tmp_path, frame_bytes):
    iq = transmit(boxplus, payload(4 * frame_bytes - 1))
    out = tmp_path / "out.bin"
    with running(boxplus, "rx", "-i", "-", "-o", out, "--stats", "stats.json") as rx:
        rx.stdin.write(iq[:len(iq) * 5 // 8])
        wait_for(lambda: out.exists() and out.stat().st_size == 2 * frame_bytes)
        rx.finish(3, signal.SIGTERM)
    assert out.read_bytes() == payload(4 * frame_bytes - 1)[:2 * frame_bytes]
    assert read_stats(boxplus)["lost_ends"] == 1


def test_a_blocked_transmitter_can_be_interrupted(boxplus):
    with running(boxplus, "tx", "-i", "/dev/zero", "-o", "-") as tx:
        read_exactly(tx.stdout, 8)
        tx.process.send_signal(signal.SIGINT)
        tx.wait_for_message("interrupted while waiting")
        tx.finish(1)


@pytest.mark.skipif(SANITIZED, reason="sanitizers need memory")
def test_long_streams_take_constant_memory(boxplus):
    def peak_megabytes(program):
        with open(f"/proc/{program.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1024

    with (running(boxplus, "tx", "-i", "/dev/zero", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", "-", stdin=tx.stdout) as rx):
        peaks = []
        for size in (100000, 900000):
            assert read_exactly(rx.stdout, size) == bytes(size)
            peaks.append(np.array([peak_megabytes(tx), peak_megabytes(rx)]))
        with open(f"/proc/{rx.process.pid}/maps") as maps:
            assert "libuhd" not in maps.read()
    assert all(peaks[1] < 64) and all(peaks[1] - peaks[0] < 1)


def test_failed_outputs(boxplus, tmp_path):
    (tmp_path / "a.cf32").write_bytes(transmit(boxplus, payload(9000)))
    for command, source in [("tx", "sent.bin"), ("channel", "a.cf32"), ("rx", "a.cf32")]:
        result = boxplus(command, "-i", source, "-o", "/dev/full", status=1)
        assert result.stderr.count("No space left") == 1
        reader, writer = os.pipe()
        os.close(reader)
        with running(boxplus, command, "-i", source, "-o", "-", stdout=writer) as program:
            program.finish(1)
        os.close(writer)
        assert "Broken pipe" in program.messages
    with running(boxplus, "rx", "-i", "a.cf32", "-o", "out.bin", preexec_fn=lambda:
                 resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))) as rx:
        rx.finish(1)
    assert (tmp_path / "out.bin").read_bytes() == payload(9000)[:5000]


@pytest.mark.parametrize("command, status, cause", [
    ("tx -i in.cf32 -o old.cf32 --mode nonsense", 2, "nonsense"),
    ("tx -i in.cf32 -o old.cf32 --mode qpsk-1/2 --mod bpsk", 2, "qpsk-1/2"),
    ("tx -i in.cf32 -o old.cf32 --format mp3", 2, "mp3"),
    ("tx -i in.cf32 -o old.cf32 --gain 3", 2, "for a radio"),
    ("tx -i in.cf32 -o old.wav --format sc8", 2, "WAV"),
    ("tx -i in.cf32 -o old.json", 2, "--format"),
    ("tx -i in.cf32 -o old.sigmf-meta --description \udcff", 2, "UTF-8"),
    ("tx -i absent -o old.cf32", 1, "absent"),
    ("tx -i . -o old.cf32", 1, "directory"),
    ("tx -i old.sigmf-data -o old.sigmf-meta", 2, "same file"),
    ("tx -i in.cf32 -o ftp://127.0.0.1:1", 2, "unknown kind"),
    ("tx -i in.cf32 -o tcp://127.0.0.1:1?lisen", 2, "lisen"),
    ("channel -i in.cf32 -o old.cf32 --taps 1,x", 2, "x"),
    ("channel -i in.cf32 -o old.cf32 --dc 1+", 2, "--dc"),
    ("channel -i old.cf32 -o link.cf32", 2, "same file"),
    ("rx -i old.json -o old.cf32", 2, "--format"),
    ("rx -i in.cf32 -o old.cf32 --decoder nonsense", 2, "nonsense"),
    ("rx -i in.cf32 -o old.cf32 --stats absent/stats.json", 1, "absent"),
    ("rx -i in.cf32 -o absent/out --stats old.json", 1, "absent"),
    ("rx -i in.cf32 -o old.cf32 --stats link.cf32", 2, "same file"),
    ("rx -i old.cf32 -o old.json --stats link.cf32", 2, "same file"),
], ids=range(21))
def test_bad_arguments_change_no_file(boxplus, tmp_path, command, status, cause):
    for name in "in.cf32 old.cf32 old.wav old.json old.sigmf-meta old.sigmf-data".split():
        (tmp_path / name).write_bytes(b"precious")
    (tmp_path / "link.cf32").hardlink_to(tmp_path / "old.cf32")
    assert cause in boxplus(*command.split(), status=status).stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"precious"] * 7


def test_a_terminal_shows_progress(boxplus):
    screen, terminal = pty.openpty()
    with (open(screen, "rb", buffering=0) as screen,
          running(boxplus, "rx", "-i", "-", "-o", "-", stderr=terminal,
                  stdout=subprocess.DEVNULL) as rx):
        os.close(terminal)
        shown = b""
        for text, iq in [(b"listening: 0 samples", transmit(boxplus, b"hello")),
                         (b"1 frames, 0 lost, 5 bytes", b"")]:
            while text not in shown:
                shown += read_exactly(screen, 1)
            rx.stdin.write(iq)
    assert b"\n" not in shown
