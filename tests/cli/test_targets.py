"""The script that puts published results beside ours."""
import importlib
import math
import os
import pathlib
import subprocess
import sys

import pytest

TOOLS = pathlib.Path(__file__).resolve().parents[2] / "tools"


@pytest.fixture
def rows(monkeypatch):
    monkeypatch.syspath_prepend(TOOLS)
    return importlib.import_module("targets_rows")


@pytest.mark.parametrize("crossing, holds", [
    (1.13, True), (0.88, True), (1.17, False), (0.8, False), (9, False), (-9, False)])
def test_a_row_holds_only_near_the_paper(rows, crossing, holds):
    found = rows.find_crossing(lambda x: 1e-4 * 10 ** (8 * (crossing - x)), 1e-4, 1, 0.05)
    assert found.low - 1e-9 <= crossing <= found.high + 1e-9
    assert (found.low == found.high) == (abs(crossing) < 9)
    assert rows.Row("A1", "", "", 1, 0.15, None).holds(found) == holds


def test_a_point_without_errors_gives_a_bracket(rows):
    assert str(rows.find_crossing(lambda x: 0.1 * (x > 1.7), 1e-4, 1.5, -0.15)) == "1.65 to 1.80"
    assert str(rows.Measured(2, math.inf)) == "above 2.00"


def test_a_published_row_is_rerun(boxplus):
    def targets(*arguments):
        return subprocess.run([sys.executable, TOOLS / "targets.py", *arguments], text=True,
                              capture_output=True, timeout=300,
                              env={**os.environ, "PATH": str(boxplus.path.parent)})

    result = targets("a2", "--effort", "0.04", "--decoder", "fast")
    row, _, _, paper, product, _, verdict = result.stdout.splitlines()[-1][2:-2].split(" | ")
    assert (row, paper) == ("A2", "0.73") and 0.5 < float(product.split()[0]) < 0.9
    assert result.returncode == {"yes": 0, "consistent": 0, "NO": 3}[verdict]
    assert "no row Z9" in targets("Z9").stderr
