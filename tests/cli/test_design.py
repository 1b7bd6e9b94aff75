"""EXIT analysis and code design, against the papers, capacity and simulation."""
import json

import pytest

MIMO = ["--antennas", "2x1", "--channel", "rayleigh"]
QUICK = ["--samples", 65536]


def threshold(boxplus, *options, method="exit"):
    return boxplus.json("design", "threshold", "--method", method, *options)[0]


@pytest.mark.parametrize("code, published", [
    ("scldgm:k=50000,rate=1/2,p=0.033,d1=3,d2=6,dp=6", 0.60),
    ("named:awgn-scldgm", 0.46),
    ("named:awgn-irregular-scldgm", 0.36),
    ("named:two-layer-ldgm", 0.43),
    ("ira:k=10000,rate=1/2,dv=3:0.668496+9:0.195654+24:0.13585", 0.41),
])
def test_published_thresholds(boxplus, code, published):
    found = threshold(boxplus, "--code", code, "--mod=bpsk", "--iterations=100", "--ber=2.5e-5")
    assert found["ebn0_db"] == pytest.approx(published, abs=0.05)


def test_the_area_under_a_detectors_curve_is_its_capacity(boxplus):
    limit = boxplus.json("design", "capacity", *MIMO, "--rate=1/2")[0]["ebn0_db"]
    rows = boxplus.json("design", "exit", *MIMO, *QUICK, "--ebn0", limit, "--points=11")
    curve = [row["detector"] for row in rows]
    assert curve == sorted(curve) and curve[-1] > curve[0] + 0.15
    assert (sum(curve) - (curve[0] + curve[-1]) / 2) / 10 == pytest.approx(0.5, abs=0.01)


def test_without_feedback_the_joint_method_is_density_evolution(boxplus):
    link = ["--code=ldpc:dv=3,dc=6", *MIMO]
    alone = threshold(boxplus, *link, "--levels=256", method="de")["ebn0_db"]
    once = threshold(boxplus, *link, "--detector-passes=1", method="joint")["ebn0_db"]
    assert once == pytest.approx(alone, abs=0.06)
    assert threshold(boxplus, *link, *QUICK, method="joint")["ebn0_db"] < alone - 0.3


def test_stability_in_fading_has_its_closed_form(boxplus):
    """lambda2 rho'(1) is 2.5, and the Bhattacharyya number is 1 / (1 + R Eb/N0)."""
    code = "--code=ldpc:lambda=2:0.5+6:0.5,rho=6"
    assert threshold(boxplus, code, *QUICK, "--mod=bpsk", "--channel=rayleigh")[
        "stability_db"] == pytest.approx(4.771, abs=0.05)


def test_a_trajectory_ends_where_the_threshold_says(boxplus):
    link = ["--code=ldpc:dv=3,dc=6", "--mod=de-qpsk", *QUICK]
    edge = threshold(boxplus, *link)["ebn0_db"]
    stuck, through = (boxplus.json("design", "exit", *link, "--trajectory", "--ebn0", edge + step)
                      for step in (-0.05, 0.05))
    assert stuck[-1]["ber"] > 0.01 and through[-1]["ber"] <= 1e-6
    assert all(row["ber_least"] <= row["ber"] <= row["ber_most"] for row in stuck)


def test_a_matched_code_beats_the_default_in_simulation(boxplus):
    link = ["--mod=de-qpsk", "--iterations=50"]
    [design] = boxplus.json("design", "optimize", *link, *QUICK, "-n", 8192, "--max-degree=6")
    assert design["limit_db"] < design["ebn0_db"] <= design["working_db"] < 1.5
    [info] = boxplus.json("code", "info", design["code"])
    assert (info["n"], info["k"]) == (8192, 4096) and ",z=64," in design["code"]
    run = ["sim", *link, "--frames=20", "--threads=1", "--ebn0", design["working_db"] + 0.6]
    assert boxplus.json(*run, "--code", design["code"])[0]["frame_errors"] <= 1
    assert boxplus.json(*run, "--code=scldgm:k=4096,rate=1/2")[0]["frame_errors"] == 20


def test_a_quasi_cyclic_design_works_under_intersymbol_interference(boxplus):
    [point] = boxplus.json("sim", "--code=named:isi-1-2-3-2-1", "--channel=isi:1+2+3+2+1",
                           "--ebn0=4.6", "--frames=2", "--threads=1")
    assert point["bit_errors"] == 0


