"""Compiles every example with grcc, and runs it. The only radio is the virtual USRP."""
import os
import pathlib
import shutil
import socket
import subprocess
import sys

import pytest

from flowgraphs import PATIENCE, random_bytes, wait_until

EXAMPLES = pathlib.Path(__file__).resolve().parents[2] / "examples"
VIRTUAL_USRP = pathlib.Path(os.environ["BOXPLUS_BUILD"], "lib/boxplus/libboxplus_virtual_usrp.so")
DATA = bytes(random_bytes(30000))

# Drives the window through its own setters, as the slider and the drop-down do.
GUI_USER = """
import time
from PyQt5 import Qt
import loopback_gui

def wait_for(label, count):
    while int(label.text()) < count:
        application.processEvents()
        time.sleep(0.01)

application = Qt.QApplication([])
window = loopback_gui.loopback_gui()
window.start()
window.show()
wait_for(window._delivered_label, 10)
assert window._lost_label.text() == "0"
for mode in window._mode_options:
    assert "x" not in mode, "the flowgraph has one antenna"
window.set_mode("256qam-7/8")
wait_for(window._bad_payloads_label, 1)
window.set_esn0_db(30)
wait_for(window._delivered_label, window.receiver.stats()["frames"] + 10)
wait_for(window._lost_label, 1)
window.stop()
window.wait()
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    subprocess.run(["grcc", "-o", folder, *EXAMPLES.glob("*.grc")], check=True)
    (folder / "sent").write_bytes(DATA)
    return folder


def start(folder, *arguments, before=()):
    return subprocess.Popen([*before, sys.executable, *arguments], cwd=folder, text=True,
                            stdout=subprocess.PIPE)


def finish(process, status=0):
    try:
        output, _ = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert process.returncode == status
    return output


def test_every_example_compiles(compiled):
    for example in EXAMPLES.glob("*.grc"):
        script = compiled / f"{example.stem}.py"
        compile(script.read_text(), script, "exec")


@pytest.mark.parametrize("name", ["loopback_file", "ofdm_2x2"])
def test_file_loopback(compiled, name):
    report = finish(start(compiled, f"{name}.py", "--input-file=sent", f"--output-file={name}"))
    assert (compiled / name).read_bytes() == DATA
    assert " 0 lost" in report


def test_only_the_differential_mode_crosses_phase_noise(compiled):
    report = finish(start(compiled, "phase_noise.py", "--input-file=sent"))
    coherent, differential = report.splitlines()[-2:]
    assert coherent.startswith("coherent") and " 0 lost" not in coherent
    assert differential.endswith(f" 0 lost, {len(DATA)} bytes")


@pytest.mark.parametrize("name, chains", [("stages", 2), ("fec_api", 1)])
def test_coded_chains(compiled, name, chains):
    assert finish(start(compiled, f"{name}.py")).count(": 0 errors in 163840 bits") == chains


def test_coded_modulations(compiled):
    report = finish(start(compiled, "coded_modulations.py")).splitlines()
    assert [line.split(" in ")[0] for line in report[-4:-1]] == [
        "multilevel: 0 errors", "IDMA: 0 errors", "RCM: 0 errors"]
    assert 3 < float(report[-1].split()[-1]) < 5.03  # the capacity at 15 dB


def test_zeromq_pair(compiled):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"--address=tcp://127.0.0.1:{probe.getsockname()[1]}"
    receiver = start(compiled, "zeromq_rx.py", address, "--output-file=pulled")
    try:
        finish(start(compiled, "zeromq_tx.py", address, "--input-file=sent"))
    finally:
        finish(receiver)
    assert (compiled / "pulled").read_bytes() == DATA


@pytest.mark.skipif(not VIRTUAL_USRP.exists(), reason="built without UHD")
def test_usrp_pair_on_the_virtual_radio(compiled, monkeypatch):
    monkeypatch.setenv("UHD_MODULE_PATH", str(VIRTUAL_USRP))
    log = compiled / "radio.log"
    device = f"--device=type=boxplus_virtual,air=examples{os.getpid()}"
    send = ["usrp_tx.py", device, "--input-file=sent", "--frequency=915M"]
    finish(start(compiled, *send), status=1)  # no gain

    receiver = start(compiled, "usrp_rx.py", f"{device},log={log}", "--output-file=heard")
    try:
        wait_until(lambda: log.exists() and "start" in log.read_text())
        finish(start(compiled, *send, "--gain=10"))
    finally:
        finish(receiver)
    assert (compiled / "heard").read_bytes() == DATA


@pytest.mark.skipif(not VIRTUAL_USRP.exists(), reason="built without UHD")
def test_2x2_starts_on_time_on_the_virtual_radio(compiled, monkeypatch):
    monkeypatch.setenv("UHD_MODULE_PATH", str(VIRTUAL_USRP))
    log = compiled / "radio_2x2.log"
    device = f"type=boxplus_virtual,air=both{os.getpid()},crosstalk=0.5,log={log}"
    command = ["usrp_2x2.py", f"--tx-device={device}", f"--rx-device={device}", "--frequency=915M",
               "--input-file=sent", "--output-file=heard_2x2"]
    finish(start(compiled, *command), status=1)  # no gain
    finish(start(compiled, *command, "--gain=10"))
    assert (compiled / "heard_2x2").read_bytes() == DATA
    assert "rx start timed" in log.read_text() and "tx burst timed" in log.read_text()


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_gui_counters_follow_the_controls(compiled):
    finish(start(compiled, "-c", GUI_USER,
                 before=["xvfb-run", "--auto-servernum", "timeout", str(PATIENCE - 10)]))
