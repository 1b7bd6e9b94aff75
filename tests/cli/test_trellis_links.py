"""Whole links over channels with memory, and what they refuse."""
import pytest

SHORT = ("--code", "named:regular,n=2048,z=64", "--threads", 1)


def simulate(boxplus, *options, frames=8):
    return boxplus.json("sim", *options, "--frames", frames)[0]


@pytest.mark.parametrize("mod, channel, detector, ebn0", [
    ("de-bpsk", "awgn", "coherent", 3.5),
    ("de-8psk", "unknown-phase", "noncoherent", 5.5),
    ("de-16qam", "phase-noise:2", "markov", 7),
    ("de-qpsk", "phase-noise:10,cfo=0.002", "markov", 4.5),
    ("de-qpsk", "clarke:0.01", "markov", 9),
    ("de-qpsk", "clarke:0.01,known=yes", "coherent", 9),
    ("qpsk", "phase-noise:10,known=yes", "app", 2.5),
    ("qpsk", "isi:1+2+1", "equaliser", 5),
    ("de-qpsk", "isi:1+j", "equaliser", 5.5),
])
def test_the_channel_picks_a_detector_that_works(boxplus, mod, channel, detector, ebn0):
    link = (*SHORT, "--mod", mod, "--channel", channel, "--ebn0", ebn0)
    chosen, named = simulate(boxplus, *link), simulate(boxplus, *link, "--detector", detector)
    assert chosen["frame_errors"] == 0
    assert chosen["mean_iterations"] == named["mean_iterations"]


@pytest.mark.parametrize("detector, works", [
    ("markov:level=estimate", True), ("multi-trellis", True), ("finite-memory", True),
    ("coherent", False), ("noncoherent", False)])
def test_ten_degrees_of_phase_noise_at_5_db(boxplus, detector, works):
    result = simulate(boxplus, "--code", "named:de12-qc", "--mod", "de-qpsk", "--channel",
                      "phase-noise:10", "--esn0", 5, "--detector", detector, "--iterations", 30,
                      frames=4)
    assert result["frame_errors"] == (0 if works else 4)


@pytest.mark.parametrize("channel", ["phase-noise:10", "clarke:0.01"])
@pytest.mark.parametrize("detector", ["markov", "multi-trellis", "finite-memory"])
def test_a_clean_signal_does_not_make_a_detector_too_sure(boxplus, channel, detector):
    result = simulate(boxplus, *SHORT, "--mod", "de-qpsk", "--channel", channel, "--detector",
                      detector, "--ebn0", 60)
    assert result["frame_errors"] == 0


@pytest.mark.parametrize("mod, taps", [("qpsk", "9" + "+0" * 11 + "+4"), ("16qam", "9+0+0+4j"),
                                       ("256qam", "9+4j")])
def test_the_largest_equalisers_undo_their_channel(boxplus, mod, taps):
    result = simulate(boxplus, "--code", "named:regular,n=96,girth=4", "--mod", mod, "--channel",
                      f"isi:{taps}", "--ebn0", 40, frames=1)
    assert result["bit_errors"] == 0


def test_detector_passes_are_capped(boxplus):
    link = (*SHORT, "--mod", "de-qpsk", "--ebn0", 3.1)
    once = simulate(boxplus, *link, "--detector-passes", 1)
    assert once["bit_errors"] == simulate(boxplus, *link, "--detector-period", 100)["bit_errors"]
    assert once["frame_errors"] > 4
    assert simulate(boxplus, *link, "--detector-passes", 20)["frame_errors"] == 0


@pytest.mark.parametrize("options, message", [
    ("--mod de-64qam", "de-8psk, de-16qam"),
    ("--mod de-qpsk --antennas 2x2", "1 transmit antenna, not 2"),
    ("--mod de-qpsk --antennas 1x2 --channel clarke:0.01", "1x1 antennas, not 1x2"),
    ("--mod de-qpsk --detector app", "one of coherent, noncoherent"),
    ("--mod de-qpsk --detector noncoherent:65", "from 1 to 64, not '65'"),
    ("--mod de-qpsk --detector noncoherent:4,phases=4", "phases is given twice"),
    ("--mod de-qpsk --detector multi-trellis:3", "from 1 to 2, not '3'"),
    ("--mod de-qpsk --detector finite-memory:7", "from 1 to 6, not '7'"),
    ("--mod de-16qam --detector finite-memory", "not 'finite-memory'"),
    ("--mod de-16qam --detector markov:level=estimate", "steady envelope"),
    ("--mod de-qpsk --detector markov:doppler=0.1,phase-noise=1", "not both"),
    ("--mod de-qpsk --detector markov:doppler=0.1,rings=16,phases=64", "4096 states"),
    ("--channel phase-noise:10", "use a differential modulation"),
    ("--channel phase-noise", "as in phase-noise:10"),
    ("--channel clarke:2", "from 0 to 0.5, not '2'"),
    ("--channel isi", "give taps"),
    ("--channel isi:1+", "give taps"),
    ("--channel isi:1+(2", "not '1+(2'"),
    ("--channel isi:1+nan", "give taps"),
    ("--channel isi:1,2,1", "'2' is not of the form"),
    ("--channel isi:0+0", "above 0"),
    ("--channel isi:" + "+".join("1" * 33), "at most 32 taps"),
    ("--channel isi:" + "+".join("1" * 14), "14 taps need 8192 states"),
    ("--channel isi:1+1+1+j --mod 64qam", "262144 states"),
])
def test_bad_settings_are_named(boxplus, options, message):
    assert message in boxplus("sim", *SHORT, "--ebn0", 1, *options.split(), status=2).stderr