def test_the_walk_suits_a_code_to_few_iterations(boxplus):
    link = ["--iterations=20", "--decoder=exact:schedule=flooding", "--ber=1e-4", *QUICK]
    [design] = boxplus.json("design", "optimize", *link, "-n", 4096)
    regular = threshold(boxplus, *link, "--code=ldpc:dv=3,dc=6", method="joint")
    assert design["working_db"] < regular["ebn0_db"] - 0.1


def test_a_design_for_min_sum_has_min_sums_threshold_and_works_there(boxplus):
    link = ["--decoder=min-sum:scale=1", "--mod=bpsk"]
    # The published threshold of the (3,6) code is 1.70 dB.
    regular = threshold(boxplus, *link, *QUICK, "--code=ldpc:dv=3,dc=6", method="joint")
    assert regular["ebn0_db"] == pytest.approx(1.70, abs=0.06)
    result = boxplus("design", "optimize", *link, *QUICK, "--max-degree=8", "--json")
    design = json.loads(result.stdout)
    assert design["working_db"] < 1.5 and not result.stderr
    assert design["trial_frames"] > 0 and design["trial_errors"] == 0
    assert "not Gaussian" in boxplus("design", "threshold", "--method=exit", *link, status=2).stderr


@pytest.mark.parametrize("circulant", [1, 16])
def test_a_design_that_fails_its_trial_says_so(boxplus, circulant):
    """The analysis averages over all fades, and a frame meets only two."""
    result = boxplus("design", "optimize", "--channel=block:512", "--rate=3/4", "-n", 2048, "-z",
                     circulant, *QUICK, "--quiet")
    assert result.stdout.startswith(b"ldpc:") and "warning: this code should work" in result.stderr


def test_what_the_analysis_sets_aside_is_named(boxplus):
    result = boxplus("design", "threshold", "--method=exit", "--code=ldpc:dv=3,dc=6", "--pilots=4",
                     "--channel=quasi-static", "--samples=1000")
    assert "without the pilots' energy" in result.stderr and "for rayleigh" in result.stderr


def test_an_exhaustive_search_finds_the_published_regular_code(boxplus):
    [design] = boxplus.json("design", "optimize", "--family=scldgm", "--method=exhaustive", *QUICK,
                            "-n", 32768, "--decoder=exact:schedule=flooding")
    assert ",d1=3,d2=6," in design["code"] and design["working_db"] < 0.55


@pytest.mark.parametrize("options, cause", [
    ("--rate 1.2", "the rate must be from 0.01 to 0.98, not 1.2"),
    ("--ebn0 0", "the capacity limit at rate 0.5 is 0.19 dB"),
    ("--rate 0.9 --max-check-degree 12", "the largest check degree must be from 30"),
    ("-n 1000 -z 64", "circulants of z = 64 must divide n = 1000"),
    ("-n 256 --max-degree 100", "with 128 checks the largest degree"),
    ("--family scldgm --rate 0.98", "too few for an outer code"),
    ("--family turbo", "the family must be"),
    ("--family scldgm --method lp", "must be evolution or exhaustive"),
    ("--code named:c1", "this command makes the code"),
    ("--mod rcm:rate=4", "design rcm"),
    ("--channel bsc:0.1", "no SNR"),
    ("--antennas 4x1 --channel rayleigh --detector sic-mmse --detector-passes 1",
     "at no SNR does this detector give"),
])
def test_an_impossible_request_names_its_constraint(boxplus, options, cause):
    result = boxplus("design", "optimize", "--samples=1000", *options.split(), status=2)
    assert cause in result.stderr and not result.stdout


def test_rcm_predicts_its_simulated_ber(boxplus):
    link = ["--code=uncoded:k=37000", "--mod=rcm:rate=7.4,p0=0.8", "--esn0=18"]
    predicted = boxplus.json("design", "rcm", *link)[-1]["ber"]
    simulated = boxplus.json("sim", *link, "--frames=1", "--iterations=30")[0]["ber"]
    assert predicted == pytest.approx(simulated, rel=0.3)


def test_rcm_threshold_lies_at_the_waterfall(boxplus):
    [found] = boxplus.json("design", "rcm", "--mod=rcm:rate=7.4")
    assert found["limit_db"] == pytest.approx(22.25, abs=0.01)
    before, after = boxplus.json("sim", "--code=named:rcm-ldgm", "--mod=rcm:rate=7.4", "--frames=1",
                                 f"--esn0={found['esn0_db'] - 0.3},{found['esn0_db'] + 0.5}")
    assert before["ber"] > 0.01 and after["ber"] < 1e-4
