"""The codecs inside GNU Radio's own stream, tagged and async FEC blocks."""
import numpy as np
import pmt
import pytest
from gnuradio import blocks, boxplus, fec

from flowgraphs import Flowgraph, end_messages, pdu, post, random_bits, tag, through

WIFI, K, N = "wifi:n=1296,rate=2/3", 864, 1296


def encode(program, code, bits):
    return np.frombuffer(program("encode", "--code", code, "-i", "-", "-o", "-",
                                 stdin=bits.tobytes()), np.uint8)


def noisy(bits, sigma):
    """As the FEC API has it, bit 1 is +1."""
    return 2.0 * bits - 1 + np.random.default_rng(5).normal(0, sigma, len(bits))


def llrs(bits):
    return noisy(bits, 0.55) * 2 / 0.55 ** 2


def through_async(block, messages):
    graph = Flowgraph()
    output = graph.messages(block, "out")
    for message in messages:
        post(block, "in", message)
    graph.top.start()
    end_messages(block)
    graph.top.wait()
    return output


def soft_pdu(values):
    return pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(len(values), list(values)))


@pytest.mark.parametrize("code, k, threading, objects", [
    (WIFI, K, None, 1), (WIFI, K, "capillary", 2), (WIFI, K, "ordinary", 2),
    ("dvbs2:n=64800,rate=1/2", 32400, None, 1)])
def test_stream_blocks(program, code, k, threading, objects):
    bits = random_bits(4 * k)
    encoders = [boxplus.fec_encoder(code) for _ in range(objects)]
    sent = through(bits, fec.extended_encoder(encoders, threading, "11")).data
    assert np.array_equal(sent, encode(program, code, bits))
    decoders = [boxplus.fec_decoder(code) for _ in range(objects)]
    assert np.array_equal(through(llrs(sent), fec.extended_decoder(decoders, threading)).data, bits)


def test_sigma_scales_inputs_as_for_the_stock_decoder(program):
    code, bits = "wifi:n=1944,rate=1/2", random_bits(5 * 972)
    received = noisy(encode(program, code, bits), 0.77)
    decoded = through(received, fec.extended_decoder(boxplus.fec_decoder(code, sigma=0.77), None))
    assert np.array_equal(decoded.data, bits)
    unscaled = through(received, fec.extended_decoder(boxplus.fec_decoder(code), None))
    assert not np.array_equal(unscaled.data, bits)


def test_tagged_blocks_take_any_number_of_frames(program):
    def packets(frame):
        return [tag(0, "len", pmt.from_long(frame)), tag(frame, "len", pmt.from_long(3 * frame))]

    bits = random_bits(4 * K)
    encoder = fec.extended_tagged_encoder(boxplus.fec_encoder(WIFI), "11", "len")
    sent = through(bits, encoder, tags=packets(K))
    assert np.array_equal(sent.data, encode(program, WIFI, bits))
    assert sent.tags("len") == [(0, N), (N, 3 * N)]

    decoder = fec.extended_tagged_decoder(boxplus.fec_decoder(WIFI), lentagname="len")
    decoded = through(llrs(sent.data), decoder, tags=packets(N))
    assert np.array_equal(decoded.data, bits)
    assert decoded.tags("len") == [(0, K), (K, 3 * K)]


def test_tagged_blocks_take_long_frames_once_their_buffers_are_raised():
    code, bits = "dvbs2:n=64800,rate=1/2", random_bits(32400)
    encoder = fec.tagged_encoder(boxplus.fec_encoder(code), 1, 1, "len", 4050)
    to_soft = [blocks.char_to_float(1, 1 / 8), blocks.add_const_ff(-4)]
    decoder = fec.extended_tagged_decoder(boxplus.fec_decoder(code), lentagname="len", mtu=4050)
    for block in (encoder, to_soft[-1]):
        block.set_min_output_buffer(2 * 64800)
    output = through(bits, encoder, *to_soft, decoder, tags=[tag(0, "len", pmt.from_long(32400))])
    assert np.array_equal(output.data, bits)


# In floating point, 1304 * (864 / 1304) is less than 864.
@pytest.mark.parametrize("code, k", [(WIFI, K), (f"{WIFI},repeat=8", K)])
@pytest.mark.parametrize("packed", [False, True])
def test_async_blocks(program, code, k, packed):
    def as_sent(bits):
        return bytes(np.packbits(bits) if packed else bits)

    packets = [random_bits(frames * k, frames) for frames in [1, 3, 2]]
    coded = [encode(program, code, bits) for bits in packets]
    encoder = fec.async_encoder(boxplus.fec_encoder(code), packed, False, False)
    sent = through_async(encoder, [pdu(as_sent(bits)) for bits in packets])
    assert sent.payloads() == [as_sent(bits) for bits in coded]

    decoder = fec.async_decoder(boxplus.fec_decoder(code), packed, False)
    decoded = through_async(decoder, [soft_pdu(llrs(bits)) for bits in coded])
    assert decoded.payloads() == [as_sent(bits) for bits in packets]
    assert packed or all(meta["iterations"] >= 1 for meta, _ in decoded.all())


def test_a_packet_of_the_wrong_length_does_not_harm_the_next(program):
    bits = random_bits(K)
    coded = encode(program, WIFI, bits)
    encoder = fec.async_encoder(boxplus.fec_encoder(WIFI))
    sent = through_async(encoder, [pdu(bytes(bits[:100])), pdu(bytes(bits))])
    assert sent.payloads() == [b"", bytes(coded)]

    decoder = fec.async_decoder(boxplus.fec_decoder(WIFI))
    decoded = through_async(decoder, [soft_pdu(llrs(coded)[:-7]), soft_pdu(llrs(coded))])
    assert decoded.payloads()[1] == bytes(bits)
