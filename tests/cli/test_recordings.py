"""IQ files against numpy, wave, tarfile and json. With no impairments, `channel` converts."""
import io
import json
import struct
import tarfile
import wave

import numpy as np
import pytest

from endpoints import payload, read_stats

VALUES = np.random.default_rng(1).uniform(-0.99, 0.99, 2000)  # I, Q, I, Q, ...
CF32 = VALUES.astype("<f4").tobytes()
SC16 = np.round(VALUES * 32767).astype("<i2").tobytes()
DATATYPES = {"ci8": "i1", "cu8": "u1"} | {
    f"c{kind}{bits}_{order}": f"{mark}{kind}{bits // 8}"
    for kind, bits in [("f", 32), ("f", 64), ("i", 16), ("i", 32), ("u", 16), ("u", 32)]
    for order, mark in [("le", "<"), ("be", ">")]}


def stored(dtype):
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return VALUES.astype(dtype)
    top = np.iinfo(dtype).max
    return np.round(VALUES * top if dtype.kind == "i" else (VALUES + 1) / 2 * top).astype(dtype)


def read(boxplus, name, *options, **run):
    result = boxplus("channel", "-i", name, "-o", "-", *options, **run)
    return np.frombuffer(result.stdout, "<f4")


def write(boxplus, name, *options, **run):
    return boxplus("channel", "-i", "-", "--input-format", "cf32", "-o", name, *options,
                   stdin=CF32, **run)


def assert_values(values, bits=16):
    np.testing.assert_allclose(values, VALUES, atol=max(1.02 / 2**bits, 1e-7), rtol=0)


@pytest.mark.parametrize("extension, dtype",
                         [("cf32", "<f4"), ("sc16", "<i2"), ("sc8", "i1"), ("cu8", "u1")])
def test_raw_formats(boxplus, tmp_path, extension, dtype):
    write(boxplus, f"a.{extension}")
    written = np.fromfile(tmp_path / f"a.{extension}", dtype)
    np.testing.assert_allclose(written, stored(dtype), atol=dtype != "<f4", rtol=0)
    assert np.mean(written != stored(dtype)) < 0.01  # ties in rounding
    stored(dtype).tofile(tmp_path / "b.dat")
    assert_values(read(boxplus, "b.dat", "--input-format", extension), 8 * written.itemsize)


@pytest.mark.parametrize("name", ["a.wav", "a.sigmf-meta", "a.sigmf", "a.sc16", "a.sc8", "a.cu8"])
def test_a_file_crosses_every_format(boxplus, name):
    boxplus("tx", "-i", "-", "-o", name, stdin=payload(3000))
    assert boxplus("rx", "-i", name, "-o", "-").stdout == payload(3000)


def test_clipping_and_a_partial_sample_are_reported(boxplus, tmp_path):
    (tmp_path / "a.cf32").write_bytes(CF32 + b"abc")
    result = boxplus("channel", "-i", "a.cf32", "-o", "b.sc16", "--gain", 20 * np.log10(2),
                     "--stats", "stats.json")
    clipped = np.count_nonzero((abs(VALUES) > 0.5).reshape(-1, 2).any(axis=1))
    assert f"samples clipped (lower the level): {clipped}" in result.stderr
    assert "partial last sample (3 of 8 bytes)" in result.stderr
    stats = read_stats(boxplus)
    assert (stats["output"]["clipped_samples"], stats["input"]["trailing_bytes"]) == (clipped, 3)


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body + b"\0" * (
        len(body) % 2)


def fmt(tag=1, bits=16, channels=2, extra=b""):
    block = channels * bits // 8
    return chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, 48000, 48000 * block, block, bits)
                 + extra)


def riff(*chunks, name=b"RIFF", size=None):
    return chunk(name, b"WAVE" + b"".join(chunks), size)


def extensible(tag, bits):
    guid = struct.pack("<H", tag) + bytes.fromhex("000000001000800000aa00389b71")
    return fmt(0xFFFE, bits, extra=struct.pack("<HHI", 22, bits, 3) + guid)


