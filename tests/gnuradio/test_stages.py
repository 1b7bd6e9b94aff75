"""The blocks for single stages, against the program and against closed forms."""
import os

import numpy as np
import pmt
import pytest
from gnuradio import blocks, boxplus

from flowgraphs import Flowgraph, random_bits, random_bytes, tag, through, wait_until

WIFI, K, N = "wifi:n=648,rate=1/2", 324, 648
RANDOM_GRAPH = "ldpc:n=600,dv=3,dc=6"


def noisy_llrs(sent, sigma):
    return 2 / sigma ** 2 * (1.0 - 2 * sent + np.random.default_rng(2).normal(0, sigma, len(sent)))


def test_encoder_pads_its_last_frame_and_reads_only_the_lowest_bit(program):
    data = random_bytes(2 * K + 5)
    padded = np.concatenate([data & 1, np.zeros(K - 5, np.uint8)])
    expected = program("encode", "--code", WIFI, "-i", "-", "-o", "-", stdin=padded.tobytes())
    assert through(data, boxplus.encoder(WIFI)).data.tobytes() == expected


@pytest.mark.parametrize("code", [WIFI, RANDOM_GRAPH])
@pytest.mark.parametrize("chunk", [53, 100000])
def test_decoder_matches_the_program_even_on_frames_that_fail(program, code, chunk):
    llrs = noisy_llrs(through(random_bits(70 * K), boxplus.encoder(code)).data, 0.87)
    expected = program("decode", "--code", code, "-i", "-", "-o", "-", status=3,
                       stdin=llrs.astype(np.float32).tobytes())
    output = through(llrs, boxplus.decoder(code), chunk=chunk)
    assert output.data.tobytes() == expected
    offsets, converged = zip(*output.tags("converged"))
    assert offsets == tuple(range(0, len(expected), offsets[1]))
    assert set(converged) == {True, False}


def test_soft_outputs():
    sent = through(random_bits(3 * K), boxplus.encoder(WIFI)).data
    llrs = noisy_llrs(sent, 0.7)
    posterior, extrinsic = (through(llrs, boxplus.decoder(WIFI, "exact", output=output)).data
                            for output in ["posterior", "extrinsic"])
    assert np.array_equal(posterior < 0, sent) and not np.array_equal(llrs < 0, sent)
    assert posterior - extrinsic == pytest.approx(llrs, abs=1e-3)


@pytest.mark.parametrize("missing, frames", [(10, 3), (N - 3, 2)])
def test_a_last_frame_is_decoded_if_most_of_it_came(missing, frames):
    bits = random_bits(3 * K)
    llrs = noisy_llrs(through(bits, boxplus.encoder(WIFI)).data, 0.5)
    assert np.array_equal(through(llrs[:-missing], boxplus.decoder(WIFI)).data, bits[:frames * K])


def test_a_lone_frame_does_not_wait_for_a_batch():
    reader, writer = os.pipe()
    graph, decoder = Flowgraph(), boxplus.decoder(RANDOM_GRAPH)
    graph.connect(blocks.file_descriptor_source(4, reader), decoder)
    output = graph.stream(decoder)
    with graph.running(), open(writer, "wb", buffering=0) as pipe:
        pipe.write(np.full(600, 5, np.float32).tobytes())
        wait_until(lambda: len(output.data) >= 300)
    assert not output.data.any()


def test_mapper_has_the_labels_of_the_standard():
    bits = random_bits(4 * 5000)
    b = 1.0 - 2 * bits.reshape(-1, 4).T
    expected = (b[0] * (2 - b[2]) + 1j * b[1] * (2 - b[3])) / np.sqrt(10)
    assert through(bits, boxplus.mapper("16qam"), chunk=7).data == pytest.approx(expected, abs=1e-6)


def test_demapper_and_fading_channel_agree_with_the_closed_form():
    graph, n0 = Flowgraph(), 0.3
    mapper, channel = boxplus.mapper("qpsk"), boxplus.fading_channel("block:100", 1, "1x1", 1000)
    demapper = boxplus.demapper("qpsk")
    channel.set_n0(n0)
    demapper.set_n0(n0)
    graph.connect(graph.source(random_bits(2 * 20050)), mapper, channel, demapper)
    graph.connect((channel, 1), (demapper, 1))
    streams = [graph.stream(mapper), graph.stream(channel), graph.stream(channel, 1),
               graph.stream(demapper)]
    graph.run()
    s, y, h, llrs = (stream.data for stream in streams)
    assert len(s) == len(y) == len(h) == 20050
    assert len(set(h)) == 201
    assert np.var(y - h * s) == pytest.approx(n0, rel=0.05)
    matched = (np.conj(h) * y).view(np.float32)
    assert llrs == pytest.approx(2 * np.sqrt(2) / n0 * matched, abs=1e-3)


