"""The OFDM modem as a user meets it: over channels made here with numpy, through `boxplus channel`,
and in recordings. test_zeromq.py and test_usrp.py carry it over their endpoints."""
import numpy as np
import pytest

from endpoints import payload, read_stats, transmit

DATA = payload(7000)


def samples_of(iq, antennas):
    return np.frombuffer(iq, np.complex64).reshape(-1, antennas)


def gaussian(random, *shape):
    return random.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def through_paths(sent, delays, matrices):
    """The delays need not be whole."""
    sent = np.pad(sent, ((300, 100), (0, 0)))
    size = 1 << len(sent).bit_length()
    spectrum, frequencies = np.fft.fft(sent, size, axis=0), np.fft.fftfreq(size)[:, None]
    heard = sum(spectrum @ matrix.T * np.exp(-2j * np.pi * frequencies * delay)
                for delay, matrix in zip(delays, matrices))
    return np.fft.ifft(heard, axis=0)[:len(sent)]


def with_noise(random, signal, esn0_db, subcarriers=0.0):
    n0 = np.mean(abs(signal)**2) * 256 / 204 / 10**(esn0_db / 10)
    carrier = np.exp(2j * np.pi * subcarriers / 256 * np.arange(len(signal)))[:, None]
    return signal * carrier + np.sqrt(n0) * gaussian(random, *signal.shape)


def receive(boxplus, heard, *options, status=0):
    channels = ",".join(map(str, range(heard.shape[1])))
    heard.astype(np.complex64).tofile(boxplus.folder / "heard.cf32")
    return boxplus("rx", "-i", "heard.cf32", "-o", "-", "--stats", "stats.json", *options,
                   *(("--channels", channels) if heard.shape[1] > 1 else ()), status=status)


def channel(boxplus, sent, outputs, *options):
    iq = sent.astype(np.complex64).tobytes()
    return samples_of(boxplus("channel", "-i", "-", "-o", "-", *options, stdin=iq).stdout, outputs)


@pytest.mark.parametrize("mode, receivers, esn0_db, offset", [
    ("16qam-1/2", 1, 11, 0.5), ("qpsk-1/2", 8, -5, -1.3), ("2x2-qpsk-1/2", 1, 14, 1.7),
    ("2x2-16qam-1/2", 2, 11, -2), ("2x2-16qam-1/2", 3, 8, 2), ("4x4-16qam-1/2", 4, 12, 2)])
def test_a_file_crosses_multipath_with_no_link_options(boxplus, mode, receivers, esn0_db, offset):
    random, senders = np.random.default_rng(1), int(mode[0]) if "x" in mode else 1
    sent = samples_of(transmit(boxplus, DATA, "--mode", mode, "--waveform", "ofdm"), senders)
    assert abs(sent).max() < 0.98 and sent.std(axis=0) == pytest.approx(0.25, rel=0.02)
    delays = np.linspace(0.3, 32.3, 12)
    heard = through_paths(sent, delays, gaussian(random, 12, receivers, senders))
    heard = with_noise(random, heard, esn0_db, offset) + 3 * gaussian(random, receivers)
    assert receive(boxplus, heard * np.logspace(-15, 15, receivers)).stdout == DATA
    stats = read_stats(boxplus)
    assert stats["bursts"] == stats["frames"]
    assert stats["esn0_db"] == pytest.approx(esn0_db, abs=0.5)
    assert stats["carrier_offset"] == pytest.approx(offset, abs=0.01)


@pytest.mark.parametrize("echo", [0.1, 1, 10])
def test_paths_at_both_ends_of_the_prefix_do_not_interfere(boxplus, echo):
    random = np.random.default_rng(2)
    sent = samples_of(transmit(boxplus, DATA, "--mode", "2x2-64qam-2/3"), 2)
    heard = through_paths(sent, [0.5, 32.5], gaussian(random, 2, 2, 2) * [[[1]], [[echo]]])
    assert receive(boxplus, with_noise(random, heard, 30, 1.6)).stdout == DATA
    assert read_stats(boxplus)["esn0_db"] > 29.3


