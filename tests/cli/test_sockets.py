"""TCP and UDP on loopback, against the program itself and against plain sockets."""
import signal
import socket
import struct
import time

import numpy as np
import pytest

from endpoints import PATIENCE, free_port, payload, read_exactly, read_stats, running, transmit


def udp_socket(port=0):
    listener = socket.socket(type=socket.SOCK_DGRAM)
    listener.bind(("127.0.0.1", port))
    listener.settimeout(PATIENCE)
    return listener


def wait_until_bound(port, table):
    """Gives the address that the port is bound to, as the kernel lists it."""
    for _ in range(100 * PATIENCE):
        with open(f"/proc/net/{table}") as lines:
            for line in lines:
                address, _, number = line.split()[1].partition(":")
                if number == f"{port:04X}":
                    return socket.inet_ntoa(struct.pack("=I", int(address, 16)))
        time.sleep(0.01)
    raise TimeoutError


@pytest.mark.parametrize("first", ["tx", "rx"])
@pytest.mark.parametrize("sink, source", [("tcp://:{}", "tcp://localhost:{}"),
                                          ("tcp://:{}?connect", "tcp://:{}?listen"),
                                          ("udp://127.0.0.1:{}", "udp://:{}")])
def test_either_end_may_start_first(boxplus, tmp_path, sink, source, first):
    port = free_port()
    (tmp_path / "in.bin").write_bytes(payload(6000))
    commands = [("tx", "-i", "in.bin", "-o", sink.format(port), "--format", "sc16"),
                ("rx", "-i", source.format(port), "-o", "out.bin", "--format", "sc16")]
    if first == "rx":
        commands.reverse()
    with running(boxplus, *commands[0]) as early:
        time.sleep(0.2)
        boxplus(*commands[1])
        early.finish()
    assert (tmp_path / "out.bin").read_bytes() == payload(6000)


def test_bytes_over_tcp_and_only_on_loopback(boxplus):
    ports = free_port(), free_port()
    with (running(boxplus, "tx", "-i", f"tcp://:{ports[0]}?listen", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", f"tcp://:{ports[1]}", stdin=tx.stdout) as rx):
        assert [wait_until_bound(port, "tcp") for port in ports] == ["127.0.0.1"] * 2
        with (socket.create_connection(("127.0.0.1", ports[1]), PATIENCE) as reader,
              socket.create_connection(("127.0.0.1", ports[0])) as writer):
            writer.sendall(b"ping")
            assert read_exactly(reader, 4) == b"ping"
            writer.close()
            assert reader.recv(1) == b""
        rx.finish()


def test_keep_listening_takes_one_connection_after_another(boxplus):
    address = f"tcp://127.0.0.1:{free_port()}"
    with running(boxplus, "rx", "-i", address, "-o", "-", "--keep-listening") as rx:
        for data in (b"one", b"two"):
            boxplus("tx", "-i", "-", "-o", address, stdin=data)
            assert read_exactly(rx.stdout, 3) == data
        rx.finish(signal=signal.SIGINT)


def test_a_vanished_peer_is_a_failure(boxplus):
    iq = transmit(boxplus, payload(5000))
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        assert "in use" in boxplus("tx", "-i", "-", "-o", address, status=1).stderr
        with running(boxplus, "tx", "-i", "/dev/zero", "-o", address + "?connect") as tx:
            server.accept()[0].close()
            tx.finish(1)
        assert f"cannot write to {address}" in tx.messages
        with running(boxplus, "rx", "-i", address, "-o", "-") as rx:
            with server.accept()[0] as peer:
                peer.sendall(iq[:len(iq) // 2])
                assert read_exactly(rx.stdout, 1000) == payload(5000)[:1000]
                peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            rx.finish(1)
        assert "reset" in rx.messages and "lost the end" in rx.messages


def test_datagrams_keep_their_boundaries(boxplus):
    port = free_port()
    with (udp_socket() as peer,
          running(boxplus, "tx", "-i", f"udp://:{port}", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", f"udp://:{peer.getsockname()[1]}",
                  stdin=tx.stdout) as rx):
        assert wait_until_bound(port, "udp") == "127.0.0.1"
        datagrams = [payload(size, size) for size in (1, 0, 1500, 7, 65507, 3)]
        for datagram in datagrams:
            peer.sendto(datagram, ("127.0.0.1", port))
        assert [peer.recv(2**16) for _ in datagrams] == datagrams
        tx.process.stdout = None
        tx.finish(signal=signal.SIGINT)
        rx.finish()
        peer.setblocking(False)
        with pytest.raises(BlockingIOError):
            peer.recv(1)


def test_a_datagram_with_a_hole_is_dropped_whole(boxplus):
    port = free_port()
    with udp_socket() as peer, open(boxplus.folder / "a.cf32", "w+b") as file:
        with running(boxplus, "tx", "-i", f"udp://:{port}", "-o", "a.cf32") as tx:
            wait_until_bound(port, "udp")
            for datagram in (b"before", payload(9000), b"after"):
                peer.sendto(datagram, ("127.0.0.1", port))
            while len(boxplus("rx", "-i", "a.cf32", "-o", "-", status=3).stdout) < 9011:
                pass
            tx.finish(signal=signal.SIGINT)
        samples = np.fromfile(file, np.complex64)
        samples[len(samples) // 2:][:20000] = 0
        result = boxplus("rx", "-i", "-", "-o", f"udp://:{peer.getsockname()[1]}",
                         stdin=samples.tobytes(), status=3)
        assert [peer.recv(2**16), peer.recv(2**16)] == [b"before", b"after"]
        assert "incomplete messages" in result.stderr


def test_udp_iq_is_paced_in_whole_samples(boxplus):
    iq = transmit(boxplus, b"paced", "--stream-id", 1)
    with udp_socket() as peer:
        start = time.monotonic()
        boxplus("tx", "-i", "sent.bin", "-o", f"udp://:{peer.getsockname()[1]}?size=1001",
                "--stream-id", 1, "--rate", len(iq) / 8 / 0.3)
        assert time.monotonic() - start > 0.25
        received = b""
        while len(received) < len(iq):
            datagram = peer.recv(2**16)
            assert len(datagram) <= 1000 and len(datagram) % 8 == 0
            received += datagram
    assert received == iq


def test_stray_datagrams_are_counted_and_silence_times_out(boxplus):
    port = free_port()
    with (udp_socket() as peer,
          running(boxplus, "rx", "-i", f"udp://:{port}", "-o", "-", "--stats", "stats.json") as rx):
        wait_until_bound(port, "udp")
        peer.sendto(b"stray", ("127.0.0.1", port))
        boxplus("tx", "-i", "-", "-o", f"udp://:{port}", stdin=b"hello")
        assert rx.finish() == b"hello"
    assert read_stats(boxplus)["input"]["malformed_messages"] == 1
    result = boxplus("rx", "-i", f"udp://:{port}", "-o", "-", "--timeout", 0.1, status=3)
    assert "no samples came" in result.stderr
