import select
import subprocess

import numpy as np
import pytest

CODE, N, K = "wifi:n=648,rate=1/2", 648, 324


def noisy_llrs(boxplus, frames, n0):
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, frames * K, dtype=np.uint8).tobytes()
    sent = np.frombuffer(boxplus("encode", "--code", CODE, "-i", "-", "-o", "-", stdin=bits).stdout,
                         np.uint8)
    received = 1 - 2.0 * sent + random.normal(0, np.sqrt(n0 / 2), sent.size)
    return bits, sent, (4 / n0 * received).astype("<f4").tobytes()


def decode(boxplus, llrs, *options, **settings):
    return boxplus("decode", "--code", CODE, "-i", "-", "-o", "-", *options, stdin=llrs, **settings)


@pytest.mark.parametrize("decoder", ["fast", "exact", "amin", "min-sum:offset=0.5",
                                     "exact:schedule=flooding"])
def test_noisy_frames_come_back(boxplus, decoder):
    bits, _, llrs = noisy_llrs(boxplus, 5, 0.9)
    assert decode(boxplus, llrs, "--decoder", decoder).stdout == bits


def test_soft_output_has_the_signs_of_the_codeword(boxplus):
    _, sent, llrs = noisy_llrs(boxplus, 2, 0.9)
    posteriors = np.frombuffer(decode(boxplus, llrs, "--soft").stdout, "<f4")
    assert np.array_equal(posteriors < 0, sent == 1)


def test_a_frame_that_fails_is_named_and_still_written(boxplus):
    bits, _, llrs = noisy_llrs(boxplus, 1, 0.9)
    result = decode(boxplus, llrs + bytes(4 * N) + llrs, status=3)
    assert "frame 1 did not converge" in result.stderr
    assert (result.stdout[:K], result.stdout[2 * K:]) == (bits, bits)


def test_a_partial_frame_is_an_error_that_keeps_the_whole_ones(boxplus):
    bits, _, llrs = noisy_llrs(boxplus, 2, 0.9)
    result = decode(boxplus, llrs[:-10], status=2)
    assert "partial frame" in result.stderr
    assert result.stdout == bits[:K]


def test_an_input_with_no_whole_frame_leaves_the_output_alone(boxplus, tmp_path):
    (tmp_path / "out").write_text("precious")
    boxplus("decode", "--code", CODE, "-i", "-", "-o", "out", stdin=bytes(100), status=2)
    assert (tmp_path / "out").read_text() == "precious"


@pytest.mark.parametrize("options, length", [((), 300), (("--soft",), 2400)])
def test_a_paused_pipe_does_not_wait_for_a_batch(boxplus, options, length):
    arguments = ("decode", "--code", "ldpc:n=600,dv=3,dc=6", "-i", "-", "-o", "-", *options)
    llrs = np.random.default_rng(1).normal(6, 3, 3 * 600).astype("<f4").tobytes()
    output = b""
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    with boxplus.start(*arguments, **pipes) as decoder:
        for piece in llrs[:3001], llrs[3001:4800], llrs[4800:]:
            decoder.stdin.write(piece)
            assert select.select([decoder.stdout], [], [], 60)[0]
            output += decoder.stdout.read(length)
    assert (decoder.returncode, output) == (0, boxplus(*arguments, stdin=llrs).stdout)


def test_llrs_that_are_not_to_scale_are_explained(boxplus):
    bits, sent, _ = noisy_llrs(boxplus, 1, 0.9)
    small = (0.1 - 0.2 * sent).astype("<f4").tobytes()
    assert "need scaling" in decode(boxplus, small, status=3).stderr
    assert decode(boxplus, small, "--decoder", "min-sum").stdout == bits
    wrong = np.random.default_rng(1).choice([-5, 5], N).astype("<f4").tobytes()
    assert "need scaling" not in decode(boxplus, wrong, status=3).stderr


def test_a_bad_decoder_leaves_the_output_alone(boxplus, tmp_path):
    (tmp_path / "out").write_text("precious")
    result = boxplus("decode", "--code", CODE, "--decoder", "magic", "-i", "-", "-o", "out",
                     status=2)
    assert "unknown decoder 'magic'" in result.stderr
    assert (tmp_path / "out").read_text() == "precious"


def test_the_benchmark_decodes_what_it_times(boxplus):
    row, = boxplus.json("bench", "decode-wifi", "--seconds", "0.001")
    assert row["frames"] > 100 and row["frame_errors"] <= 1 and row["rate"] > 0
    assert "no case is called" in boxplus("bench", "deco", status=2).stderr
