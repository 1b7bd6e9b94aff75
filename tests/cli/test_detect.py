"""boxplus detect, against numpy."""
import numpy as np
import pytest

COUNT = 5000
FILES = ("--mod", "16qam", "--n0", 0.3, "--antennas", "1x2", "--h", "h", "--prior", "prior")


@pytest.fixture
def scene(tmp_path):
    random = np.random.default_rng(1)
    y, h = random.normal(size=(2, COUNT, 4)).astype(np.float32).view(np.complex64)
    prior = 2 * random.normal(size=(COUNT, 4)).astype(np.float32)
    for name, values in {"y": y, "h": h, "prior": prior}.items():
        values.tofile(tmp_path / name)
    return y, h, prior


@pytest.mark.parametrize("detector, combine", [("app", np.logaddexp), ("max-log", np.maximum)])
def test_llrs_match_enumeration(boxplus, scene, detector, combine):
    y, h, prior = scene
    signs = 1 - 2 * (np.arange(16)[:, None] >> np.arange(3, -1, -1) & 1)
    points = (signs[:, 0] * (2 - signs[:, 2]) + 1j * signs[:, 1] * (2 - signs[:, 3])) / 10 ** 0.5
    metrics = -(abs(y[..., None] - h[..., None] * points) ** 2).sum(1) / 0.3 + prior @ signs.T / 2
    expected = np.stack([combine.reduce(metrics[:, sign > 0], 1)
                         - combine.reduce(metrics[:, sign < 0], 1) for sign in signs.T], 1) - prior
    output = boxplus("detect", *FILES, "--detector", detector, "-i", "-", "-o", "-",
                     stdin=y.tobytes()).stdout
    np.testing.assert_allclose(np.frombuffer(output, np.float32), expected.ravel(), atol=2e-4)


def test_no_input_gives_no_output(boxplus):
    assert boxplus("detect", "--n0", 1, "-i", "-", "-o", "-").stdout == b""


@pytest.mark.parametrize("name, message", [
    ("y", "ends within a vector"), ("h", "5000 matrices"), ("prior", "20000 LLRs")])
def test_files_that_do_not_match_leave_the_output_alone(boxplus, scene, tmp_path, name, message):
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-4])
    (tmp_path / "out").write_text("kept")
    assert message in boxplus("detect", *FILES, "-i", "y", "-o", "out", status=2).stderr
    assert (tmp_path / "out").read_text() == "kept"


@pytest.mark.parametrize("vectors, message", [(COUNT - 1, "too many"), (COUNT + 1, "too few")])
def test_a_pipe_that_does_not_match_is_reported(boxplus, scene, vectors, message):
    result = boxplus("detect", *FILES, "-i", "-", "-o", "out", stdin=bytes(16 * vectors), status=2)
    assert message in result.stderr


@pytest.mark.parametrize("name", ["y", "h", "prior"])
def test_no_input_is_overwritten(boxplus, scene, tmp_path, name):
    assert "also the input" in boxplus("detect", *FILES, "-i", "y", "-o", name, status=2).stderr
    assert (tmp_path / name).stat().st_size == 16 * COUNT


def test_a_full_disk_is_reported(boxplus, scene):
    boxplus("detect", *FILES, "-i", "y", "-o", "/dev/full", status=1)


@pytest.mark.parametrize("name", ["y.sc16", "y.WAV", "y.sigmf-meta"])
def test_a_recording_is_read_in_its_own_format(boxplus, scene, tmp_path, name):
    (scene[0] / 8).tofile(tmp_path / "y.cf32")
    boxplus("channel", "-i", "y.cf32", "-o", name, "--channels", "0,1")
    plain, converted = (
        np.frombuffer(boxplus("detect", *FILES, "-i", path, "-o", "-").stdout, "<f4")
        for path in ("y.cf32", name))
    np.testing.assert_allclose(converted, plain, atol=0.01)
    boxplus("detect", *FILES, "-i", name, "-o", name, status=2)


def test_channels_are_picked_from_a_recording(boxplus, scene, tmp_path):
    y = scene[0]
    np.column_stack([y[:, 1], 0 * y[:, 0], y[:, 0]]).tofile(tmp_path / "three.cf32")
    boxplus("channel", "-i", "three.cf32", "-o", "three.sigmf", "--channels", "0,1,2")
    run = "detect", *FILES, "-o", "-", "-i"
    assert "--channels" in boxplus(*run, "three.sigmf", status=2).stderr
    assert boxplus(*run, "three.sigmf", "--channels", "2,0").stdout == boxplus(*run, "y").stdout
    assert "WAV or SigMF" in boxplus(*run, "three.cf32", "--channels", "2,0", status=2).stderr
