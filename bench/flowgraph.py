"""Times the receiver on one path: from a file, inside a flowgraph, or over loopback ZeroMQ.

Each path receives the default mode at Es/N0 5 dB, and its bytes are checked. The time is the wall
clock's, start-up included, and the best of three. It prints one JSON line, for compare.py.
"""
import argparse
import json
import os
import pathlib
import subprocess
import tempfile
import time

from gnuradio import blocks, boxplus, gr, zeromq

ESN0_DB = 5
PAYLOAD_BYTES = 3000000
# The sender's settings from docs/zeromq.md: samples in a message, and messages that may wait.
MESSAGE_SAMPLES = 65536
HIGH_WATER_MARK = 16


def record(payload: bytes, iq: pathlib.Path) -> None:
    sent = iq.with_name("sent")
    sent.write_bytes(payload)
    with subprocess.Popen(["boxplus", "tx", "-i", sent, "-o", "-"], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as transmitter:
        subprocess.run(["boxplus", "channel", "-i", "-", "-o", iq, "--esn0", str(ESN0_DB)],
                       stdin=transmitter.stdout, check=True, capture_output=True)


def time_program(source: str, output: pathlib.Path) -> float:
    start = time.perf_counter()
    subprocess.run(["boxplus", "rx", "-i", source, "-o", output], check=True, capture_output=True)
    return time.perf_counter() - start


def from_file(iq: pathlib.Path, output: pathlib.Path) -> float:
    return time_program(str(iq), output)


def in_flowgraph(iq: pathlib.Path, output: pathlib.Path) -> float:
    start = time.perf_counter()
    graph = gr.top_block()
    sink = blocks.file_sink(gr.sizeof_char, str(output))
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(iq)), boxplus.receiver(), sink)
    graph.run()
    sink.close()
    return time.perf_counter() - start


def over_zeromq(iq: pathlib.Path, output: pathlib.Path) -> float:
    """The program pulls from GNU Radio's own PUSH sink, which runs on another core."""
    graph = gr.top_block()
    sink = zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", hwm=HIGH_WATER_MARK)
    source = blocks.file_source(gr.sizeof_gr_complex, str(iq))
    source.set_min_output_buffer(MESSAGE_SAMPLES)
    graph.connect(source, sink)
    graph.start()
    try:
        return time_program(sink.last_endpoint().replace("tcp://", "zmq+pull://"), output)
    finally:
        graph.stop()
        graph.wait()


PATHS = {"file": from_file, "flowgraph": in_flowgraph, "zeromq": over_zeromq}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", choices=PATHS)
    path = parser.parse_args().path

    gr.logging().set_default_level(gr.log_levels.warn)  # its notes would go to standard output
    payload, times = os.urandom(PAYLOAD_BYTES), []
    with tempfile.TemporaryDirectory() as folder:
        iq, output = pathlib.Path(folder, "heard.cf32"), pathlib.Path(folder, "received")
        record(payload, iq)
        samples = iq.stat().st_size // gr.sizeof_gr_complex
        for _ in range(3):
            times.append(PATHS[path](iq, output))
            if output.read_bytes() != payload:
                raise SystemExit(f"{path}: the bytes received are not those sent")
    print(json.dumps({"name": f"rx-{path}", "rate": samples / min(times) / 1e6, "unit": "MS/s"}))


if __name__ == "__main__":
    main()
