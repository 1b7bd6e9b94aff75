"""The simulator's checkpoints, and its MPI ranks, all on this machine."""
import json
import os
import resource
import shutil
import signal
import subprocess
import time

import pytest

SMALL = ["sim", "--code", "ccsds:n=128", "--iterations", "5"]
RANDOM_GRAPH = ["sim", "--code", "ldpc:n=96,dv=3,dc=6", "--mod", "16qam", "--iterations", "12",
                "--channel", "rayleigh"]
SAVED = ["--checkpoint", "saved.json"]
ENDLESS = [*SMALL, "--ebn0", "3", "--frames", "1e12", "--json"]
# MPICH's transports: shared memory only. A sanitizer would report MPI's own leaks.
LOCAL = {"UCX_TLS": "self,sm", "HWLOC_COMPONENTS": "-pci,-linuxio,-opencl,-gl",
         "ASAN_OPTIONS": "detect_leaks=0"}


def counts(points):
    return [{key: value for key, value in point.items() if key != "seconds"} for point in points]


def saved_frames(folder):
    path = folder / "saved.json"
    points = json.loads(path.read_text())["points"] if path.exists() else {}
    return sum(point["frames"] for point in points.values())


def wait_for_progress(process, folder):
    start = saved_frames(folder)
    while saved_frames(folder) == start:
        assert process.poll() is None
        time.sleep(0.02)


