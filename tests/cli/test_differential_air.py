"""The differential modes beside the coherent one, through tx, channel and rx."""
import numpy as np
import pytest

SENT = np.random.default_rng(1).bytes(20000)


def cross(boxplus, tmp_path, mode, impairments, status):
    (tmp_path / "sent").write_bytes(SENT)
    boxplus("tx", "-i", "sent", "-o", "sent.cf32", "--mode", mode, "--stream-id", 1)
    boxplus("channel", "-i", "sent.cf32", "-o", "heard.cf32", *impairments.split())
    boxplus("rx", "-i", "heard.cf32", "-o", "received", status=status)
    return (tmp_path / "received").read_bytes()


@pytest.mark.parametrize("impairments", ["--phase-noise 10 --esn0 5", "--doppler 0.01 --esn0 12"])
def test_a_file_crosses_where_the_coherent_mode_loses_it(boxplus, tmp_path, impairments):
    assert cross(boxplus, tmp_path, "de-qpsk-1/2", impairments, 0) == SENT
    assert len(cross(boxplus, tmp_path, "qpsk-1/2", impairments, 3)) < 0.8 * len(SENT)