S24 = np.round(VALUES * (2**23 - 1)).astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
WAVS = {
    "8-bit": (riff(fmt(bits=8), chunk(b"data", stored("u1").tobytes())), 8),
    "24-bit extensible": (riff(extensible(1, 24), chunk(b"data", S24)), 24),
    "32-bit": (riff(fmt(bits=32), chunk(b"data", stored("<i4").tobytes())), 32),
    "float extensible": (riff(extensible(3, 32), chunk(b"fact", bytes(4)), chunk(b"data", CF32)),
                         32),
    "extra chunks": (riff(chunk(b"JUNK", b"odd"), fmt(extra=bytes(2)), chunk(b"auxi", bytes(99999)),
                          chunk(b"data", SC16), chunk(b"LIST", b"INFO" + bytes(40))), 16),
    "streamed": (riff(fmt(), chunk(b"data", SC16, 2**32 - 1), size=2**32 - 1), 16),
    "streamed by sox": (riff(fmt(), chunk(b"data", SC16, 0x7FFFF000), size=0x7FFFF024), 16),
    "never closed": (riff(fmt(), chunk(b"data", SC16, 0), size=36), 16),
    "RF64": (riff(chunk(b"ds64", struct.pack("<QQQI", 0, len(SC16), 1000, 0)), fmt(),
                  chunk(b"data", SC16, 2**32 - 1), chunk(b"LIST", bytes(8)), name=b"RF64",
                  size=2**32 - 1), 16),
}


@pytest.mark.parametrize("variant", WAVS)
def test_wav_variants_from_a_file_and_a_pipe(boxplus, tmp_path, variant):
    data, bits = WAVS[variant]
    (tmp_path / "a.WAV").write_bytes(data)
    assert_values(read(boxplus, "a.WAV"), bits)
    assert_values(read(boxplus, "-", "--input-format", "wav", stdin=data), bits)


@pytest.mark.parametrize("data, cause", [
    (CF32, "not a WAV file"),
    (riff(fmt())[:30], "ends inside"),
    (riff(fmt(channels=1), chunk(b"data", SC16)), "in pairs"),
    (riff(fmt(tag=7, bits=8), chunk(b"data", SC16)), "encoding 7"),
    (riff(chunk(b"data", SC16)), "before any format"),
    (riff(fmt(), bytes(10**6)), "chunks"),
], ids=range(6))
def test_broken_wav_files(boxplus, tmp_path, data, cause):
    (tmp_path / "a.wav").write_bytes(data)
    assert cause in boxplus("rx", "-i", "a.wav", "-o", "out", status=2).stderr
    assert not (tmp_path / "out").exists()


def test_written_wav(boxplus, tmp_path):
    write(boxplus, "a.wav", "--rate", "2.4M")
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert file.getparams()[:4] == (2, 2, 2400000, 1000)
        assert_values(np.frombuffer(file.readframes(1000), "<i2") / 32767)
    piped = write(boxplus, "-", "--output-format", "wav").stdout
    assert_values(read(boxplus, "-", "--input-format", "wav", stdin=piped))


