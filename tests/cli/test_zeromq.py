"""ZeroMQ endpoints against GNU Radio's stock blocks, and against plain sockets."""
import contextlib
import ctypes
import signal
import struct
import time

import numpy as np
import pytest

from conftest import BUILD
from endpoints import (PATIENCE, SANITIZED, free_port, payload, read_exactly, read_stats, running,
                       transmit, wait_for)

zmq = pytest.importorskip("zmq")
PATTERNS = [("push", "pull"), ("pub", "sub"), ("rep", "req")]
DATA = payload(4000)
pytestmark = pytest.mark.usefixtures("built_with_zeromq")


@pytest.fixture
def stock():
    """GNU Radio's modules."""
    for module in ("blocks", "pdu", "zeromq"):
        pytest.importorskip(f"gnuradio.{module}")
    return pytest.importorskip("gnuradio")


@contextlib.contextmanager
def flowing(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


@pytest.fixture
def sockets():
    with zmq.Context() as context:
        context.setsockopt(zmq.RCVTIMEO, 1000 * PATIENCE)
        context.setsockopt(zmq.SNDTIMEO, 1000 * PATIENCE)
        yield context.socket
        context.destroy(linger=0)


def tag_header(first_item, tags=0):
    return struct.pack("=HBQQ", 0x5FF0, 1, first_item, tags)


def every_kind_of_pmt():
    pmt = pytest.importorskip("pmt")
    return [pmt.PMT_T, pmt.PMT_F, pmt.PMT_NIL, pmt.from_long(-3), pmt.from_long(2**40),
            pmt.from_complex(1j), pmt.intern("é"), pmt.to_pmt({"a": {"b": [1, 2.5]}}),
            pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.5)), pmt.make_vector(2, pmt.PMT_T),
            pmt.cons(pmt.PMT_T, pmt.PMT_F), pmt.init_u8vector(3, [1, 2, 3]),
            pmt.init_s16vector(1, [1]), pmt.init_u32vector(1, [1]), pmt.init_s64vector(1, [1]),
            pmt.init_f32vector(1, [1]), pmt.init_f64vector(1, [1]), pmt.init_c32vector(1, [1j]),
            pmt.init_c64vector(2, [1j, 2])]


@pytest.mark.parametrize("tags", [False, True])
@pytest.mark.parametrize("sink, source", PATTERNS)
def test_through_a_stock_flowgraph_that_holds_samples_back(boxplus, stock, sink, source, tags):
    ports = free_port(), free_port()
    graph = stock.gr.top_block()
    chain = [getattr(stock.zeromq, f"{source}_source")(8, 1, f"tcp://127.0.0.1:{ports[0]}", 10,
                                                       tags),
             stock.blocks.stream_to_vector(8, 4096), stock.blocks.vector_to_stream(8, 4096),
             stock.blocks.stream_to_tagged_stream(8, 1, 1000, "packet_len"),
             getattr(stock.zeromq, f"{sink}_sink")(8, 1, f"tcp://127.0.0.1:{ports[1]}", 10, tags)]
    graph.connect(*chain)
    with flowing(graph), running(boxplus, "rx", "-i", f"zmq+{source}://127.0.0.1:{ports[1]}", "-o",
                                 "-", "--stats", "stats.json") as rx:
        if sink == "pub":  # a stock publisher does not wait for its subscriber
            wait_until_connected(ports[1])
        boxplus("tx", "-i", "-", "-o", f"zmq+{sink}://:{ports[0]}" + "?tags" * tags, stdin=DATA)
        assert rx.finish() == DATA
    counters = read_stats(boxplus)["input"]
    assert (counters["gaps"], counters["malformed_messages"]) == (0, 0)


def wait_until_connected(port):
    def established():
        with open("/proc/net/tcp") as lines:
            return any(line.split()[1].endswith(f":{port:04X}") and line.split()[3] == "01"
                       for line in lines)

    wait_for(established)
    time.sleep(0.3)  # for the subscription to follow