@pytest.mark.parametrize("modulation, n0", [("8psk", 0.15), ("64qam", 0.03)])
def test_a_chain_of_long_frames_does_not_depend_on_the_scheduler(modulation, n0):
    code, bits = "dvbs2:n=64800,rate=1/2", random_bits(2 * 32400)

    def run(chunk):
        graph = Flowgraph()
        chain = [boxplus.encoder(code), boxplus.mapper(modulation), boxplus.fading_channel(n0=n0),
                 boxplus.demapper(modulation, n0=n0), boxplus.decoder(code)]
        graph.connect(graph.source(bits, [tag(32400, "mark", pmt.PMT_T)]), *chain)
        llrs, output = graph.stream(chain[3]), graph.stream(chain[4])
        graph.run(chunk)
        assert np.array_equal(output.data, bits)
        assert output.tags("mark") == [(32400, True)]
        return llrs.data.tobytes()

    assert run(101) == run(100000)


@pytest.mark.parametrize("code, k", [("scldgm:k=8192,rate=1/2", 8192), (RANDOM_GRAPH, 300)])
def test_iterative_receiver_over_fading(code, k):
    graph, link, bits = Flowgraph(), boxplus.link(code=code, modulation="16qam"), random_bits(3 * k)
    channel = boxplus.fading_channel("rayleigh", 0.05)
    receiver = boxplus.iterative_receiver(link, 0.05)
    graph.connect(graph.source(bits), boxplus.coded_modulator(link), channel, receiver)
    graph.connect((channel, 1), (receiver, 1))
    output = graph.stream(receiver)
    graph.run()
    assert np.array_equal(output.data[:3 * k], bits)
    assert [converged for _, converged in output.tags("converged")] == [True] * 3


def over_channel(link, model, n0, bits, receiver, tells_channel=True):
    graph, channel = Flowgraph(), boxplus.fading_channel(model, n0, link=link)
    graph.connect(graph.source(bits), boxplus.coded_modulator(link), channel, receiver)
    if tells_channel:
        graph.connect((channel, 1), (receiver, 1))
    output = graph.stream(receiver)
    graph.run()
    return output.data


# The channel, whether the receiver is told its gains, and the settings of the detector.
DETECTED = [
    *(("rayleigh", True, dict(antennas="2x4", modulation="16qam", detector=detector))
      for detector in ["app", "sic-mmse", "k-best:16", "ml-lsd:16", "map-lsd:16", "ext-lsd:4"]),
    ("block:2", True, dict(antennas="2x1", stbc="alamouti")),
    ("block:2", True, dict(antennas="2x2", stbc="golden")),
    ("block:4", True, dict(antennas="3x1", stbc="ld-3x1")),
    ("quasi-static", False, dict(antennas="2x3", pilots="8", estimator="ls")),
    ("block:100", False, dict(antennas="2x1", stbc="alamouti", pilots="4,every=100")),
    ("phase-noise:5", False, dict(modulation="de-qpsk", channel="phase-noise:5")),
    ("unknown-phase", False, dict(modulation="de-8psk", detector="noncoherent")),
    ("isi:1+2+1", False, dict(channel="isi:1+2+1"))]


@pytest.mark.parametrize("model, tells_channel, options", [
    *DETECTED,
    ("clarke:0.01", False, dict(modulation="de-bpsk", channel="clarke:0.01", detector_period=1,
                                detector_passes=3, interleaver="degree")),
    ("awgn", False, dict(code=f"{WIFI};{WIFI};uncoded:k={N}", modulation="mlc-8psk")),
    ("rayleigh", True, dict(code=f"{WIFI},repeat={5 * N}", modulation="idma-bpsk:users=12")),
    ("awgn", False, dict(code="ldgm:k=512,n=528,dv=1", modulation="rcm:rate=2")),
    *((model, False, dict(modulation="bpsk", channel=model))
      for model in ["bsc:0.03", "bec:0.3", "bac:0.01,t=3", "z:0.1"])])
def test_each_system_carries_its_bits(model, tells_channel, options):
    link = boxplus.link(**{"code": WIFI, **options})
    bits, receiver = random_bits(3 * link.information_bits), boxplus.iterative_receiver(link, 0.01)
    assert np.array_equal(over_channel(link, model, 0.01, bits, receiver, tells_channel), bits)


def test_a_biased_source_crosses_where_a_uniform_one_would_not():
    bits = (np.random.default_rng(1).random(2048) < 0.05).astype(np.uint8)
    for p0, crosses in [(0.95, True), (0.5, False)]:
        link = boxplus.link(code="ldgm:k=2048,n=2112,dv=1", modulation=f"rcm:rate=8,p0={p0}")
        received = over_channel(link, "awgn", 0.01, bits, boxplus.iterative_receiver(link, 0.01))
        assert np.array_equal(received, bits) == crosses


