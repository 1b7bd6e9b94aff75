"""Makes the build's Python module, program and GRC blocks the ones that these tests see."""
import os
import pathlib
import subprocess
import sys

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("BOXPLUS_BUILD", ROOT / "build"))

HOME = BUILD / "test-home"  # holds the cache that GRC takes seconds to fill

HOME.mkdir(exist_ok=True)
sys.path.insert(0, str(BUILD / "python"))
os.environ.update(HOME=str(HOME), BOXPLUS_BUILD=str(BUILD), PYTHONPATH=str(BUILD / "python"),
                  GRC_BLOCKS_PATH=str(ROOT / "grc"),
                  PATH=f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def program():
    """Pipes bytes through the boxplus program."""
    def run(*arguments, stdin=b"", status=0):
        result = subprocess.run(["boxplus", *map(str, arguments)], input=stdin,
                                stdout=subprocess.PIPE, timeout=120)
        assert result.returncode == status
        return result.stdout
    return run