def test_tags_of_every_kind_are_skipped(boxplus, stock):
    pmt = pytest.importorskip("pmt")
    tags = [stock.gr.tag_utils.python_to_tag((1000 * i, pmt.intern("key"), value, pmt.PMT_F))
            for i, value in enumerate(every_kind_of_pmt())]
    samples = np.frombuffer(transmit(boxplus, DATA), np.complex64)
    port, graph = free_port(), stock.gr.top_block()
    chain = [stock.blocks.vector_source_c(samples, False, 1, tags),
             stock.zeromq.push_sink(8, 1, f"tcp://127.0.0.1:{port}", 10, True)]
    graph.connect(*chain)
    with flowing(graph):
        result = boxplus("rx", "-i", f"zmq+pull://:{port}?tags", "-o", "-", "--stats", "stats.json")
    assert result.stdout == DATA
    assert read_stats(boxplus)["input"]["items"] == len(samples)


@pytest.mark.parametrize("sink, source", PATTERNS)
def test_pdus_to_and_from_stock_blocks(boxplus, stock, sink, source):
    pmt = pytest.importorskip("pmt")
    ports = free_port(), free_port()
    graph, store = stock.gr.top_block(), stock.blocks.message_debug()
    sender = getattr(stock.zeromq, f"{sink}_msg_sink")(f"tcp://127.0.0.1:{ports[0]}", 10)
    receiver = getattr(stock.zeromq, f"{source}_msg_source")(f"tcp://127.0.0.1:{ports[1]}", 10)
    idle = stock.pdu.pdu_remove(pmt.intern("unused"))  # a block runs only if it is connected
    graph.msg_connect(idle, "pdus", sender, "in")
    graph.msg_connect(receiver, "out", store, "store")
    metadata = pmt.make_dict()
    for i, value in enumerate(every_kind_of_pmt()):
        metadata = pmt.dict_add(metadata, pmt.intern(str(i)), value)
    messages = [b"a", DATA, b"", b"z"]
    with (flowing(graph),
          running(boxplus, "tx", "-i", f"zmq+{source}://:{ports[0]}?pdu", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", f"zmq+{sink}://:{ports[1]}?pdu",
                  stdin=tx.stdout)):
        if sink == "pub":
            wait_until_connected(ports[0])
        for message in messages:
            vector = pmt.init_u8vector(len(message), list(message))
            sender.to_basic_block()._post(pmt.intern("in"), pmt.cons(metadata, vector))
        wait_for(lambda: store.num_messages() == len(messages))
    received = [store.get_message(i) for i in range(len(messages))]
    assert all(map(pmt.is_pdu, received))
    assert [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in received] == messages


@pytest.mark.skipif(SANITIZED, reason="a sanitized library cannot be loaded into Python")
@pytest.mark.parametrize("tags", [False, True])
def test_two_antennas_are_vectors_of_two(stock, tags):
    """Through the C API, where the number of channels is a setting."""
    class Settings(ctypes.Structure):  # the start of bxp_endpoint_settings
        _fields_ = [("size", ctypes.c_size_t), ("content", ctypes.c_int),
                    ("channels", ctypes.c_uint)]

    class Chunk(ctypes.Structure):
        _fields_ = [("items", ctypes.c_void_p), ("count", ctypes.c_size_t),
                    ("flags", ctypes.c_bool * 2)]

    library = ctypes.CDLL(BUILD / "lib" / "libboxplus.so")
    library.bxp_sink_create.restype = library.bxp_source_create.restype = ctypes.c_void_p
    settings = ctypes.byref(Settings(ctypes.sizeof(Settings), 0, 2))
    ports, graph = (free_port(), free_port()), stock.gr.top_block()
    source = stock.zeromq.req_source(8, 2, f"tcp://127.0.0.1:{ports[0]}", 10, tags)
    split, join = stock.blocks.vector_to_streams(8, 2), stock.blocks.streams_to_vector(8, 2)
    sink = stock.zeromq.rep_sink(8, 2, f"tcp://127.0.0.1:{ports[1]}", 10, tags)
    graph.connect(source, split, (join, 1))
    graph.connect((split, 1), join, sink)
    sent, received, chunk = np.arange(4002, dtype=np.complex64).reshape(-1, 2), b"", Chunk()
    ours = [ctypes.c_void_p(create(name.encode(), settings, None)) for create, name in [
        (library.bxp_sink_create, f"zmq+rep://:{ports[0]}" + "?tags" * tags),
        (library.bxp_source_create, f"zmq+req://:{ports[1]}")]]
    with flowing(graph):
        assert library.bxp_sink_write(ours[0], sent.tobytes(), ctypes.c_size_t(2001), None) == 0
        while len(received) < sent.nbytes:
            library.bxp_source_read(ours[1], ctypes.c_double(PATIENCE), ctypes.byref(chunk),
                                    ctypes.c_size_t(ctypes.sizeof(chunk)), None)
            assert chunk.count
            received += ctypes.string_at(chunk.items, 16 * chunk.count)
    library.bxp_sink_destroy(ours[0])
    library.bxp_source_destroy(ours[1])
    assert received == sent[:, ::-1].tobytes()


