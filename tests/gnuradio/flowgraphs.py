"""Ways to build and run small flowgraphs."""
import contextlib
import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr

PATIENCE = 120  # seconds; only a flowgraph that hangs takes this long

SOURCES = {"u": (blocks.vector_source_b, np.uint8), "f": (blocks.vector_source_f, np.float32),
           "c": (blocks.vector_source_c, np.complex64)}
SINKS = {1: (blocks.vector_sink_b, np.uint8), 4: (blocks.vector_sink_f, np.float32),
         8: (blocks.vector_sink_c, np.complex64)}


def random_bytes(count, seed=1):
    return np.random.default_rng(seed).integers(0, 256, count, dtype=np.uint8)


def random_bits(count, seed=1):
    return random_bytes(count, seed) & 1


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def pdu(data, **metadata):
    dictionary = pmt.make_dict()
    for key, value in metadata.items():
        dictionary = pmt.dict_add(dictionary, pmt.intern(key), value)
    return pmt.cons(dictionary, pmt.init_u8vector(len(data), list(data)))


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def end_messages(block):
    """Tells a block what a message source tells it as it finishes."""
    post(block, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Stream:
    """What came out of a stream port."""

    def __init__(self, item_size):
        make, self.dtype = SINKS[item_size]
        self.sink = make()

    @property
    def data(self):
        return np.array(self.sink.data(), self.dtype)

    def tags(self, key):
        return [(t.offset, pmt.to_python(t.value)) for t in self.sink.tags() if str(t.key) == key]


class Messages:
    """What came out of a message port."""

    def __init__(self):
        self.sink = blocks.message_debug()

    def __len__(self):
        return self.sink.num_messages()

    def all(self):
        return [pmt.to_python(self.sink.get_message(i)) for i in range(len(self))]

    def payloads(self):
        return [bytes(pmt.u8vector_elements(pmt.cdr(self.sink.get_message(i))))
                for i in range(len(self))]


class Flowgraph:
    def __init__(self):
        self.top = gr.top_block()
        self.connect = self.top.connect

    def source(self, data, tags=(), repeat=False):
        make, dtype = SOURCES[data.dtype.kind]
        return make(data.astype(dtype).tolist(), repeat, 1, list(tags))

    def stream(self, block, port=0):
        stream = Stream(block.output_signature().sizeof_stream_item(port))
        self.connect((block, port), stream.sink)
        return stream

    def messages(self, block, port):
        messages = Messages()
        self.top.msg_connect(block, port, messages.sink, "store")
        return messages

    def run(self, chunk=100000000):
        """Runs until the flowgraph ends by itself, with at most `chunk` items in each call."""
        thread = threading.Thread(target=self.top.run, args=(chunk,), daemon=True)
        thread.start()
        thread.join(PATIENCE)
        assert not thread.is_alive(), "the flowgraph did not end"

    @contextlib.contextmanager
    def running(self):
        self.top.start()
        try:
            yield
        finally:
            self.top.stop()
            self.top.wait()


def through(data, *chain, tags=(), chunk=100000000):
    """Passes an array through a chain of blocks."""
    graph = Flowgraph()
    graph.connect(graph.source(data, tags), *chain)
    output = graph.stream(chain[-1])
    graph.run(chunk)
    return output
