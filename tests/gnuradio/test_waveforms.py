"""The modem blocks with several antennas, on OFDM and in the differential modes."""
import numpy as np
import pytest
from gnuradio import boxplus

from flowgraphs import Flowgraph, random_bytes, through

DATA = random_bytes(7000)
WIFI = "wifi:n=1944,rate=1/2"


def ports(signature):
    return range(signature.min_streams())


def chain(*blocks, chunk=100000000):
    """Passes DATA along, antenna by antenna, and gives the streams that left each block."""
    graph = Flowgraph()
    graph.connect(graph.source(DATA), blocks[0])
    for source, sink in zip(blocks, blocks[1:]):
        for port in ports(source.output_signature()):
            graph.connect((source, port), (sink, port))
    streams = [[graph.stream(block, port) for port in ports(block.output_signature()) or [0]]
               for block in blocks]
    graph.run(chunk)
    return streams


def interleaved(streams):
    return np.stack([stream.data for stream in streams], axis=1).tobytes()


@pytest.mark.parametrize("sender, antennas, options", [
    (dict(mode="2x2-16qam-1/2"), "2x2", dict(antennas=2)),
    (dict(mode="2x2-qpsk-1/2"), "2x3", dict(antennas=3, threads=2)),
    (dict(mode="4x4-qpsk-1/2"), "4x4", dict(link=boxplus.link(antennas="4x4", detector="k-best"))),
    (dict(mode="2x1-alamouti-16qam-1/2"), "2x1", {}),
    (dict(waveform="ofdm"), "1x2", dict(antennas=2)),
    (dict(link=boxplus.link(code=WIFI, antennas="2x2")), "2x2",
     dict(link=boxplus.link(code=WIFI, antennas="2x2")))])
def test_bytes_cross_multipath(sender, antennas, options):
    channel = boxplus.radio_channel(esn0_db=20, antennas=antennas, multipath=6, carrier_offset=1.4,
                                    clock_ppm=30, delay=500)
    *_, (output,) = chain(boxplus.transmitter(**sender), channel, boxplus.receiver(**options))
    assert bytes(output.data) == bytes(DATA)


def test_each_antenna_has_the_samples_of_the_program(program):
    transmitter = boxplus.transmitter("2x2-qpsk-1/2", idle_ms=0, stream_id=7)
    channel = boxplus.radio_channel(
        esn0_db=15, matrix=[[1, 0.3j], [-0.2, 1], [0.5, 0.5]], taps=np.array([1, 0, 0.3 - 0.2j]),
        multipath=2, skews=(0, 3, 1), phases_degrees="0,90,-45", gains_db=[0, -6, 2], doppler=1e-3)
    sent, heard = map(interleaved, chain(transmitter, channel, chunk=1001))
    assert sent == program("tx", "-i", "-", "-o", "-", "--mode", "2x2-qpsk-1/2", "--stream-id", 7,
                           stdin=bytes(DATA))
    assert heard == program(
        "channel", "-i", "-", "-o", "-", "--esn0", 15, "--matrix", "1,0.3j;-0.2,1;0.5,0.5",
        "--taps", "1,0,0.3-0.2j", "--multipath", 2, "--skews", "0,3,1", "--phases", "0,90,-45",
        "--gains", "0,-6,2", "--doppler", 1e-3, stdin=sent)


def test_a_burst_starts_on_every_antenna_at_the_time_given():
    transmitter = boxplus.transmitter("3x3-qpsk-1/2", idle_ms=0, padding=10)
    transmitter.set_start_time(7.25)
    antennas, = chain(transmitter)
    assert len(antennas) == 3
    for antenna in antennas:
        assert antenna.tags("tx_sob") == [(0, True)]
        assert antenna.tags("tx_time") == [(0, (7, 0.25))]
        assert antenna.tags("tx_eob") == [(len(antennas[0].data) - 1, True)]


def test_the_mode_keeps_its_antennas():
    transmitter = boxplus.transmitter("2x2-qpsk-1/2")
    transmitter.set_mode("2x2-qpsk-3/4")
    with pytest.raises(ValueError, match="4x4-qpsk-1/2.*2 transmit antennas"):
        transmitter.set_mode("4x4-qpsk-1/2")
    assert "2x2-qpsk-3/4" in boxplus.modes(2) and "2x2-qpsk-3/4" not in boxplus.modes(1)


def test_ofdm_offsets_are_in_subcarriers_and_in_hertz():
    output = through(DATA, boxplus.transmitter(waveform="ofdm"),
                     boxplus.radio_channel(waveform="ofdm", carrier_offset=1.5),
                     boxplus.receiver(sample_rate=256e3))
    assert bytes(output.data) == bytes(DATA)
    _, frame = output.tags("frame")[0]
    assert frame["carrier_offset"] == pytest.approx(1.5, abs=0.02)
    assert frame["carrier_offset_hz"] == pytest.approx(1500, abs=20)


@pytest.mark.parametrize("mode, air", [("de-qpsk-1/2", dict(esn0_db=5, phase_noise_degrees=10)),
                                       ("de-bpsk-1/2", dict(esn0_db=15, doppler=0.002))])
def test_differential_modes_need_no_steady_carrier(mode, air):
    output = through(DATA, boxplus.transmitter(mode, idle_ms=0, stream_id=1),
                     boxplus.radio_channel(**air), boxplus.receiver())
    assert bytes(output.data) == bytes(DATA)
