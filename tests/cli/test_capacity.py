"""`design capacity` against closed forms, numpy and published limits."""
import csv
import io
import math

import numpy as np
import pytest


def capacity(boxplus, options):
    return boxplus.json("design", "capacity", *options.split())[0]


@pytest.mark.parametrize("options, published, tolerance", [
    ("--mod bpsk --rate 1/2", 0.187, 0.001),
    ("--mod de-8psk --rate 3/4", 3.665, 0.002),
    ("--antennas 2x1 --channel rayleigh --rate 1/2", 3.25, 0.03),
    ("--channel isi:1+1 --mod bpsk --rate 1/2", 0.82, 0.04),
    ("--mod gaussian --bits 2 --antennas 2x2 --channel quasi-static", 10.6, 0.1),
    ("--stbc golden --antennas 2x2 --channel rayleigh --rate 1/2", 1.43, 0.05),
])
def test_published_limits(boxplus, options, published, tolerance):
    assert capacity(boxplus, options)["ebn0_db"] == pytest.approx(published, abs=tolerance)


def test_gaussian_symbols_meet_shannon(boxplus):
    entropy = -0.8 * math.log2(0.8) - 0.2 * math.log2(0.2)
    biased = capacity(boxplus, "--mod gaussian --bits 7.4 --p0 0.8")
    assert biased["esn0_db"] == pytest.approx(10 * math.log10(2 ** (7.4 * entropy) - 1), abs=1e-3)
    users = capacity(boxplus, "--mod bpsk --users 30 --rate 0.05")
    assert users["symbols"] == "gaussian"
    assert users["ebn0_db"] == pytest.approx(10 * math.log10((2 ** 3 - 1) / 3), abs=1e-3)


def test_ergodic_capacity_matches_numpy(boxplus):
    fades = np.random.default_rng(1).normal(size=(50000, 2, 3, 2)) @ [1, 1j] / math.sqrt(2)
    gram = np.eye(2) + 10 / 3 * fades @ fades.conj().transpose(0, 2, 1)
    ours = capacity(boxplus, "--mod gaussian --antennas 3x2 --channel rayleigh --esn0 10")
    assert ours["bits"] == pytest.approx(np.log2(np.linalg.det(gram).real).mean(), abs=0.02)


def test_space_time_codes_lose_what_theory_says(boxplus):
    def bits(options):
        return capacity(boxplus, f"--mod gaussian --channel rayleigh --esn0 20 {options}")["bits"]

    assert bits("--antennas 2x1 --stbc alamouti") == pytest.approx(bits("--antennas 2x1"))
    assert bits("--antennas 2x2 --stbc golden") == pytest.approx(bits("--antennas 2x2"))
    assert bits("--antennas 3x1 --stbc ld-3x1") == pytest.approx(6.25, abs=0.05)
    coded, combined = (capacity(boxplus, f"--mod bpsk --channel rayleigh --rate 1/2 {options}")
                       for options in ("--antennas 2x2 --stbc alamouti", "--antennas 1x4"))
    assert coded["ebn0_db"] == pytest.approx(combined["ebn0_db"], abs=0.03)


def test_outage_matches_the_closed_form(boxplus):
    gain = 2 * (2 ** 2 - 1) / 100
    ours = capacity(boxplus, "--rate 1/2 --antennas 2x1 --channel quasi-static --esn0 20")
    assert ours["gaussian_outage"] == pytest.approx(1 - (1 + gain) * math.exp(-gain), rel=0.01)
    assert 1.1 < ours["outage"] / ours["gaussian_outage"] < 1.6


def pam_levels(esn0_db):
    """The information in the sign of 16-QAM's axis, in its other bit alone, and in both."""
    deviation = math.sqrt(10 ** (-esn0_db / 10) / 2)
    samples = np.linspace(-4, 4, 4001)
    points = np.array([1, 3, -1, -3]) / math.sqrt(10)
    likelihoods = np.exp(-((samples - points[:, None]) / deviation) ** 2 / 2)
    likelihoods /= likelihoods.sum(axis=1, keepdims=True)

    def information(given):
        return (given * np.log2(given / given.mean(axis=0))).sum(axis=1).mean()

    pairs = likelihoods.reshape(2, 2, -1)
    return [information(given) for given in (pairs.mean(axis=1), pairs.mean(axis=0), likelihoods)]


def test_levels_and_bicm_match_numpy(boxplus):
    sign, size, both = pam_levels(6)
    for option, last in [("", both - sign), ("--bicm", size)]:
        ours = capacity(boxplus, f"--mod 16qam --esn0 6 --levels {option}")
        levels = [ours[f"level_{level}"] for level in range(1, 5)]
        assert levels == pytest.approx([sign, sign, last, last], abs=1e-4)
        assert ours["bits"] == pytest.approx(sum(levels))
    natural = capacity(boxplus, "--mod 16qam --esn0 6 --levels --natural")
    assert natural["bits"] == pytest.approx(2 * both, abs=1e-4)
    assert natural["level_1"] < size < sign < natural["level_4"]


def test_set_partitioned_8psk(boxplus):
    ours = capacity(boxplus, "--mod 8psk --esn0 9 --levels --natural")
    assert [ours[f"level_{i}"] for i in (1, 2, 3)] == pytest.approx([0.560, 0.980, 1], abs=1e-3)


def test_a_sweep_is_one_table(boxplus):
    text = boxplus("design", "capacity", "--esn0", "-50:100:150", "--csv").stdout.decode()
    bits = [float(row["bits"]) for row in csv.DictReader(io.StringIO(text))]
    assert bits == pytest.approx([1e-5 / math.log(2), 2, 2], rel=0.02)
    assert len(boxplus("design", "capacity", "--esn0", "0,1").stdout.splitlines()) == 3


@pytest.mark.parametrize("options, cause", [
    ("", "--rate"),
    ("--rate 1", "less than 2 bits"),
    ("--rate 1/2 --bits 1", "not both"),
    ("--mod gaussian --rate 1/2", "--bits"),
    ("--mod 9psk --rate 1/2", "9psk"),
    ("--rate 1/2 --channel fog", "fog"),
    ("--rate 1/2 --stbc golden --antennas 3x3", "antennas"),
    ("--rate 1/2 --users 65", "1 to 64"),
    ("--rate 1/2 --users 2 --antennas 2x2", "one antenna"),
    ("--rate 1/2 --p0 1", "p0"),
    ("--rate 1/2 --outage 0", "outage"),
    ("--rate 1/2 --esn0 3", "quasi-static"),
    ("--rate 1/2 --mod 64qam --antennas 4x4 --levels", "at most 16 bits"),
    ("--rate 1/2 --csv --json", "not both"),
])
def test_bad_requests_name_the_cause(boxplus, options, cause):
    result = boxplus("design", "capacity", *options.split(), status=2)
    assert cause in result.stderr and not result.stdout
