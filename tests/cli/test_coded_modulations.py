"""Multilevel coding, IDMA, RCM and the binary channels, as a user runs them."""
import math
import shlex

import numpy as np
import pytest

RCM = "--code ldgm:k=2048,n=2080,dv=1,z=32 --mod rcm:rate=1"
BOOK = "named:a14;named:regular-3-7;named:regular-3-25"


def sim(boxplus, options):
    return boxplus.json("sim", *shlex.split(options))


@pytest.mark.parametrize("channel, modulation, ber, information", [
    ("bsc:0.11", "bpsk", 0.11, 0.5001), ("bec:0.3", "qpsk", 0.15, 0.7),
    ("bac:0.05,t=3", "qpsk", 0.1, 0.5447), ("z:0.5", "bpsk", 0.25, 0.3113),
    ("bsc:1", "bpsk", 0, 1), ("bsc:0", "qpsk", 0, 1), ("z:1", "bpsk", 0.5, 0)])
def test_uncoded_bits_on_a_binary_channel(boxplus, channel, modulation, ber, information):
    [point] = sim(boxplus, f"--code uncoded:k=10007 --mod {modulation} --channel {channel} "
                           "--iterations 1 --frames 10")
    assert point["ber"] == pytest.approx(ber, rel=0.04)
    assert point["information"] == pytest.approx(information, abs=1e-4)


def test_a_sweep_of_erasures_crosses_the_threshold(boxplus):
    """That of the (3,6) code is 0.4294."""
    options = "--code named:regular-qc --channel bec --probability 0.4:0.05:0.45 --frames 8"
    points = sim(boxplus, options)
    assert [(point["probability"], point["fer"]) for point in points] == [(0.4, 0), (0.45, 1)]
    table = boxplus("sim", *options.split()).stdout.decode().splitlines()
    assert [line.split()[:2] for line in table[1:]] == [
        ["p", "info."], ["0.4000", "0.6000"], ["0.4500", "0.5500"]]


def test_the_rate_rule_gives_the_books_designs(boxplus):
    levels = boxplus.json("design", "multilevel", "--esn0=10.5", "--codes", BOOK, "--levels")
    assert [round(level["rate"], 2) for level in levels] == [0.57, 0.88, 0.88]
    assert [round(level["information"], 3) for level in levels] == [0.741, 0.997, 1]
    [design] = boxplus.json("design", "multilevel", "--esn0=9", "--codes", BOOK)
    assert design["code"] == "named:a14;named:regular-3-25;named:regular-3-25"
    assert design["bits"] == pytest.approx(2.01)


def test_a_strong_level_needs_no_code(boxplus):
    """The last level of 8-PSK is BPSK, which reaches a BER of 1e-6 at 10.53 dB."""
    levels = boxplus.json("design", "multilevel", "--esn0=12", "--margin=0", "--levels",
                          "--codes=named:regular;uncoded:k=6000")
    assert [level["rate"] for level in levels] == [0.5, 0.5, 1]
    assert levels[2]["esn0_db"] == pytest.approx(10.53, abs=0.05)


@pytest.mark.parametrize("link, esn0", [("--mod mlc-8psk", 10.5),
                                        ("--mod mlc-16qam --channel rayleigh", 17)])
def test_a_design_works_from_its_threshold_on(boxplus, link, esn0):
    codes = "ldpc:n=8192,z=64,dv=3,dc=6;ldpc:n=8192,z=64,dv=3,dc=16"
    [design] = boxplus.json("design", "multilevel", *link.split(), "--esn0", esn0, "--codes", codes)
    below, above = sim(boxplus, f"--code {design['code']} {link} --frames 4 "
                                f"--esn0 {design['esn0_db'] - 1},{design['esn0_db'] + 0.3}")
    assert (below["fer"], above["fer"]) == (1, 0)
    assert above["throughput"] == pytest.approx(design["bits"], abs=0.01)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_idma_needs_its_feedback(boxplus, channel):
    link = (f"--code named:idma-10,k=1024,z=32 --mod idma-bpsk:users=10 --channel {channel} "
            "--frames 1 --iterations 60")
    [point] = sim(boxplus, f"{link} --ebn0 3")
    assert (point["bits"], point["bit_errors"]) == (10240, 0)
    assert point["esn0_db"] == pytest.approx(3 + 10 * math.log10(0.5))
    assert sim(boxplus, f"{link} --ebn0 0.5 --detector-passes 1")[0]["ber"] > 0.05