@pytest.mark.parametrize("ratio, ppm, phase_noise", [(2, 50, 10), (2, -300, 0), (5, -50, 0)])
def test_the_channel_command_and_the_receiver_agree(boxplus, ratio, ppm, phase_noise):
    shared = "--antennas", "2x2", "--samples-per-symbol", ratio
    heard = channel(boxplus, samples_of(transmit(boxplus, DATA, *shared), 2), 2, *shared,
                    "--esn0", 6, "--cfo", -2, "--clock-ppm", ppm, "--multipath", 12 * ratio,
                    "--skews", f"{4 * ratio},0", "--gains", "0,-20", "--phase-noise", phase_noise)
    assert receive(boxplus, heard, *shared).stdout == DATA
    stats = read_stats(boxplus)
    assert stats["esn0_db"] == pytest.approx(6, abs=0.4)
    assert stats["carrier_offset"] == pytest.approx(-2, abs=0.01)
    assert stats["clock_ppm"] == pytest.approx(ppm, abs=5)


def test_the_window_follows_the_clock_through_a_long_frame(boxplus):
    link = "--code", "dvbs2:n=64800,rate=1/2", "--mod", "bpsk", "--waveform", "ofdm"
    sent = samples_of(transmit(boxplus, DATA[:4000], *link), 1)
    heard = channel(boxplus, sent, 1, *link[-2:], "--esn0", 20, "--clock-ppm", 200,
                    "--taps", "1," + "0," * 29 + "0.7j")
    assert receive(boxplus, heard, *link).stdout == DATA[:4000]
    assert read_stats(boxplus)["esn0_db"] > 19.5  # the frame drifts by 20 samples


def test_faults_cost_only_the_frames_that_they_destroy(boxplus):
    random = np.random.default_rng(3)
    sent = samples_of(transmit(boxplus, DATA, "--antennas", "2x2"), 2)
    heard, frame = with_noise(random, sent, 8), 37 * 296
    heard[3000, 0], heard[5000, 1], heard[7000:7300] = np.nan, 1e20, 30 * gaussian(random, 300, 2)
    heard[3 * frame:] *= 1e-3
    heard = np.delete(heard, np.s_[frame + 4000:frame + 9001], axis=0)
    useless = np.column_stack([np.zeros(len(heard)), 100 * gaussian(random, len(heard))])
    result = receive(boxplus, np.hstack([heard, useless]), status=3)
    assert result.stdout == DATA[:1532] + DATA[2 * 1532:] and "lost frame 1" in result.stderr
    assert read_stats(boxplus)["invalid_samples"] == 1


@pytest.mark.parametrize("mode, esn0_db, tones", [
    ("qpsk-1/2", 5, {-44.5: 3}), ("2x2-16qam-1/2", 12, {26: 0}),
    ("2x2-64qam-2/3", 24, {9.3: -18, -70.5: -10, 52: -5})])
def test_a_tone_costs_only_the_subcarriers_about_it(boxplus, mode, esn0_db, tones):
    """`tones` maps a subcarrier to a power beside the whole signal's; -45, 9 and 26 are pilots."""
    random, antennas = np.random.default_rng(5), 2 if "x" in mode else 1
    sent = samples_of(transmit(boxplus, DATA, "--mode", mode, "--waveform", "ofdm"), antennas)
    heard = through_paths(sent, np.arange(0, 24, 2), gaussian(random, 12, antennas, antennas))
    time, level = np.arange(len(heard))[:, None], heard.std()
    heard = with_noise(random, heard, esn0_db)
    for subcarrier, db in tones.items():
        turns = subcarrier / 256 * time + random.random(antennas)
        heard += level * 10**(db / 20) * np.exp(2j * np.pi * turns)
    assert receive(boxplus, heard).stdout == DATA


def test_several_antennas_say_that_they_hear_only_ofdm(boxplus):
    heard = np.tile(samples_of(transmit(boxplus, DATA[:100]), 1), 2)
    assert "needs --waveform ofdm" in receive(boxplus, heard, status=3).stderr


def test_a_custom_link_needs_its_options_at_both_ends(boxplus):
    link = "--antennas", "6x8", "--code", "wifi:n=1944,rate=1/2", "--detector", "k-best:16"
    heard = channel(boxplus, samples_of(transmit(boxplus, DATA[:2000], *link), 6), 8, *link[:2],
                    "--multipath", 20, "--esn0", 6)
    assert receive(boxplus, heard, *link).stdout == DATA[:2000]
    assert "--antennas" in receive(boxplus, heard, status=3).stderr


@pytest.mark.parametrize("antennas, code", [("2x2", "golden"), ("3x1", "ld-3x1")])
def test_space_time_codes_cross_multipath(boxplus, antennas, code):
    link = "--antennas", antennas, "--stbc", code
    sent = samples_of(transmit(boxplus, DATA[:2000], *link), int(antennas[0]))
    heard = channel(boxplus, sent, int(antennas[2]), *link[:2], "--multipath", 33, "--esn0", 4.5)
    assert receive(boxplus, heard, *link).stdout == DATA[:2000]


