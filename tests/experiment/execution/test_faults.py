"""Faults on one machine. Several share a test, because each start of Ray takes seconds."""

import fcntl
import os
import resource
import shlex
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import polars as pl
import pytest
import yaml

from dabo_dist import InputError, read_runs, sweep
from dabo_dist.experiment.status import status_text
from dabo_dist.results import Store, is_locked
from dabo_dist.results.files import write_table

pytestmark = pytest.mark.slow

BAD_SOLVER = """
import os, signal

def search(run):
    if run.seed == 1:
        raise KeyError("<oops>")
    if run.seed == 2:
        os.kill(os.getpid(), signal.SIGSEGV)
    while run.seed == 3:
        pass
    run.offer([0] * run.jobs if run.seed == 4 else range(run.jobs))
"""


@pytest.fixture
def held_at(study, gate, launch, tmp_path):
    """Starts the study on one core, and returns once `seed` is held and `stored` runs are safe."""

    def start(seed, stored, *flags):
        gate.close(*range(seed, 6))
        out = tmp_path / "out"
        driver = launch("sweep", study.config, "--out", out, "--workers", 1, *flags)
        driver.until(lambda: gate.solver(seed) and read_runs(out).height == stored)
        return driver, out

    return start


def test_killed_drivers_and_workers_and_a_cut_journal_lose_nothing(
    held_at, gate, study, until, has_ended, assert_as_undisturbed
):
    driver, out = held_at(2, stored=6)
    assert "running. 6 of 10 runs done" in status_text(out)
    with pytest.raises(InputError, match="another sweep is running"):
        sweep(study.config, out=out)
    ray_home = gate.solver(2).environ()["HOME"]
    assert driver.stop(signal.SIGKILL) == -signal.SIGKILL
    assert not os.path.exists(ray_home)
    assert read_runs(out).height == 6
    assert (out / ".lock").exists()
    assert not is_locked(out)

    # Whether or not the driver had folded them, leave all six in a journal, the last one cut.
    runs = read_runs(out)
    shutil.rmtree(out / "journal")
    write_table(out / "runs.parquet", runs.clear())
    Store(out).add(runs.to_dicts())
    [journal] = (out / "journal").iterdir()
    journal.write_bytes(journal.read_bytes()[:-20])

    driver, _ = held_at(3, stored=7)
    assert "5 done, 5 to run" in driver.said
    assert driver.stop(signal.SIGTERM) == 130
    assert pl.read_parquet(out / "runs.parquet").height == 7

    driver, _ = held_at(5, stored=9)
    first = gate.solver(5)
    gate.worker(5).kill()
    until(lambda: has_ended(first))
    second = driver.until(lambda: gate.solver(5, other_than=first))
    second.kill()
    driver.until(lambda: gate.solver(5, other_than=second))
    gate.open()
    assert driver.finish() == 0
    assert read_runs(out).filter(algorithm="gated", seed=5)["attempts"].item() == 3
    assert_as_undisturbed(out)


def test_a_frozen_worker_is_timed_out_and_gives_up_the_only_core(
    held_at, gate, until, has_ended, assert_as_undisturbed
):
    driver, out = held_at(5, 9, "--hang-timeout", 10)
    worker = gate.worker(5)
    worker.suspend()
    gate.open()
    assert driver.finish() == 0, driver.said
    until(lambda: has_ended(worker))
    assert read_runs(out).filter(algorithm="gated", seed=5)["attempts"].item() == 2
    assert_as_undisturbed(out)


