"""Density evolution and the designs built on it, against the literature and the simulator."""
import math
import os
import re

import numpy
import pytest

REGULAR = "--code ldpc:dv=3,dc=6"
slow_with_sanitizers = pytest.mark.skipif(bool(os.environ.get("BOXPLUS_SANITIZE")),
                                          reason="a whole search")


def design(boxplus, command):
    return boxplus.json("design", *command.split())


def threshold(boxplus, options):
    return design(boxplus, f"threshold {options}")[0]


def fractions(code):
    terms = re.search("lambda=([^,]*)", code).group(1).split("+")
    return {int(degree): float(share) for degree, share in (term.split(":") for term in terms)}


@pytest.mark.parametrize("options, published, tolerance", [
    (REGULAR, -20 * math.log10(0.8809), 0.005),
    (f"{REGULAR} --decoder min-sum", 1.70, 0.01),
    ("--code named:c3 --snr-mismatch 20", 0.91, 0.02),
    (f"{REGULAR} --snr-mismatch -2", 1.52, 0.02),
    (f"{REGULAR} --method ga", 1.10, 0.1),
    (f"{REGULAR} --method ga2 --snr-mismatch -2", 1.52, 0.1),
    (f"{REGULAR} --mod bpsk --channel rayleigh --levels 256", 3.06, 0.04),
    ("--code named:c1 --levels 256", 0.30, 0.02),
    ("--code named:awgn-scldgm --levels 256", 0.46, 0.04),
    ("--code ccsds:n=2048,k=1024 --levels 128", 0.63, 0.05),
])
def test_published_thresholds(boxplus, options, published, tolerance):
    assert threshold(boxplus, options)["ebn0_db"] == pytest.approx(published, abs=tolerance)


def test_cycle_codes_decode_as_soon_as_they_are_stable(boxplus):
    ours = threshold(boxplus, "--code ldpc:dv=2,dc=4 --levels 128")
    assert ours["stability_db"] == pytest.approx(10 * math.log10(2 * math.log(3)), abs=1e-3)
    assert ours["ebn0_db"] == pytest.approx(ours["stability_db"], abs=0.02)
    erased = threshold(boxplus, "--code ldpc:dv=2,dc=4 --channel bec")
    assert erased["erasures"] == pytest.approx(1 / 3)


@pytest.mark.parametrize("decoder, options", [
    ("exact:", "--snr-mismatch -2"),
    ("min-sum:scale=0.8,offset=0.1,", "--snr-mismatch 1"),
    ("exact:", "--mod 16qam --detector-period 1000"),
])
def test_early_iterations_match_a_simulation(boxplus, decoder, options):
    link = (f"--code ldpc:n=20000,dv=3,dc=6 --decoder {decoder}schedule=flooding --iterations 4 "
            f"--ebn0 {3.5 if '16qam' in options else 1.5} {options}")
    steps = design(boxplus, f"density {link}")
    simulated = boxplus.json("sim", *link.split(), "--frames", 24, "--threads", 1)[0]
    assert len(steps) == 4
    assert steps[-1]["ber"] == pytest.approx(simulated["ber"], rel=0.06)


def test_the_tolerated_range_ends_where_the_threshold_is_the_snr(boxplus):
    near, far = design(boxplus, f"tolerance {REGULAR} --ebn0 1.4,2")
    for end in ("least_mismatch_db", "most_mismatch_db"):
        ours = threshold(boxplus, f"{REGULAR} --snr-mismatch {near[end]}")
        assert ours["ebn0_db"] == pytest.approx(1.4, abs=0.01)
    assert far["most_mismatch_db"] is None and far["least_mismatch_db"] < -2.8


def test_mismatch_closes_the_tunnel_of_the_chart(boxplus):
    def narrowest(chart):
        inputs, checks = ([row[name] for row in chart] for name in ("input", "checks"))
        return min(numpy.interp(row["variables"], inputs, checks) - row["input"]
                   for row in chart[:-1])

    matched, wrong = (design(boxplus, f"density {REGULAR} --ebn0 1.3 --chart --snr-mismatch {db}")
                      for db in (0, -3))
    assert narrowest(wrong) < 0 < narrowest(matched)
    bits = design(boxplus, f"capacity --mod bpsk --esn0 {1.3 - 10 * math.log10(2)}")[0]["bits"]
    for chart in (matched, wrong):
        assert chart[0]["variables"] == pytest.approx(bits, abs=1e-3)
        assert (chart[0]["checks"], chart[-1]["checks"], chart[-1]["variables"]) == (0, 1, 1)


@pytest.mark.parametrize("options, top, field, published", [
    ("--erasures .48 --check-degree 6 --type a", 13, "rate", .4998),
    ("--erasures .48 --check-degree 6 --type b --degrees 4", 13, "rate", .4679),
    ("--erasures .48 --check-degree 6 --degrees 4", 8, "rate", .4926),
    ("--rate .5 --check-degree 7 --type a", 29, "erasures", .4910),
    ("--rate .5 --check-degree 6 --type b --degrees 4", 13, "erasures", .4424),
    ("--rate .5 --check-degree 8 --degrees 10", 23, "erasures", .4932),
])
def test_erasure_designs_have_their_published_threshold(boxplus, options, top, field, published):
    ours = design(boxplus, f"bec {options} -n 5000")[0]
    assert (max(fractions(ours["code"])), ours[field]) == (top, pytest.approx(published, abs=1e-4))
    analysed = threshold(boxplus, f"--code {ours['code']} --channel bec")
    assert analysed["erasures"] == pytest.approx(ours["erasures"], abs=1e-5)
    assert analysed["rate"] == pytest.approx(ours["rate"], abs=1e-5)


