"""Fixtures for tests that run the boxplus program as a user would."""
import json
import os
import pathlib
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("BOXPLUS_BUILD", ROOT / "build"))


class Program:
    path = BUILD / "bin" / "boxplus"

    def __init__(self, folder):
        self.folder = folder
        self.streams = 0

    def command(self, arguments):
        """`tx` would pick a random stream id, and with it another signal in every run."""
        words = list(map(str, arguments))
        if words[:1] == ["tx"] and not any(word.startswith("--stream-id") for word in words):
            self.streams += 1
            words.insert(1, f"--stream-id={self.streams}")
        return [self.path, *words]

    def __call__(self, *arguments, status=0, stdin=b"", env=None, timeout=300):
        """Runs to the end in the test's folder. Gives stdout as bytes and stderr as text."""
        result = subprocess.run(self.command(arguments), input=stdin, cwd=self.folder,
                                capture_output=True, timeout=timeout,
                                env={**os.environ, **(env or {})})
        result.stderr = result.stderr.decode(errors="replace")
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments, **options):
        """Runs with --json and gives one object for each line."""
        output = self(*arguments, "--json", **options).stdout
        return [json.loads(line) for line in output.splitlines()]

    def start(self, *arguments, **options):
        return subprocess.Popen(self.command(arguments), cwd=self.folder, **options)


@pytest.fixture
def boxplus(tmp_path):
    return Program(tmp_path)


@pytest.fixture
def outside_data():
    """The folder of outside vectors and matrix files."""
    folder = pathlib.Path(os.environ.get("BOXPLUS_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the outside test data is absent")
    return folder


@pytest.fixture(scope="session")
def built_with_zeromq():
    result = subprocess.run([Program.path, "rx", "-i", "zmq+push://127.0.0.1:1", "-o", "-"],
                            capture_output=True, text=True)
    assert result.returncode == 2
    if "no ZeroMQ support" in result.stderr:
        pytest.skip("built without ZeroMQ")
    assert "zmq+pull" in result.stderr