def test_detect_takes_a_gain_for_each_user(boxplus):
    """Users at right angles do not hear each other."""
    np.array([1, 2j], np.complex64).tofile(boxplus.folder / "h")
    llrs = boxplus("detect", "--mod=idma-bpsk:users=2", "--n0=0.5", "--h=h", "-i", "-", "-o",
                   "-", stdin=np.array([0.5 - 1j], np.complex64).tobytes()).stdout
    assert np.frombuffer(llrs, np.float32) == pytest.approx([4, -16], rel=1e-4)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_throughput_follows_the_snr_and_stays_under_capacity(boxplus, channel):
    points = sim(boxplus, f"{RCM} --channel {channel} --increment 32 --iterations 8 "
                          "--esn0 14:4:26 --frames 4")
    limits = boxplus.json("design", "capacity", "--mod=gaussian", "--channel", channel,
                          "--esn0=14:4:26")
    rates = [point["throughput"] for point in points]
    assert rates == sorted(set(rates))
    for rate, limit in zip(rates, limits):
        assert 0.35 * limit["bits"] < rate < limit["bits"]


def test_a_biased_source_goes_faster_than_the_channel(boxplus):
    [point] = sim(boxplus, f"{RCM},p0=0.95 --increment 16 --iterations 8 --esn0 14 --frames 4")
    capacity = math.log2(1 + 10 ** 1.4)
    assert capacity < point["throughput"] < capacity / 0.2864


def test_rate_adaptation_counts_the_same_on_any_threads(boxplus):
    options = f"{RCM} --increment 100 --iterations 4 --esn0 20 --frames 70 --threads"
    one, three = (dict(sim(boxplus, f"{options} {count}")[0], seconds=0) for count in (1, 3))
    assert one == three


@pytest.mark.parametrize("arguments, message", [
    ("sim --channel bsc", "give one probability"),
    ("sim --channel bsc:1.5", "1.5"),
    ("sim --channel bac:0.1", "t is missing"),
    ("sim --channel bac:0.5,t=3", "cannot be 1.5"),
    ("sim --channel bsc:0.1 --ebn0 1", "no SNR"),
    ("sim --probability 0.1", "needs a binary channel"),
    ("sim --channel z:0.1 --mod 16qam", "bpsk or qpsk"),
    ("sim --ebn0 1 --mod mlc-8psk", "needs 3 codes"),
    ("sim --ebn0 1 --code uncoded:k=8;uncoded:k=8", "needs 1 code"),
    ("sim --ebn0 1 --mod mlc-qpsk --code uncoded:k=8;uncoded:k=9", "level 2 has n = 9"),
    ("sim --ebn0 1 --code a;b;c;d;e;f;g;h;i", "at most 8 codes"),
    ("sim --ebn0 1 --mod idma-bpsk", "users is missing"),
    ("sim --ebn0 1 --mod idma-bpsk:users=65", "65"),
    ("sim --ebn0 1 --mod idma-bpsk:users=2 --antennas 2x2", "one transmit antenna"),
    ("sim --ebn0 1 --mod idma-qpsk:users=2 --code uncoded:k=9", "whole symbols"),
    ("sim --ebn0 1 --mod idma-qpsk:users=2 --interleaver systematic", "none or random"),
    ("sim --ebn0 1 --mod idma-qpsk:users=64 --code uncoded:k=2000000", "64 users"),
    ("sim --ebn0 1 --mod rcm", "either rows or rate"),
    ("sim --ebn0 1 --mod rcm:rate=4", "leave no rows"),
    ("sim --ebn0 1 --mod rcm:rate=1,weights=2+0", "positive whole numbers"),
    ("sim --ebn0 1 --mod rcm:rate=1,weights=", "weights"),
    ("sim --ebn0 1 --mod rcm:rows=9,k=100", "must be the code's"),
    ("sim --ebn0 1 --mod rcm:rows=9 --code uncoded:k=7", "k is only 7"),
    ("sim --ebn0 1 --mod rcm:rows=9000000", "edges"),
    ("sim --ebn0 1 --mod rcm:rows=9 --code nr:bg=2,z=8", "information bits first"),
    ("sim --ebn0 1 --mod rcm:rows=9 --interleaver random", "must be none"),
    ("sim --ebn0 1 --mod rcm:rows=9 --pilots 4", "pilots"),
    ("sim --ebn0 1 --mod idma-qpsk:users=2 --stbc alamouti", "space-time"),
    ("sim --ebn0 1 --increment 10", "which is rcm"),
    ("design multilevel --esn0 0 --codes named:regular", "level 1 carries"),
    ("design multilevel --esn0 9 --mod bpsk", "mlc-qpsk to mlc-256qam"),
    ("design multilevel --esn0 9 --channel isi:1+1", "awgn or rayleigh")])
def test_bad_settings_are_named(boxplus, arguments, message):
    assert message in boxplus(*arguments.split(), status=2).stderr