def metadata(datatype="ci16_le", capture=None, **more):
    fields = {"datatype": datatype, "version": "1.0.0", "sample_rate": 2000000, **more}
    return json.dumps({"global": {f"core:{key}": value for key, value in fields.items()},
                       "captures": [{"core:sample_start": 0, **(capture or {})}],
                       "annotations": []}, ensure_ascii=False, indent=1)


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_sigmf_datatype(boxplus, tmp_path, datatype):
    samples = stored(DATATYPES[datatype])
    samples.tofile(tmp_path / "a.sigmf-data")
    (tmp_path / "a.sigmf-meta").write_text(metadata(datatype))
    assert_values(read(boxplus, "a.sigmf-data"), 8 * samples.itemsize)

    write(boxplus, "b.sigmf-meta", "--output-format", datatype)
    written = json.loads((tmp_path / "b.sigmf-meta").read_text())
    assert written["global"]["core:datatype"] == datatype
    np.testing.assert_allclose(np.fromfile(tmp_path / "b.sigmf-data", samples.dtype).astype(float),
                               samples, rtol=0, atol=np.ptp(samples * 1e-7) + (datatype[1] != "f"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_sigmf_text_and_settings_carry_over(boxplus, tmp_path, encoding):
    text = 'Zürich "roof", \\ 屋上\n=1+1'
    document = metadata(description=text, capture={"core:frequency": 433.92e6})
    (tmp_path / "a.sigmf-meta").write_bytes(document.replace("\n", "\r\n").encode(encoding))
    (tmp_path / "a.sigmf-data").write_bytes(SC16)
    boxplus("channel", "-i", "a.sigmf-meta", "-o", "b.sigmf-data")
    written = json.loads((tmp_path / "b.sigmf-meta").read_bytes())
    assert written["global"]["core:description"] == text
    assert written["global"]["core:sample_rate"] == 2e6
    assert written["captures"] == [{"core:sample_start": 0, "core:frequency": 433.92e6}]
    assert written["annotations"] == []


def test_sigmf_with_a_foreign_dataset_and_two_channels(boxplus, tmp_path):
    ours = np.frombuffer(SC16, "<u4")
    (tmp_path / "rig").mkdir()
    samples = b"head!" + np.stack([ours[::-1], ours], axis=1).tobytes() + b"a long tail"
    (tmp_path / "rig/dump.bin").write_bytes(samples)
    (tmp_path / "rig/a.sigmf-meta").write_text(metadata(
        dataset="dump.bin", num_channels=2, trailing_bytes=11, capture={"core:header_bytes": 5}))
    assert_values(read(boxplus, "rig/a.sigmf-meta", "--channels", 1))
    assert "--channels" in boxplus("rx", "-i", "rig/a.sigmf-meta", "-o", "-", "--antennas", "1x1",
                                   status=2).stderr
    boxplus("rx", "-i", "rig/a.sigmf-meta", "--channels", 1, "-o", "rig/dump.bin", status=2)
    assert (tmp_path / "rig/dump.bin").read_bytes() == samples


def make_archive(path, members, style=tarfile.PAX_FORMAT):
    with tarfile.open(path, "w", format=style) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))


@pytest.mark.parametrize("style", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_sigmf_archives_are_read(boxplus, tmp_path, style):
    stem = "é" * 40
    make_archive(tmp_path / "a.sigmf", {f"{stem}/{stem}.sigmf-data": SC16,
                                        f"{stem}/._{stem}.sigmf-meta": b"macOS",
                                        f"{stem}/{stem}.sigmf-meta": metadata().encode()}, style)
    assert_values(read(boxplus, "a.sigmf"))


def test_sigmf_archives_are_written(boxplus, tmp_path):
    write(boxplus, "take 1.sigmf")
    with tarfile.open(tmp_path / "take 1.sigmf") as archive:
        assert archive.extractfile("take 1/take 1.sigmf-data").read() == CF32
        written = json.load(archive.extractfile("take 1/take 1.sigmf-meta"))
    assert written["global"]["core:datatype"] == "cf32_le"


@pytest.mark.parametrize("document, cause", [
    ('{\n"global": {,}}', "line 2"),
    ("[]", "core:datatype"),
    (metadata("rf32_le"), "complex type"),
    (metadata(num_channels=0), "core:num_channels"),
    (metadata(sample_rate="fast"), 'core:sample_rate must be a number'),
    (metadata(dataset="../secret"), "same folder"),
    (metadata(trailing_bytes=10**9), "exceed"),
], ids=range(7))
def test_broken_sigmf(boxplus, tmp_path, document, cause):
    (tmp_path / "a.sigmf-meta").write_text(document)
    (tmp_path / "a.sigmf-data").write_bytes(SC16)
    assert cause in boxplus("rx", "-i", "a.sigmf-meta", "-o", "-", status=2).stderr