@pytest.mark.parametrize("sink, source", PATTERNS)
def test_either_end_may_start_first_or_restart(boxplus, sink, source):
    port = free_port()
    sending = "tx", "-i", "-", "-o", f"zmq+{sink}://:{port}"
    receiving = "rx", "-i", f"zmq+{source}://:{port}", "-o", "-"
    with running(boxplus, *receiving, "--keep-listening") as rx:
        for data in (b"first", b"second"):
            boxplus(*sending, stdin=data)
            assert read_exactly(rx.stdout, len(data)) == data
        rx.finish(signal=signal.SIGINT)
    with running(boxplus, *sending) as tx:
        tx.stdin.write(b"early")
        with running(boxplus, *receiving) as rx:
            assert read_exactly(rx.stdout, 5) == b"early"
            rx.finish(3, signal.SIGINT)
        time.sleep(0.2)
        with running(boxplus, *receiving) as rx:
            tx.stdin.write(b"again")
            tx.finish()
            assert rx.finish(3) == b"again"
        assert "lost frame 0," in rx.messages


@pytest.mark.parametrize("sink, source", PATTERNS)
def test_a_slow_receiver_holds_the_sender_back(boxplus, tmp_path, sink, source):
    port, data = free_port(), payload(300000)  # far more IQ than every queue holds
    (tmp_path / "in.bin").write_bytes(data)
    no_ring = "?live=no" if source == "sub" else ""
    with (running(boxplus, "tx", "-i", "in.bin", "-o", f"zmq+{sink}://:{port}") as tx,
          running(boxplus, "rx", "-i", f"zmq+{source}://:{port}{no_ring}", "-o", "-") as rx):
        start = read_exactly(rx.stdout, 1)
        time.sleep(0.5)
        assert tx.process.poll() is None
        assert start + rx.finish() == data
        tx.finish()


def test_bad_messages_are_dropped_and_gaps_counted(boxplus, sockets):
    iq, sender = transmit(boxplus, DATA), sockets(zmq.PUSH)
    port = sender.bind_to_random_port("tcp://127.0.0.1")
    bad = [b"odd", iq[:800], tag_header(0)[:-1], tag_header(0) + b"1234",
           tag_header(0, 2**63) + bytes(4001), tag_header(0, 1) + bytes(8) + b"\x07" * 10**6,
           tag_header(0, 1) + bytes(8) + b"\x08\xff\xff\xff\xff", tag_header(0) + bytes(17 * 2**20)]
    with running(boxplus, "rx", "-i", f"zmq+pull://:{port}?tags", "-o", "-", "--stats",
                 "stats.json") as rx:
        for message in [tag_header(5) + bytes(80), tag_header(115) + iq[:8000], *bad,
                        tag_header(1115) + iq[8000:]]:
            sender.send(message)
        assert rx.finish() == DATA
    counters = read_stats(boxplus)["input"]
    assert [counters[key] for key in ("malformed_messages", "gaps", "gap_items")] == [8, 1, 100]