def test_a_full_disk_and_ctrl_c_keep_what_finished(held_at, gate, study, assert_as_undisturbed):
    driver, out = held_at(2, stored=6)
    # Room for the message, and for neither another run in the journal nor runs.parquet.
    room = len(driver.said) + len(str(out)) + 200
    driver.process.rlimit(resource.RLIMIT_FSIZE, (room, room))
    gate.open()
    assert driver.finish() == 1
    assert f"dabo: cannot write to {out}: File too large" in driver.said
    assert "Traceback" not in driver.said
    assert read_runs(out).height == 6
    assert not list(out.glob("*.tmp"))

    driver, _ = held_at(5, stored=9)
    assert driver.stop(signal.SIGINT) == 130
    assert "Traceback" not in driver.said
    assert pl.read_parquet(out / "runs.parquet").height == 9

    gate.open()
    assert sweep(study.config, out=out, workers=1).ran == 1
    assert_as_undisturbed(out)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_driver_ended_while_it_writes_runs_parquet_loses_nothing(
    undisturbed, study, launch, tmp_path, assert_as_undisturbed, ending
):
    out = shutil.copytree(undisturbed.out, tmp_path / "out")
    runs = read_runs(out)
    write_table(out / "runs.parquet", runs.head(4))
    Store(out).add(runs.slice(4).to_dicts())
    # A small pipe in the place of the new file holds the driver in the middle of writing it.
    draft = out / ".runs.parquet.tmp"
    os.mkfifo(draft)
    with open(os.open(draft, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as pipe:
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 4096)
        driver = launch("sweep", study.config, "--out", out)
        beginning = driver.until(lambda: pipe.read(100))
        driver.process.send_signal(ending)
        os.set_blocking(pipe.fileno(), True)
        pipe.read()
        assert driver.finish() == (130 if ending == signal.SIGTERM else -ending), driver.said
    with suppress(FileNotFoundError):
        draft.unlink()
    draft.write_bytes(beginning)
    assert pl.read_parquet(out / "runs.parquet").height == 4
    assert sweep(study.config, out=out).ran == 0
    assert pl.read_parquet(out / "runs.parquet").height == 10
    assert_as_undisturbed(out)


def test_a_damaged_runs_parquet_stops_a_sweep_and_is_left_alone(undisturbed, study, tmp_path):
    out = shutil.copytree(undisturbed.out, tmp_path / "out")
    path = out / "runs.parquet"
    path.write_bytes(damaged := path.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"runs\.parquet is damaged"):
        sweep(study.config, out=out, seeds=6)
    assert path.read_bytes() == damaged


def test_a_late_run_is_not_retried_and_failed_runs_do_not_fail_the_ray_job(launch, tmp_path):
    """KubeRay would answer any exit code but 0 with a new cluster."""
    (tmp_path / "bad.py").write_text("def search(run):\n    while 1 / (run.seed - 1): pass\n")
    *_, job = yaml.safe_load_all((Path(__file__).parents[3] / "cluster/rayjob.yaml").read_text())
    small = "--instances extrusion --algorithms bad.py --objectives makespan --seeds 2 --no-mlflow"
    small += " --time-limit 0.1"
    words = shlex.split(f"{job['spec']['entrypoint']} {small} --address local --out out")
    driver = launch(*words[1:], cwd=tmp_path)
    assert driver.finish() == 0, driver.said
    assert "2 runs of 2 failed" in driver.said
    runs = read_runs(tmp_path / "out").sort("seed")
    assert runs["attempts"].to_list() == [3, 1]
    assert runs["error"][1].startswith("over budget")


def test_bad_solvers_fail_with_their_causes_and_the_others_go_on(launch, tmp_path):
    (tmp_path / "bad.py").write_text(BAD_SOLVER)
    flags = "--instances extrusion --algorithms bad.py,neh --seeds 5 --iterations 2 --no-mlflow"
    no_core_files = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_CORE, (0, 0))}
    driver = launch("sweep", *flags.split(), "--hang-timeout", 1, cwd=tmp_path, **no_core_files)
    assert driver.finish() == 1
    assert "4 runs of 10 failed" in driver.said
    out = tmp_path / "results" / "sweep"
    failed = read_runs(out).filter(status="failed").sort("seed")
    causes = ["KeyError: '<oops>' (bad.py, line 6)", "signal 11", "hung", "invalid sequence"]
    assert all(cause in error for cause, error in zip(causes, failed["error"], strict=True))
    assert failed["attempts"].to_list() == [3, 3, 2, 3]
    assert failed["value"].null_count() == 4
    assert sweep(out, dry_run=True).reused == 6