def test_a_killed_run_ends_with_the_counts_of_an_unbroken_one(boxplus):
    run = [*SMALL, "--ebn0", "0,4", "--frame-errors", "6000", "--threads", "1"]
    with boxplus.start(*run, *SAVED, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for_progress(process, boxplus.folder)
        finally:
            process.kill()
    whole = boxplus.json(*run)
    assert 0 < saved_frames(boxplus.folder) < sum(point["frames"] for point in whole)
    assert counts(boxplus.json(*run, *SAVED, "--threads", "2")) == counts(whole)


def test_a_checkpoint_is_not_run_again_and_its_limits_may_rise(boxplus):
    run = [*RANDOM_GRAPH, "--ebn0", "6,8"]
    first = boxplus.json(*run, *SAVED, "--frames", "333")
    again = boxplus.json(*run, *SAVED, "--frames", "333")
    assert counts(again) == counts(first) and again[0]["seconds"] >= first[0]["seconds"]
    longer = boxplus.json(*run, *SAVED, "--frames", "700")
    assert counts(longer) == counts(boxplus.json(*run, "--frames", "700"))
    assert os.listdir(boxplus.folder) == ["saved.json"]


@pytest.mark.parametrize("change, words", [
    ("--seed 2", 'its seed is "1", not "2"'),
    ("--channel rayleigh", 'its channel is "awgn", not "rayleigh"'),
    ("--code ccsds:n=256", "its code is"),
    ("--mod 16qam", 'its mod is "the default", not "16qam"'),
    ("--iterations 6", "its iterations is 5, not 6"),
    ("--snr-mismatch 1", "its snr-mismatch is 0.0, not 1.0"),
    ("--frames 9", "--frames may rise, but not fall to 9"),
    ("--frame-errors 9", "--frame-errors may rise"),
])
def test_a_checkpoint_of_another_run_is_refused(boxplus, change, words):
    run = [*SMALL, *SAVED, "--ebn0", "2", "--frames", "10"]
    boxplus(*run)
    before = (boxplus.folder / "saved.json").read_bytes()
    assert words in boxplus(*run, *change.split(), status=2).stderr
    assert (boxplus.folder / "saved.json").read_bytes() == before


@pytest.mark.parametrize("damage, words", [
    (lambda text: text[:len(text) // 2], "damaged"),
    (lambda text: text.replace('"bits": 640', '"bits": 641'), "checksum"),
    (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
    (lambda text: "[1, 2]", "no checkpoint"),
])
def test_a_damaged_checkpoint_is_left_as_it_is(boxplus, damage, words):
    run, path = [*SMALL, *SAVED, "--ebn0", "2", "--frames", "10"], boxplus.folder / "saved.json"
    boxplus(*run)
    damaged = damage(path.read_text())
    path.write_text(damaged)
    assert words in boxplus(*run, status=2).stderr
    assert path.read_text() == damaged


def test_a_checkpoint_that_cannot_be_written_keeps_the_last(boxplus):
    run, path = [*SMALL, *SAVED, "--frames", "10"], boxplus.folder / "saved.json"
    boxplus(*run, "--ebn0", "2")
    size = path.stat().st_size + 20
    process = boxplus.start(*run, "--ebn0", "2,3", stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                                  (size, size)))
    assert b"cannot write the checkpoint" in process.communicate()[1] and process.returncode == 1
    assert saved_frames(boxplus.folder) == 10 and os.listdir(boxplus.folder) == ["saved.json"]
    assert "plain file" in boxplus(*run, "--ebn0", "2", "--checkpoint", ".", status=2).stderr


def test_mpi_is_not_loaded_without_a_launcher(boxplus):
    loaded = boxplus(*SMALL, "--ebn0", "2", "--frames", "1", env={"LD_DEBUG": "files"}).stderr
    assert "libboxplus" in loaded and "mpi.so" not in loaded and "libmpi" not in loaded


@pytest.fixture
def mpirun(boxplus):
    """Starts a rank for each list of arguments."""
    launcher = shutil.which("mpiexec.hydra")
    if not launcher or not (boxplus.path.parents[1] / "lib" / "boxplus" / "mpi.so").exists():
        pytest.skip("MPICH is absent, or the build has no MPI")

    def start(*ranks):
        command = [word for rank in ranks for word in (":", "-n", "1", boxplus.path, *rank)][1:]
        return subprocess.Popen(
            [launcher, "-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1",
             "-iface", "lo", *command], cwd=boxplus.folder, env={**os.environ, **LOCAL},
            text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    return start


def results(process, status=0):
    output, messages = process.communicate(timeout=300)
    assert process.returncode == status, messages
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")], messages


@pytest.mark.parametrize("run", [
    [*RANDOM_GRAPH, "--ebn0", "0,7,9,30", "--frames", "1501", "--frame-errors", "40"],
    [*SMALL, "--channel", "bsc", "--mod", "bpsk", "--probability", "0.03,0.2", "--frames", "2"],
])
def test_ranks_print_once_the_counts_of_one_process(boxplus, mpirun, run):
    rank = [*run, "--json"]
    points, messages = results(mpirun(rank, [*rank, "--threads", "2"], rank))
    assert counts(points) == counts(boxplus.json(*run)) and not messages


def test_interrupted_ranks_leave_a_checkpoint_of_the_first_frames(boxplus, mpirun):
    process = mpirun(ENDLESS + SAVED, ENDLESS + SAVED)
    try:
        wait_for_progress(process, boxplus.folder)
    finally:
        process.send_signal(signal.SIGINT)
    (point,), messages = results(process)
    assert point["interrupted"] and messages.count("interrupted") == 1
    assert saved_frames(boxplus.folder) == point["frames"]
    whole = boxplus.json(*SMALL, "--ebn0", "3", "--frames", point["frames"])
    assert counts(whole) == counts([{**point, "interrupted": False}])


def test_ranks_carry_on_from_a_checkpoint(boxplus, mpirun):
    run = [*SMALL, "--ebn0", "3", "--frame-errors", "90"]
    boxplus(*run, *SAVED, "--frames", "77")
    rank = [*run, *SAVED, "--json"]
    assert counts(results(mpirun(rank, rank))[0]) == counts(boxplus.json(*run))


@pytest.mark.parametrize("first, second, words", [
    (["--bogus"], ["--bogus"], "bogus"),
    (["--mod", "7psk"], ["--mod", "7psk"], "7psk"),
    ([], ["--mod", "7psk"], "7psk"),
    ([], ["--seed", "2"], "ranks 0 and 1 differ"),
])
def test_a_fault_on_any_rank_is_told_once(mpirun, first, second, words):
    points, messages = results(mpirun(ENDLESS + first, ENDLESS + second), status=2)
    assert not points and messages.count(words) == 1


@pytest.mark.usefixtures("mpirun")
def test_the_launcher_of_another_mpi_is_refused(boxplus):
    """Each rank would otherwise take itself for the only one."""
    foreign = {**LOCAL, "OMPI_COMM_WORLD_SIZE": "2", "PMIX_RANK": "0"}
    assert "not of the MPI" in boxplus(*ENDLESS, env=foreign, status=1).stderr
