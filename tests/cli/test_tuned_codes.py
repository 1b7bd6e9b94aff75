"""The tuned SCLDGM family is part of the air format, and its error rates are the headline."""
import pytest

FINGERPRINTS = [
    ("k=1024,rate=1/4", "63d60d03095f95f0"),
    ("k=1024,rate=1/3", "c093aae020222c5f"),
    ("k=1024,rate=2/5", "867b9f9332f744cf"),
    ("k=1024,rate=1/2", "6882f40cb90539fd"),
    ("k=1024,rate=3/5", "11dc94f79fa5966c"),
    ("k=1024,rate=2/3", "62d50c05bd8976cc"),
    ("k=1024,rate=3/4", "a1830e18a1f09e1c"),
    ("k=1024,rate=5/6", "16b283efe987234a"),
    ("k=1024,rate=7/8", "ea8f9455423444ef"),
    ("k=2048,rate=1/4", "292d20ee5fef4422"),
    ("k=2048,rate=1/3", "4100776d8539252e"),
    ("k=2048,rate=2/5", "fc689a21c2687219"),
    ("k=2048,rate=1/2", "ca6e8dded6378117"),
    ("k=2048,rate=3/5", "f3e6c3c87543175d"),
    ("k=2048,rate=2/3", "5d776df0ab456650"),
    ("k=2048,rate=3/4", "f788c83094dc1a3e"),
    ("k=2048,rate=5/6", "78b8470674b6dc8f"),
    ("k=2048,rate=7/8", "36919c7b82895e20"),
    ("k=8192,rate=1/4", "d40a3f0f5cf50b01"),
    ("k=8192,rate=1/3", "ee6f93c5415fd4b2"),
    ("k=8192,rate=2/5", "612347debc4a425d"),
    ("k=8192,rate=1/2", "9dfe76d85de11884"),
    ("k=8192,rate=3/5", "20039e4d136ab830"),
    ("k=8192,rate=2/3", "d489e96bb093cd90"),
    ("k=8192,rate=3/4", "af52b00eb2e6c561"),
    ("k=8192,rate=5/6", "370381ae270b2e1b"),
    ("k=8192,rate=7/8", "167f4f72578f9f3d"),
    ("k=3000,rate=0.1", "f238d4904feade57"),
    ("k=9000,rate=0.55", "c2c83d0f139472b8"),
]


def test_the_graphs_never_change(boxplus):
    found = [(size, boxplus.json("code", "info", f"scldgm:{size}")[0]["fingerprint"])
             for size, _ in FINGERPRINTS]
    assert found == FINGERPRINTS


def frame_errors(boxplus, size, ebn0_db, frames):
    point, = boxplus.json("sim", "--code", f"scldgm:{size}", "--mod", "bpsk", "--ebn0", ebn0_db,
                          "--frames", frames, "--threads", 1)
    assert point["frames"] == frames
    return point["frame_errors"]


def test_the_default_code_loses_under_one_frame_in_a_hundred_at_0_9_db(boxplus):
    assert frame_errors(boxplus, "k=8192,rate=1/2", 0.9, 500) <= 1


# Each with the least Eb/N0 at which any binary code of its rate can work.
@pytest.mark.parametrize("rate, limit_db", [("1/10", -1.29), ("1/4", -0.79), ("2/5", -0.24),
                                            ("0.55", 0.42), ("3/4", 1.63), ("7/8", 2.84)])
def test_any_rate_works_within_a_decibel_of_capacity(boxplus, rate, limit_db):
    assert frame_errors(boxplus, f"k=9000,rate={rate}", limit_db + 1, 10) == 0
    assert frame_errors(boxplus, f"k=9000,rate={rate}", limit_db - 0.3, 1) == 1


# Midway between the rates that have a profile, or just short of one, in each class of length.
@pytest.mark.parametrize("k, gap_db", [(1024, 1.4), (3000, 1.1), (8192, 0.9)])
def test_rates_between_the_profiles_have_no_later_waterfall(boxplus, k, gap_db):
    for rate, limit_db in [(0.32, -0.55), (0.59, 0.63), (0.64, 0.9), (0.74, 1.55), (0.82, 2.23)]:
        assert frame_errors(boxplus, f"k={k},rate={rate}", limit_db + gap_db, 30) <= 1, rate