def test_a_restart_is_waited_out_but_a_spoilt_last_frame_ends_the_run(boxplus, sockets):
    sender = sockets(zmq.PUSH)
    port = sender.bind_to_random_port("tcp://127.0.0.1")
    first, second = (np.frombuffer(transmit(boxplus, DATA), np.complex64).copy() for _ in range(2))
    first[len(first) // 3:] = 0
    second[-14000:] = np.random.default_rng(1).normal(0, 0.2, 28000).astype("f4").view("c8")
    with running(boxplus, "rx", "-i", f"zmq+pull://:{port}", "-o", "-") as rx:
        sender.send(first)
        sender.send(second)
        assert rx.finish(3).count(DATA[:1000]) == 2
    assert rx.messages.count("lost the end") == 2


def test_a_stall_costs_nothing_and_a_held_back_tail_is_done_without(boxplus, sockets):
    iq, sender = transmit(boxplus, DATA), sockets(zmq.PUSH)
    port = sender.bind_to_random_port("tcp://127.0.0.1")
    with running(boxplus, "rx", "-i", f"zmq+pull://:{port}", "-o", "-") as rx:
        sender.send(iq[:80000])
        time.sleep(2.5)
        sender.send(iq[80000:-8 * 500])
        assert rx.finish() == DATA


def test_keyed_byte_streams_through_stock_blocks(boxplus, stock):
    ports, graph = (free_port(), free_port()), stock.gr.top_block()
    chain = [stock.zeromq.sub_source(1, 1, f"tcp://127.0.0.1:{ports[0]}", 10, False, -1, "in"),
             stock.zeromq.pub_sink(1, 1, f"tcp://127.0.0.1:{ports[1]}", 10, True, -1, "out")]
    graph.connect(*chain)
    with (flowing(graph),
          running(boxplus, "tx", "-i", f"zmq+sub://:{ports[1]}?key=out&tags", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", "-", stdin=tx.stdout) as rx):
        wait_until_connected(ports[1])
        boxplus("rx", "-i", "-", "-o", f"zmq+pub://:{ports[0]}?key=in",
                stdin=transmit(boxplus, DATA))
        assert read_exactly(rx.stdout, len(DATA)) == DATA


def test_a_peer_of_the_wrong_kind_does_not_end_the_link(boxplus, sockets):
    with sockets(zmq.PUB) as wrong:
        port = wrong.bind_to_random_port("tcp://127.0.0.1")
        with running(boxplus, "rx", "-i", f"zmq+pull://:{port}", "-o", "-") as rx:
            rx.wait_for_message("wrong kind")
            wrong.close()
            time.sleep(0.2)
            boxplus("tx", "-i", "-", "-o", f"zmq+push://:{port}", stdin=DATA)
            assert rx.finish() == DATA


def test_a_dropped_pdu_is_a_loss(boxplus, sockets):
    sender = sockets(zmq.PUSH)
    port = sender.bind_to_random_port("tcp://127.0.0.1")
    good = bytes.fromhex("07 06 0a 00 00000003 01 00 aabbcc")
    with (running(boxplus, "tx", "-i", f"zmq+pull://:{port}?pdu", "-o", "-") as tx,
          running(boxplus, "rx", "-i", "-", "-o", "-", stdin=tx.stdout) as rx):
        for message in (b"", good[:-1], good + b"x", good.replace(b"\x0a\x00", b"\x0a\x08"), good):
            sender.send(message)
        assert read_exactly(rx.stdout, 3) == b"\xaa\xbb\xcc"
        tx.process.stdout = None
        tx.finish(3, signal.SIGINT)
    assert "messages dropped: 4" in tx.messages


def test_a_key_leads_each_published_message(boxplus, sockets):
    port, subscriber = free_port(), sockets(zmq.SUB)
    subscriber.subscribe(b"iq")
    subscriber.connect(f"tcp://127.0.0.1:{port}")
    iq = transmit(boxplus, b"x", "--stream-id", 1)
    boxplus("tx", "-i", "sent.bin", "-o", f"zmq+pub://:{port}?key=iq&pad=5", "--stream-id", 1)
    received = b""
    while len(received) < len(iq) + 40:
        key, samples = subscriber.recv_multipart()
        assert key == b"iq"
        received += samples
    assert received == iq + bytes(40)


def test_a_dropping_publisher_waits_for_nobody(boxplus):
    boxplus("tx", "-i", "-", "-o", f"zmq+pub://:{free_port()}?drop", stdin=DATA, timeout=PATIENCE)


def test_two_antennas_cross_a_multipath_channel(boxplus):
    (boxplus.folder / "sent.bin").write_bytes(DATA)
    sent, heard, both = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}", "--antennas=2x2"
    with running(boxplus, "rx", "-i", f"zmq+pull://{heard}", "-o", "-", "--channels=0,1") as rx, \
            running(boxplus, "channel", "-i", f"zmq+pull://{sent}", "-o", f"zmq+push://{heard}",
                    both, "--multipath", 25, "--esn0", 12, "--cfo", 2):
        boxplus("tx", "-i", "sent.bin", "-o", f"zmq+push://{sent}", "--mode", "2x2-16qam-1/2")
        assert rx.finish() == DATA
