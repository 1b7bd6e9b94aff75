"""--plot, through gnuplot."""
import shutil
from xml.etree import ElementTree

import pytest

SIM = ["sim", "--code=wifi:n=648,rate=1/2", "--frames=64", "--threads=1"]

needs_gnuplot = pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")


def texts(path):
    labels = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(label.itertext()).strip() for label in labels]


@needs_gnuplot
@pytest.mark.parametrize("command, labels", [
    (SIM + ["--ebn0=1,0,5"], ["BER", "FER", "Eb/N0 (dB)", "limit, 0.19 dB"]),
    (SIM + ["--esn0=9", "--mod=bpsk"], ["Es/N0 (dB)", "limit, -2.82 dB"]),
    # A fifth of the energy goes to pilots: 0.19 dB and 10 log(5/4).
    (SIM + ["--ebn0=3", "--pilots=81"], ["limit, 1.16 dB"]),
    (SIM + ["--ebn0=3", "--pilots=3,every=15"], ["limit, 1.16 dB"]),
    # 1.5 bits of 8-PSK, as the mean of three rates.
    (["sim", "--mod=mlc-8psk", "--ebn0=5", "--frames=1",
      "--code=ldgm:k=100,n=400,dv=3;ldgm:k=200,n=400,dv=3;ldgm:k=300,n=400,dv=3"],
     ["limit, 1.27 dB"]),
    (SIM + ["--channel=bsc", "--probability=0.05,0.1"], ["probability"]),
    (["design", "exit", "--code=ldpc:dv=3,dc=6", "--samples=1000"],
     ["detector", "decoder", "variables", "checks", "trajectory"]),
    (["design", "density", "--code=ldpc:dv=3,dc=6", "--ebn0=2", "--levels=64"], ["checks"]),
    (["design", "rcm", "--mod=rcm:rate=7.4", "--esn0=26"], ["trajectory"]),
])
def test_a_plot_comes_with_its_data(boxplus, tmp_path, command, labels):
    assert boxplus.json(*command, "--plot=out.svg")
    assert set(labels) <= set(texts(tmp_path / "out.svg"))


@needs_gnuplot
def test_png(boxplus, tmp_path):
    boxplus(*SIM, "--ebn0=1", "--plot=OUT.PNG")
    assert (tmp_path / "OUT.PNG").read_bytes().startswith(b"\x89PNG")


@needs_gnuplot
@pytest.mark.parametrize("name", ["my_code^2 {a} <&> é \"1\" it's \\n @x #.alist",
                                  "`touch ran`.alist", "a\"\nsystem 'touch ran'\n#.alist"])
def test_names_stay_text(boxplus, tmp_path, name):
    boxplus("code", "export", "wifi:n=648,rate=1/2", "-o", name)
    picture = f"|{name}.svg"
    boxplus("sim", "--code", name, "--ebn0=1", "--frames=1", "--plot", picture)
    assert name.replace("\n", " ") in texts(tmp_path / picture)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, picture])


@pytest.mark.parametrize("path, env, status, cause", [
    ("out.pdf", {}, 2, ".svg or .png"),
    ("absent/out.svg", {}, 1, "cannot write 'absent/out.svg'"),
    ("out.svg", {"PATH": "absent"}, 1, "needs gnuplot"),
])
def test_faults_are_found_before_the_run(boxplus, tmp_path, path, env, status, cause):
    result = boxplus(*SIM, "--ebn0=1", "--plot", path, env=env, status=status)
    assert cause in result.stderr and not result.stdout
    assert not list(tmp_path.iterdir())


@needs_gnuplot
def test_a_failed_run_keeps_the_old_plot(boxplus, tmp_path):
    (tmp_path / "out.svg").write_text("old")
    boxplus(*SIM, "--ebn0=1", "--mod=nonsense", "--plot=out.svg", status=2)
    assert (tmp_path / "out.svg").read_text() == "old"


@pytest.mark.parametrize("command", [["sim"], ["design", "exit"], ["design", "density"]])
def test_a_plot_never_replaces_the_matrix_file(boxplus, command):
    boxplus("code", "export", "wifi:n=648,rate=1/2", "-o", "h.svg")
    result = boxplus(*command, "--code=h.svg", "--ebn0=1", "--plot=h.svg", status=2)
    assert "also the code's matrix file" in result.stderr