def test_rcm_takes_only_the_symbols_that_it_needs():
    link = boxplus.link(code="ldgm:k=1024,n=1088,dv=3,z=16", modulation="rcm:rate=1,amplitude=7",
                        iterations=4)
    bits, random = random_bits(2 * 1024), np.random.default_rng(3)
    sent = through(bits, boxplus.coded_modulator(link)).data
    noise = random.normal(size=(len(sent), 2)) @ [1, 1j] / np.sqrt(2)

    def symbols_taken(heard, n0):
        output = through(heard, boxplus.iterative_receiver(link, n0, increment=32))
        assert np.array_equal(output.data, bits)
        return dict(output.tags("symbols"))

    weak, strong = (symbols_taken(sent + np.sqrt(n0) * noise, n0) for n0 in (0.05, 0.005))
    for start in 0, 1024:
        assert 1024 / np.log2(1 + 1 / 0.005) < strong[start] < weak[start] < link.vectors
    cut = (sent + np.sqrt(0.005) * noise).reshape(2, -1)
    cut[:, max(strong.values()):] = 100
    assert symbols_taken(cut.ravel(), 0.005) == strong
    with pytest.raises(ValueError, match="increment needs"):
        boxplus.iterative_receiver(increment=32)


@pytest.mark.parametrize("model, tells_channel, options", DETECTED)
def test_the_demapper_runs_each_detector(model, tells_channel, options):
    link = boxplus.link(code="uncoded:k=768", interleaver="none", **options)
    bits = random_bits(2 * link.information_bits)
    demapper = boxplus.demapper(n0=1e-4, frame_length=link.vectors, **options)
    assert np.array_equal(over_channel(link, model, 1e-4, bits, demapper, tells_channel) < 0, bits)


def test_a_channel_input_that_is_needed_is_asked_for():
    link = boxplus.link(code=WIFI, antennas="1x2")
    graph, receiver = Flowgraph(), boxplus.iterative_receiver(link)
    graph.connect(graph.source(random_bits(K)), boxplus.coded_modulator(link),
                  boxplus.fading_channel(link=link), receiver)
    graph.stream(receiver)
    with pytest.raises(ValueError, match="channel input"):
        graph.top.start()


def test_defaults_fit_together():
    bits = random_bits(8192)
    for chain in [(boxplus.coded_modulator, boxplus.fading_channel, boxplus.iterative_receiver),
                  (boxplus.encoder, boxplus.mapper, boxplus.fading_channel, boxplus.demapper,
                   boxplus.decoder)]:
        assert np.array_equal(through(bits, *[make() for make in chain]).data, bits)


@pytest.mark.parametrize("make, words", [
    (lambda: boxplus.encoder("wifi:n=1000,rate=1/2"), "1000"),
    (lambda: boxplus.encoder("no/such/file.alist"), "no/such/file.alist"),
    (lambda: boxplus.decoder(WIFI, decoder="guess"), "guess"),
    (lambda: boxplus.decoder(WIFI, iterations=-1), "iterations.*-1"),
    (lambda: boxplus.decoder(WIFI, output="soft"), "output.*soft"),
    (lambda: boxplus.mapper("17qam"), "17qam"),
    (lambda: boxplus.demapper("de-qpsk"), "de-qpsk"),
    (lambda: boxplus.demapper(antennas="2x2", stbc="golden", frame_length=7), "frame_length.*7"),
    (lambda: boxplus.demapper("idma-bpsk:users=2", frame_length=8), "iterative receiver"),
    (lambda: boxplus.demapper(n0=0), "n0"),
    (lambda: boxplus.demapper().set_n0(float("nan")), "n0.*nan"),
    (lambda: boxplus.iterative_receiver(boxplus.link(detector="psychic")), "psychic"),
    (lambda: boxplus.fading_channel("foggy"), "foggy"),
    (lambda: boxplus.radio_channel(taps="1,two"), "two"),
    (lambda: boxplus.transmitter("qpsk-9/8"), "qpsk-9/8"),
    (lambda: boxplus.transmitter().set_mode("fastest"), "fastest"),
    (lambda: boxplus.transmitter("qpsk-1/2", boxplus.link(code=WIFI)), "give it or them"),
    (lambda: boxplus.transmitter(waveform="fsk"), "fsk"),
    (lambda: boxplus.transmitter().set_start_time(-1), "start time.*-1"),
    (lambda: boxplus.radio_channel(antennas="2x2", skews=[1]), "skew.*2 receive antennas"),
    (lambda: boxplus.receiver(threads=0), "threads.*0"),
    (lambda: boxplus.receiver(boxplus.link(antennas="2x2"), antennas=3), "3 antennas.*2x2"),
    (lambda: boxplus.transmitter(amplitude=-1), "amplitude"),
    (lambda: boxplus.receiver(samples_per_symbol=0), "samples_per_symbol.*0"),
    (lambda: boxplus.fec_decoder(WIFI, sigma=-1), "sigma.*-1"),
])
def test_a_bad_setting_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
