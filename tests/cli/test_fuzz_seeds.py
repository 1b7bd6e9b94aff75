"""Replays the fuzz targets' seeds, among which are the inputs that once showed faults."""
import subprocess
import sys

import pytest

from conftest import BUILD, ROOT


@pytest.mark.parametrize("target", ["specs", "matrix", "sigmf", "wav", "zeromq", "receiver"])
def test_the_seeds_break_no_promise(tmp_path, target):
    subprocess.run([sys.executable, ROOT / "tests" / "fuzz" / "seeds.py", tmp_path], check=True)
    seeds = sorted((tmp_path / target).iterdir())
    result = subprocess.run([BUILD / "tests" / "fuzz" / f"fuzz_{target}", *seeds],
                            capture_output=True, text=True)
    assert result.returncode == 0 and result.stderr.count("\n") == len(seeds) > 0, result.stderr
