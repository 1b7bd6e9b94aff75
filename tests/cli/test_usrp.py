"""uhd: endpoints, through the real libuhd and the virtual USRP.

Every device address here names the virtual type. UHD would search the network for any other.
"""
import contextlib
import os
import signal
import uuid

import pytest

from conftest import BUILD
from endpoints import payload, read_exactly, read_stats, running

MODULE = BUILD / "lib" / "boxplus" / "libboxplus_virtual_usrp.so"
pytestmark = pytest.mark.skipif(not MODULE.exists(), reason="built without the virtual USRP")
ENVIRONMENT = {**os.environ, "UHD_MODULE_PATH": str(MODULE), "UHD_LOG_CONSOLE_LEVEL": "error"}
TUNING = "--freq", "915M", "--gain", 30
DATA = payload(10000)


class Bench:
    """Two radios that hear only each other."""

    def __init__(self, boxplus):
        self.boxplus = boxplus
        self.address = f"uhd:type=boxplus_virtual,air={uuid.uuid4().hex}"
        (boxplus.folder / "in.bin").write_bytes(DATA)

    @contextlib.contextmanager
    def receiver(self, device="", *options):
        with running(self.boxplus, "rx", "-i", f"{self.address},log=rx.log{device}", "-o", "-",
                     "--stats", "rx.json", *TUNING, *options, env=ENVIRONMENT) as rx:
            rx.wait_for_message("receiving at")
            yield rx

    def send(self, device="", *options, status=0):
        return self.boxplus("tx", "-i", "in.bin", "-o", f"{self.address},log=tx.log{device}",
                            "--stats", "tx.json", *TUNING, *options, env=ENVIRONMENT, status=status)

    def log(self, end):
        return (self.boxplus.folder / f"{end}.log").read_text().splitlines()

    def counters(self, end):
        return read_stats(self.boxplus, f"{end}.json")["input" if end == "rx" else "output"]


@pytest.fixture
def bench(boxplus):
    return Bench(boxplus)


def test_a_file_crosses_with_every_setting_applied(bench):
    shared = "--rate", "2M", "--channels", 1, "--clock-source", "external", "--time-source", "gpsdo"
    with bench.receiver("", *shared, "--antenna", "TX/RX", "--freq", "915.01M") as rx:
        bench.send("", *shared, "--gain", 12.5)
        assert rx.finish() == DATA
    assert read_stats(bench.boxplus, "rx.json")["carrier_offset"] == pytest.approx(-0.01, abs=1e-4)
    references = ["clock source external", "time source gpsdo"]
    assert bench.log("rx") == [*references, "rx1 rate 2000000.000000", "rx1 antenna TX/RX",
                               "rx1 frequency 915010000.000000", "rx1 gain 30.000000",
                               "rx start now", "rx stop"]
    *settings, end = bench.log("tx")
    assert settings == [*references, "tx1 rate 2000000.000000", "tx1 frequency 915000000.000000",
                        "tx1 gain 12.500000", "tx burst now"]
    assert end.startswith("tx burst end") and 0.2 < float(end.split()[-1]) < 0.75


def test_rates_that_the_radios_cannot_reach_are_resampled(bench):
    with bench.receiver(",master_clock_rate=5e6", "--rate", "1.1M") as rx:
        sent = bench.send(",master_clock_rate=3.6e6", "--rate", "1.1M", "--mode", "256qam-7/8")
        assert rx.finish() == DATA
    assert "runs at 1000000 samples" in rx.messages and "runs at 1200000 samples" in sent.stderr
    stats = read_stats(bench.boxplus, "rx.json")
    assert abs(stats["clock_ppm"]) < 5 and stats["esn0_db"] > 30


def test_lone_packets_are_bursts_and_ctrl_c_stops_cleanly(bench):
    with (bench.receiver("", "--keep-listening") as rx,
          running(bench.boxplus, "tx", "-i", "-", "-o", f"{bench.address},log=tx.log", *TUNING,
                  env=ENVIRONMENT) as tx):
        for packet in (b"one", b"two"):
            tx.stdin.write(packet)
            assert read_exactly(rx.stdout, 3) == packet
        tx.finish(signal=signal.SIGINT)
        bench.send()
        assert read_exactly(rx.stdout, len(DATA)) == DATA
        rx.finish(signal=signal.SIGINT)
    bursts = [line.split(",")[0] for line in bench.log("tx") if "burst" in line]
    assert bursts == ["tx burst now", "tx burst end"] * 4
    assert bench.log("rx")[-1] == "rx stop"


def test_faults_are_counted_and_survived(bench):
    with bench.receiver(",overflow=100000,drop=120000") as rx:
        bench.send(",late=1", status=3)
        assert bench.counters("tx")["late_packets"] == 1
        bench.send(",underflow=95000,drop=110000", status=3)
        received = rx.finish(3)
    assert received[:3000] == DATA[:3000] and received[-1000:] == DATA[-1000:]
    assert "lost frame" in rx.messages and "overflows: 1" in rx.messages
    counters = bench.counters("rx")
    assert [counters[key] for key in ("overflows", "sequence_errors", "gaps")] == [1, 1, 2]
    assert [bench.counters("tx")[key] for key in ("underflows", "sequence_errors")] == [1, 1]


def test_an_unplugged_radio_fails_and_keeps_what_came(bench):
    with bench.receiver(",unplug=80000") as rx:
        assert "unplugged" in bench.send(",unplug=120000", status=1).stderr
        received = rx.finish(1)
    assert len(received) >= 3000 and DATA.startswith(received)
    assert "unplugged" in rx.messages


@pytest.mark.parametrize("options, status, cause", [
    (["--freq", "915M"], 2, "explicit frequency and gain"),
    (["--gain", 0], 2, "explicit frequency and gain"),
    ([*TUNING, "--freq", "10G"], 2, "the nearest is 6000000000 Hz"),
    ([*TUNING, "--gain", -5], 2, "from 0 to 89.75 dB"),
    ([*TUNING, "--rate", "50M"], 2, "its nearest is 24000000"),
    ([*TUNING, "--antenna", "RX2"], 2, "antenna"),
    ([*TUNING, "--channels", 2], 2, "no channel 2"),
    ([*TUNING, "--clock-source", "external"], 1, "does not lock"),
], ids=range(8))
def test_nothing_is_sent_with_a_setting_that_cannot_be_met(bench, options, status, cause):
    log = bench.boxplus.folder / "tx.log"
    log.touch()
    result = bench.boxplus("tx", "-i", "in.bin", "-o", f"{bench.address},log=tx.log,unlocked",
                           *options, env=ENVIRONMENT, status=status)
    assert cause in result.stderr
    assert "burst" not in log.read_text()


def test_two_streams_cross_on_two_channels(bench):
    with bench.receiver(",crosstalk=0.5", "--channels", "0,1", "--freq", "915.007M") as rx:
        bench.send("", "--mode", "2x2-16qam-1/2")
        assert rx.finish() == DATA
    offset = read_stats(bench.boxplus, "rx.json")["carrier_offset"]
    assert offset == pytest.approx(-7e3 / (1e6 / 256), abs=0.01)
