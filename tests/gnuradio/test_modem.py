"""The transmitter, receiver and radio channel blocks."""
import os

import numpy as np
import pmt
import pytest
from gnuradio import blocks, boxplus

from flowgraphs import (Flowgraph, end_messages, pdu, post, random_bytes, tag, through, wait_until)

DATA = random_bytes(5000)
AIR = dict(esn0_db=6, carrier_offset=0.02, clock_ppm=40, delay=777, seed=3)
FASTEST = "256qam-7/8"


def transmit(data=DATA, tags=(), **settings):
    return through(data, boxplus.transmitter(idle_ms=0, **settings), tags=tags)


def receive(samples, tags=(), **settings):
    """Gives the PDUs of a receiver that has no stream outputs."""
    graph, receiver = Flowgraph(), boxplus.receiver(**settings)
    graph.connect(graph.source(samples, tags), receiver)
    pdus = graph.messages(receiver, "pdus")
    graph.run()
    return pdus


def time_value(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


@pytest.mark.parametrize("length", [0, 1, 5000])
def test_bytes_cross_a_channel_and_the_stream_ends(length):
    receiver = boxplus.receiver()
    output = through(DATA[:length], boxplus.transmitter(), boxplus.radio_channel(**AIR), receiver)
    assert bytes(output.data) == bytes(DATA[:length])
    stats = receiver.stats()
    assert (stats["streams_ended"], stats["lost_frames"], stats["lost_ends"]) == (1, 0, 0)


def test_the_samples_are_those_of_the_program(program):
    samples = transmit(stream_id=7).data.tobytes()
    assert program("tx", "-i", "-", "-o", "-", "--stream-id", 7, stdin=bytes(DATA)) == samples
    assert program("rx", "-i", "-", "-o", "-", stdin=samples) == bytes(DATA)


def test_results_do_not_depend_on_how_the_stream_is_cut():
    def run(chunk):
        graph = Flowgraph()
        chain = [boxplus.transmitter(idle_ms=0, stream_id=1), boxplus.radio_channel(**AIR),
                 boxplus.receiver(stats_interval=10000)]
        graph.connect(graph.source(DATA), *chain)
        streams = [graph.stream(block) for block in chain] + [graph.stream(chain[2], 1)]
        stats = graph.messages(chain[2], "stats")
        graph.run(chunk)
        assert bytes(streams[2].data) == bytes(DATA)
        return ([stream.data.tobytes() for stream in streams], streams[0].tags("tx_eob"),
                streams[2].tags("frame"), repr(stats.all()))

    assert run(37) == run(1000) == run(100000)


def test_long_frames_fit_default_buffers():
    link = boxplus.link(code="dvbs2:n=64800,rate=1/2", modulation="bpsk")
    output = through(DATA, boxplus.transmitter(link=link), boxplus.radio_channel(esn0_db=3),
                     boxplus.receiver(link=link))
    assert bytes(output.data) == bytes(DATA)


def test_only_a_live_receiver_hurries():
    data = random_bytes(25000)  # its samples all come at once, which is a backlog
    samples = transmit(data).data
    for live in [False, True]:
        receiver = boxplus.receiver(live=live)
        assert bytes(through(samples, receiver).data) == bytes(data)
        assert (receiver.stats()["hurried_frames"] > 0) == live


def test_a_code_that_differs_is_counted():
    samples = transmit(link=boxplus.link(code="wifi:n=1944,rate=1/2")).data
    receiver = boxplus.receiver(link=boxplus.link(code="wifi:n=1944,rate=2/3"))
    assert len(through(samples, receiver).data) == 0
    assert receiver.stats()["code_mismatches"] > 0


def test_two_links_share_a_flowgraph():
    graph, outputs = Flowgraph(), []
    for seed, mode in enumerate(["qpsk-1/2", FASTEST]):
        receiver = boxplus.receiver()
        graph.connect(graph.source(random_bytes(20000, seed)), boxplus.transmitter(mode), receiver)
        outputs.append(graph.stream(receiver))
    graph.run()
    for seed, output in enumerate(outputs):
        assert bytes(output.data) == bytes(random_bytes(20000, seed))


def test_pdus_keep_their_boundaries_and_the_last_comes_out():
    payloads = [bytes(random_bytes(length, length)) for length in [1, 0, 3000, 100, 100]]
    graph, transmitter, receiver = Flowgraph(), boxplus.transmitter(), boxplus.receiver()
    graph.connect(transmitter, boxplus.radio_channel(**AIR), receiver)
    pdus = graph.messages(receiver, "pdus")
    for payload in payloads:
        post(transmitter, "pdus", pdu(payload))
        post(transmitter, "pdus", pmt.intern("not a PDU"))
    end_messages(transmitter)
    graph.run()
    assert pdus.payloads() == payloads
    assert receiver.stats()["streams_ended"] == 1


@pytest.mark.parametrize("threads", [1, 3])
def test_a_lone_pdu_leaves_at_once_and_the_mode_changes(threads):
    graph, transmitter = Flowgraph(), boxplus.transmitter()
    receiver = boxplus.receiver(threads=threads)
    graph.connect(transmitter, boxplus.radio_channel(esn0_db=35, clock_ppm=20), receiver)
    pdus = graph.messages(receiver, "pdus")
    slowest = boxplus.modes()[0]
    requests = [pmt.intern(FASTEST), pmt.intern("no such mode"),
                pmt.cons(pmt.intern("mode"), pmt.intern(slowest)), pmt.to_pmt({"mode": "qpsk-1/2"})]
    with graph.running():
        for count, request in enumerate(requests, 1):
            post(transmitter, "mode", request)
            wait_until(lambda: transmitter.to_basic_block().empty_p(pmt.intern("mode")))
            post(transmitter, "pdus", pdu(b"ping"))
            wait_until(lambda: len(pdus) == count)
    assert pdus.payloads() == [b"ping"] * 4
    assert [meta["mode"] for meta, _ in pdus.all()] == [FASTEST, FASTEST, slowest, "qpsk-1/2"]


@pytest.mark.parametrize("fills_frame", [False, True])
def test_a_pause_in_the_stream_sends_what_is_held(fills_frame):
    typed = receive(transmit().data).payloads()[0] if fills_frame else b"typed slowly"
    reader, writer = os.pipe()
    graph, transmitter, receiver = Flowgraph(), boxplus.transmitter(), boxplus.receiver()
    graph.connect(blocks.file_descriptor_source(1, reader), transmitter, receiver)
    samples, pdus = graph.stream(transmitter), graph.messages(receiver, "pdus")
    with graph.running(), open(writer, "wb", buffering=0) as pipe:
        pipe.write(typed)
        wait_until(lambda: len(pdus) == 1 and samples.tags("tx_eob"))
    assert pdus.payloads() == [typed]


def test_tagged_packets_become_timed_bursts():
    lengths = {0: 10, 10: 2500, 2510: 2490}
    tags = [tag(start, "packet_len", pmt.from_long(n)) for start, n in lengths.items()]
    tags += [tag(10, "tx_time", time_value(7, 0.25)), tag(2510, "tx_mode", pmt.intern(FASTEST))]
    output = transmit(tags=tags, length_tag="packet_len", padding=50)

    starts = [offset for offset, _ in output.tags("tx_sob")]
    ends = [offset for offset, _ in output.tags("tx_eob")]
    assert len(starts) == 4  # the last holds the end mark
    assert starts + [len(output.data)] == [0] + [end + 1 for end in ends]
    assert output.tags("tx_time") == [(starts[1], (7, 0.25))]
    assert not output.data[ends[0] - 49:ends[0] + 1].any()
    assert np.abs(output.data.view(np.float32)).max() < 1

    pdus = receive(output.data)
    assert pdus.payloads() == [bytes(DATA[start:start + n]) for start, n in lengths.items()]
    assert [meta["mode"] for meta, _ in pdus.all()] == ["qpsk-1/2", "qpsk-1/2", FASTEST]


def test_pdus_describe_the_link():
    samples = through(transmit().data, boxplus.radio_channel(**AIR)).data
    tags = [tag(0, "rx_rate", pmt.from_double(2e6)), tag(100, "rx_time", time_value(50, 0.9999)),
            tag(200, "rx_time", pmt.intern("nonsense")), tag(9000, "rx_time", time_value(99, 0))]
    meta, _ = receive(samples, tags).all()[0]
    assert meta["esn0_db"] == pytest.approx(6, abs=0.5)
    assert meta["carrier_offset"] == pytest.approx(0.02, abs=1e-3)
    assert meta["carrier_offset_hz"] == pytest.approx(20000, abs=1e3)
    assert 1 <= meta["iterations"] <= 20
    assert meta["sample_index"] == pytest.approx(AIR["delay"], abs=100)
    assert meta["rx_time"] == (51, pytest.approx((meta["sample_index"] - 100) / 2e6 - 1e-4))


def test_a_long_message_leaves_in_pieces():
    samples = transmit(tags=[tag(0, "length", pmt.from_long(5000))], length_tag="length").data
    pdus = receive(samples, max_pdu_bytes=2500)
    assert b"".join(pdus.payloads()) == bytes(DATA)
    assert len(pdus) > 1 and all(meta["partial"] for meta, _ in pdus.all())


def test_a_lost_frame_is_tagged_and_spoils_only_its_own_pdu():
    tags = [tag(0, "length", pmt.from_long(4900)), tag(4900, "length", pmt.from_long(100))]
    samples = transmit(tags=tags, length_tag="length").data
    starts = through(samples, boxplus.receiver()).tags("frame")
    (gap, second), (after, third) = starts[1:3]
    samples[second["sample_index"]:third["sample_index"] - 100] = 0

    output = through(samples, boxplus.receiver())
    assert bytes(output.data) == bytes(DATA[:gap]) + bytes(DATA[after:])
    assert output.tags("lost_frames") == [(gap, 1)]
    assert receive(samples).payloads() == [bytes(DATA[4900:])]


def test_a_receiver_without_stream_outputs_reports_a_lost_end():
    graph, receiver = Flowgraph(), boxplus.receiver()
    graph.connect(graph.source(transmit().data[:50000]), receiver)
    stats = graph.messages(receiver, "stats")
    graph.run()
    assert (stats.all()[-1]["samples"], stats.all()[-1]["lost_ends"]) == (50000, 1)


def test_equalised_symbols_sit_on_the_constellation():
    graph, receiver = Flowgraph(), boxplus.receiver()
    graph.connect(graph.source(DATA), boxplus.transmitter(),
                  boxplus.radio_channel(esn0_db=20, carrier_offset=0.03, gain_db=-30), receiver)
    graph.stream(receiver)
    symbols = graph.stream(receiver, 1)
    graph.run()
    errors = np.abs(symbols.data.view(np.float32)) - np.sqrt(0.5)
    assert 2 * np.mean(errors ** 2) == pytest.approx(0.01, rel=0.3)


def test_frames_that_fail_still_show_their_symbols():
    graph, receiver = Flowgraph(), boxplus.receiver()
    graph.connect(graph.source(DATA), boxplus.transmitter(FASTEST),
                  boxplus.radio_channel(esn0_db=10), receiver)
    output, symbols = graph.stream(receiver), graph.stream(receiver, 1)
    graph.run()
    assert len(output.data) == 0
    assert [frame["mode"] for _, frame in symbols.tags("frame")] == [FASTEST] * 2


def test_a_flowgraph_can_run_again():
    graph, receiver = Flowgraph(), boxplus.receiver()
    source = graph.source(DATA)
    graph.connect(source, boxplus.transmitter(), boxplus.radio_channel(**AIR), receiver)
    pdus = graph.messages(receiver, "pdus")
    for _ in range(2):
        graph.run()
        source.rewind()
    assert b"".join(pdus.payloads()) == bytes(DATA) * 2


def test_pdus_and_a_stream_share_a_transmitter():
    transmitter = boxplus.transmitter()
    post(transmitter, "pdus", pdu(b"first", tx_time=time_value(3, 0.5)))
    output = through(DATA, transmitter)
    assert output.tags("tx_time") == [(0, (3, 0.5))]
    first, *rest = receive(output.data).payloads()
    assert (first, b"".join(rest)) == (b"first", bytes(DATA))


def test_the_channel_gives_back_every_sample_and_follows_its_slider():
    channel = boxplus.radio_channel(esn0_db=30, signal_power=1)
    channel.set_esn0_db(10)
    output = through(np.ones(50001, np.complex64), channel).data
    assert len(output) == 50001
    assert np.var(output) == pytest.approx(0.2, rel=0.05)  # two samples a symbol