def test_iterating_receives_what_a_single_pass_loses(boxplus):
    sent = samples_of(transmit(boxplus, DATA[:6000], "--mode", "2x2-16qam-1/2"), 2)
    heard = channel(boxplus, sent, 2, "--antennas", "2x2", "--multipath", 25, "--esn0", 8.9)
    assert receive(boxplus, heard).stdout == DATA[:6000]
    assert receive(boxplus, heard, "--detector-passes", 1, status=3).stdout == b""


def test_the_matrix_skews_phases_and_gains_are_as_given(boxplus):
    sent, matrix = gaussian(np.random.default_rng(4), 9000, 2), np.array([[1, 2j], [0, -1], [3, 1]])
    heard = channel(boxplus, sent, 3, "--matrix", "1,2j; 0,-1; 3,1", "--skews", "0,5,1",
                    "--phases", "0,90,180", "--gains", "0,0,20")
    expected = sent @ matrix.T / np.sqrt(np.sum(abs(matrix)**2) / 3) * [1, 1j, -10]
    for antenna, skew in enumerate([0, 5, 1]):
        assert abs(heard[skew:, antenna] - expected[:9000 - skew, antenna]).max() < 1e-4


def test_each_antenna_has_its_own_noise_and_each_seed_its_own_paths(boxplus):
    noise = channel(boxplus, np.zeros((20000, 2)), 2, "--antennas", "2x2", "--esn0", 10,
                    "--signal-power", 2)
    np.testing.assert_allclose(np.cov(noise.T), 0.2 * 256 / 204 * np.eye(2), atol=0.01)
    first, again, other = (channel(boxplus, np.eye(20, 1), 2, "--antennas", "1x2", "--multipath", 9,
                                   "--seed", seed) for seed in (1, 1, 2))
    assert (first == again).all() and first[:9].all() and not first[9:].any()
    assert (first != other)[:9].all() and (first[:9, 0] != first[:9, 1]).all()


@pytest.mark.parametrize("suffix", ["sigmf-meta", "wav"])
def test_a_recording_tells_its_antennas(boxplus, suffix):
    (boxplus.folder / "sent.bin").write_bytes(DATA)
    boxplus("tx", "-i", "sent.bin", "-o", f"sent.{suffix}", "--antennas", "2x2",
            "--mode", "16qam-1/2")
    boxplus("channel", "-i", f"sent.{suffix}", "-o", f"heard.{suffix}", "--esn0", 12,
            "--multipath", 25, "--gain", -6)
    assert boxplus("rx", "-i", f"heard.{suffix}", "-o", "-").stdout == DATA


@pytest.mark.parametrize("arguments, words", [
    ("tx --waveform qam", "single-carrier or ofdm, not 'qam'"),
    ("tx --waveform single-carrier --mode 2x2-qpsk-1/2", "one antenna a side"),
    ("rx --waveform single-carrier --antennas 1x2", "one antenna a side"),
    ("tx --antennas 4x4 --mode 2x2-qpsk-1/2", "for 4 transmit antennas; the modes are 4x4-qpsk"),
    ("tx --antennas 2x2 --pilots 20", "the modem brings its own"),
    ("tx --mode 2x2-qpsk-1/2 --stbc golden", "give it or them"),
    ("rx --channels 0,1,2,3,4,5,6,7,8", "at most 8 antennas"),
    ("channel --matrix 1,0;1", "first row has 2"),
    ("channel --matrix 1,x", "matrix gain 2 is 'x'"),
    ("channel --matrix 0,0", "no signal"),
    ("channel --antennas 2x2 --matrix 1,0", "not 1 rows of 2"),
    ("channel --antennas 2x2 --skews 3", "each of the 2 receive antennas"),
    ("channel --antennas 2x2 --skews 0,1.5", "whole number"),
    ("channel --antennas 2x2 --gains 0,1j", "gain 2 is '1j'"),
    ("channel --skews 4000 --multipath 100", "at most 4096 samples"),
    ("channel --multipath 2000", "at most 1024")])
def test_bad_settings_are_named_and_leave_the_output_alone(boxplus, arguments, words):
    (boxplus.folder / "kept").write_bytes(b"kept")
    assert words in boxplus(*arguments.split(), "-i", "-", "-o", "kept", status=2).stderr
    assert (boxplus.folder / "kept").read_bytes() == b"kept"