def test_a_sequence_approaches_capacity(boxplus):
    rows = design(boxplus, "bec --rate 1/2 --check-degree 6:1:13 -n 0")
    assert [row["max_degree"] for row in rows] == [8, 16, 30, 61, 121, 245, 493, 993]
    assert (rows[-1]["mu"], rows[-1]["delta_ratio"]) == pytest.approx((1.085, 2.02), abs=0.01)
    large = boxplus("design", "bec", "--rate", "1/2", "--check-degree", 13, "--json")
    assert b'"code": null' in large.stdout and "--degrees" in large.stderr


def test_published_bounds(boxplus):
    ours = design(boxplus, "awgn --bounds --variance 0.697 --check-degree 5")[0]
    assert (ours["lambda2"], ours["lambda3"]) == pytest.approx((.5123, .4877), abs=1e-3)
    assert design(boxplus, "awgn --bounds --variance 0.5 --check-degree 5")[0]["lambda3"] is None


@slow_with_sanitizers
def test_the_awgn_design_is_the_published_one_and_decodes(boxplus):
    ours = design(boxplus, "awgn --rate 1/2 --check-degree 6.743 -n 10000")[0]
    assert fractions(ours["code"]) == pytest.approx({2: .3021, 3: .2831, 8: .4148}, abs=0.004)
    assert ours["ebn0_db"] == pytest.approx(0.4668, abs=0.03)
    assert ours["gap_db"] == pytest.approx(ours["ebn0_db"] - 0.187, abs=1e-3)
    result = boxplus.json("sim", "--code", ours["code"], "--ebn0", 1.3, "--frames", 20)[0]
    assert result["ber"] < 1e-4


@slow_with_sanitizers
def test_a_robust_design_beats_the_published_matched_one_under_mismatch(boxplus):
    ours = design(boxplus, "robust --rate 1/2 --max-degree 8 --snr-mismatch 3 -n 5000")[0]
    matched = "ldpc:lambda=2:.30013+3:.28395+8:.41592,rho=6:.22919+7:.77081"
    own, other = (threshold(boxplus, f"--code {code} --snr-mismatch 3")["ebn0_db"]
                  for code in (ours["code"], matched))
    assert ours["rate"] == pytest.approx(0.5) and ours["ebn0_db"] == own < other - 0.1


@pytest.mark.parametrize("command, cause", [
    (f"threshold {REGULAR} --method guess", "de, ga, ga2, exit or joint"),
    (f"threshold {REGULAR} --method ga --snr-mismatch 1", "ga2"),
    (f"threshold {REGULAR} --method ga2 --decoder min-sum", "sum-product"),
    (f"threshold {REGULAR} --decoder amin", "amin"),
    (f"threshold {REGULAR} --levels 100", "power of 2"),
    (f"threshold {REGULAR} --channel quasi-static", "outage"),
    ("threshold --code ldpc:dv=6,dc=3", "check degree"),
    (f"tolerance {REGULAR} --ebn0 0.5", "below the threshold"),
    ("density --code named:awgn-scldgm --ebn0 1 --chart", "layers"),
    ("bec", "either"),
    ("bec --rate 0.8 --check-degree 6", "raise the check degree"),
    ("bec --erasures 0.1 --check-degree 6", "above 1/5"),
    ("bec --rate 0.1 --check-degree 30", "lower the check degree"),
    ("bec --rate 0.5 --check-degree 6 --degrees 13", "2 to 12"),
    ("bec --rate 0.5 --degrees many", "many"),
    ("bec --rate 0.5 -n 10", "too short"),
    ("awgn --rate 0.5 --max-degree 8 --check-degree 7", "either"),
    ("awgn --rate 0.5 --max-degree 31", "up to degree 30"),
    ("awgn --rate 0.9 --check-degree 4", "check degree"),
    ("robust --rate 0.5 --snr-mismatch 1:x", "-2:2"),
    ("robust --rate 0.5 --max-degree 3", "4 to 100"),
    ("robust", "rate"),
])
def test_impossible_requests_name_the_constraint(boxplus, command, cause):
    result = boxplus("design", *command.split(), status=2)
    assert cause in result.stderr and not result.stdout


def test_the_limit_of_several_users_is_that_of_their_sum_rate(boxplus):
    """At 0.2 bits their sum is all but Gaussian, and real: (2^0.4 - 1) / 0.4."""
    [row] = boxplus.json("design", "threshold", "--code=named:idma-4", "--mod=idma-bpsk:users=4",
                         "--method=exit", "--samples=1000")
    assert row["limit_db"] == pytest.approx(-0.976, abs=0.02)


@pytest.mark.parametrize("checks", ["8:0.6+9:0.369+28:0.031", "8:0.4+9:0.565+28:0.035"])
def test_checks_that_miss_the_rate_are_analysed_as_they_are_built(boxplus, checks):
    code = f"ldpc:n=6000,rate=1/2,dv=2:0.35+3:0.415+6:0.149+20:0.086,dc={checks}"
    [built] = boxplus.json("code", "info", code)
    profile = "+".join(f"{degree}:{count}/3000" for degree, count in built["check_degrees"].items())
    stated, true = (boxplus.json("design", "threshold", "--channel=bec", "--code", spec)[0]
                    for spec in (code, code.replace(checks, profile)))
    assert stated["erasures"] == pytest.approx(true["erasures"], abs=0.001)
