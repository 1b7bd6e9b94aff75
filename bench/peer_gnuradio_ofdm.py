"""Times GNU Radio's ofdm_rx: one antenna, its default 64 subcarriers, and uncoded QPSK packets.

Its threads are held to one core and their CPU time is counted, so a busy machine does not slow it.
The packets are checked. It prints one JSON line, for compare.py.
"""
import json
import os
import time

from gnuradio import blocks, channels, digital, gr

PACKET_BYTES = 400
PACKETS = 500
BITS_PER_SYMBOL = 2
TAG = "length"


def record(payload: bytes) -> list[complex]:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(list(payload)),
                  blocks.stream_to_tagged_stream(gr.sizeof_char, 1, PACKET_BYTES, TAG),
                  digital.ofdm_tx(packet_length_tag_key=TAG, bps_payload=BITS_PER_SYMBOL),
                  channels.channel_model(noise_voltage=0.1, frequency_offset=0.002), sink)
    graph.run()
    return list(sink.data())


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    packet = os.urandom(PACKET_BYTES)
    samples = record(packet * PACKETS)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_c(samples),
                  digital.ofdm_rx(packet_length_tag_key=TAG, bps_payload=BITS_PER_SYMBOL), sink)
    start = time.process_time()
    graph.run()
    seconds = time.process_time() - start
    if bytes(sink.data()).count(packet) < 0.9 * PACKETS:
        raise SystemExit("ofdm_rx did not deliver the packets that were sent")
    print(json.dumps({"name": "ofdm_rx", "rate": len(samples) / seconds / 1e6, "unit": "MS/s"}))


if __name__ == "__main__":
    main()
