"""What compare.py measures: each of our cases, what it stands beside, and the ratio we aim for.

A command prints a JSON line with a `rate` and its `unit`. In its words, {bench} is this folder,
{python} is this interpreter and {wifi} is an alist file of the 802.11n (1944,972) code.
"""
from typing import NamedTuple


class Comparison(NamedTuple):
    case: str  # as `boxplus bench` names it
    peer: str
    command: str
    target: float
    own_command: str = ""  # for a case that `boxplus bench` cannot run

    def ours(self) -> str:
        return self.own_command or f"boxplus bench {self.case} --json"


ITPP_WIFI = "peer_itpp_ldpc {wifi} 2 25"
ITPP_SOFT_4X4 = "peer_itpp_mimo log-map 4 9"
FLEXFRAMESYNC = "peer_liquid_flexframe"
RECEIVE = "{python} {bench}/flowgraph.py"
# As docs/zeromq.md advises, or the stock sender's page faults would set the pace.
KEEP_HEAP = "env MALLOC_TRIM_THRESHOLD_=67108864 MALLOC_MMAP_THRESHOLD_=4194304"

COMPARISONS = [
    Comparison("decode-wifi", "IT++, 802.11n", ITPP_WIFI, 700),
    Comparison("decode-default", "IT++, 802.11n", ITPP_WIFI, 500),
    Comparison("detect-4x4-sic-mmse", "IT++, hard sphere", "peer_itpp_mimo sphere 4 9", 50),
    Comparison("detect-2x2-app", "IT++, log-MAP", "peer_itpp_mimo log-map 2 9", 30),
    Comparison("detect-4x4-map-lsd", "IT++, log-MAP", ITPP_SOFT_4X4, 100),
    Comparison("detect-4x4-ml-lsd", "IT++, log-MAP", ITPP_SOFT_4X4, 100),
    Comparison("detect-4x4-k-best", "IT++, log-MAP", ITPP_SOFT_4X4, 1000),
    Comparison("rx-default", "liquid-dsp flexframesync", FLEXFRAMESYNC, 10),
    Comparison("rx-noise", "liquid-dsp flexframesync", FLEXFRAMESYNC, 10),
    Comparison("rx-de-qpsk", "liquid-dsp flexframesync", FLEXFRAMESYNC, 0.5),
    Comparison("rx-two-threads", "one thread", "boxplus bench rx-one-thread --json", 1.6),
    Comparison("rx-2x2", "GNU Radio ofdm_rx", "{python} {bench}/peer_gnuradio_ofdm.py", 5),
    Comparison("tx-default", "liquid-dsp flexframesync", FLEXFRAMESYNC, 10),
    Comparison("rx-flowgraph", "boxplus rx, file", f"{RECEIVE} file", 0.8, f"{RECEIVE} flowgraph"),
    Comparison("rx-zeromq", "boxplus rx, file", f"{RECEIVE} file", 0.8,
               f"{KEEP_HEAP} {RECEIVE} zeromq"),
    *(Comparison(f"trellis-{kind}", "scalar reference", f"boxplus bench scalar-{kind} --json", 6)
      for kind in ("coherent", "markov", "equaliser")),
    Comparison("rcm-check", "scalar reference", "boxplus bench scalar-rcm --json", 4),
    Comparison("link-noncoherent", "liquid-dsp flexframesync", FLEXFRAMESYNC, 0.5),
    Comparison("link-markov", "liquid-dsp flexframesync", FLEXFRAMESYNC, 0.5),
]
