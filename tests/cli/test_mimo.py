"""The MIMO detectors through `detect`, against numpy, and inside the iterative receiver."""
import numpy as np
import pytest

COUNT, TRANSMIT, N0 = 150, 2, 0.3
SIGNS = 1 - 2 * (np.arange(16)[:, None] >> np.arange(3, -1, -1) & 1)
POINTS = (SIGNS[:, 0] * (2 - SIGNS[:, 2]) + 1j * SIGNS[:, 1] * (2 - SIGNS[:, 3])) / 10 ** 0.5


def llrs_of(metrics, signs, prior):
    """From each vector's log-likelihood of each hypothesis, priors included."""
    return np.stack([np.logaddexp.reduce(metrics[:, sign > 0], 1)
                     - np.logaddexp.reduce(metrics[:, sign < 0], 1) for sign in signs.T], 1) - prior


def enumerate_pairs(detector, y, h, prior):
    labels = np.stack(np.divmod(np.arange(256), 16))
    signs = np.hstack(SIGNS[labels])
    likelihoods = -(abs(y[..., None] - h @ POINTS[labels]) ** 2).sum(1) / N0
    metrics = likelihoods + prior @ signs.T / 2
    if detector == "app":
        return llrs_of(metrics, signs, prior)
    ranked = likelihoods if detector.startswith("ml") else metrics
    metrics[ranked < np.sort(ranked, 1)[:, -10, None]] = -np.inf
    return llrs_of(metrics, signs, prior).clip(-8, 8)


def complex_sic_mmse(_, y, h, prior):
    prior = prior.reshape(COUNT, TRANSMIT, 4)
    chances = np.exp(prior @ SIGNS.T / 2)
    chances /= chances.sum(2, keepdims=True)
    means = chances @ POINTS
    variances = chances @ abs(POINTS) ** 2 - abs(means) ** 2
    llrs = []
    for k in range(TRANSMIT):
        own = np.arange(TRANSMIT) == k
        rest = y - (h * np.where(own, 0, means)[:, None]).sum(2)
        covariance = (h * np.where(own, 1, variances)[:, None]) @ h.conj().transpose(0, 2, 1)
        w = np.linalg.solve(covariance + N0 * np.eye(y.shape[1]), h[:, :, k, None])[..., 0].conj()
        z, mu = (w * rest).sum(1)[:, None], (w * h[:, :, k]).sum(1).real[:, None]
        metrics = -abs(z - mu * POINTS) ** 2 / (mu - mu ** 2) + prior[:, k] @ SIGNS.T / 2
        llrs.append(llrs_of(metrics, SIGNS, prior[:, k]))
    return np.hstack(llrs)


@pytest.mark.parametrize("detector, receive, reference", [
    ("app", 1, enumerate_pairs), ("ml-lsd:10", 2, enumerate_pairs),
    ("map-lsd:10", 3, enumerate_pairs), ("sic-mmse", 1, complex_sic_mmse),
    ("sic-mmse", 3, complex_sic_mmse)])
def test_llrs_match_numpy(boxplus, tmp_path, detector, receive, reference):
    random = np.random.default_rng(receive)
    y = random.normal(size=(COUNT, 2 * receive)).astype(np.float32).view(np.complex64)
    h = random.normal(size=(COUNT, receive, 2 * TRANSMIT)).astype(np.float32).view(np.complex64)
    prior = 2 * random.normal(size=(COUNT, 4 * TRANSMIT)).astype(np.float32)
    for name, values in {"y": y, "h": h, "prior": prior}.items():
        values.tofile(tmp_path / name)
    output = boxplus("detect", "--mod", "16qam", "--antennas", f"{TRANSMIT}x{receive}", "--n0", N0,
                     "--detector", detector, "--h", "h", "--prior", "prior", "--frame", 64,
                     "-i", "y", "-o", "-").stdout
    expected = reference(detector, y.astype(complex), h.astype(complex), prior.astype(float))
    np.testing.assert_allclose(np.frombuffer(output, np.float32), expected.ravel(), atol=1e-3)


def test_app_can_start_with_max_log(boxplus, tmp_path):
    np.random.default_rng(1).normal(size=8 * COUNT).astype(np.float32).tofile(tmp_path / "prior")
    np.random.default_rng(2).normal(size=4 * COUNT).astype(np.float32).tofile(tmp_path / "y")

    def detect(detector, *options):
        return boxplus("detect", "--mod", "16qam", "--antennas", "2x2", "--n0", N0, "-i", "y",
                       "-o", "-", "--detector", detector, *options).stdout
    assert detect("app:first=max-log") == detect("max-log") != detect("app")
    assert detect("app:first=max-log", "--prior", "prior") == detect("app", "--prior", "prior")


@pytest.mark.parametrize("code, detector", [
    ("mmse", "sic-mmse"), ("map", "k-best:32"), ("map", "map-lsd:32"), ("ml", "ml-lsd:128")])
def test_feedback_decodes_what_one_pass_cannot(boxplus, code, detector):
    def frame_errors(*options):
        return boxplus.json("sim", "--code", f"named:4x4-16qam-{code},k=4096,z=32",
                            "--mod", "16qam", "--antennas", "4x4", "--detector", detector,
                            "--channel", "rayleigh", "--ebn0", 6.6, "--frames", 3,
                            *options)[0]["frame_errors"]

    assert (frame_errors(), frame_errors("--detector-period", 100)) == (0, 3)


def test_what_cannot_be_computed_is_refused(boxplus):
    result = boxplus("sim", "--mod", "256qam", "--antennas", "8x8", "--detector", "app",
                     "--channel", "rayleigh", "--ebn0", 20, status=2)
    assert "2^64 hypotheses" in result.stderr and "k-best:64 or sic-mmse" in result.stderr
