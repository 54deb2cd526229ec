"""Real sweeps in real processes, which a test can hold at a chosen run."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest

from dabo_dist.cache import cache_folder
from dabo_dist.results import read_runs
from dabo_dist.results.audit import audit

PATIENCE_S = 180

GATED = """
import os, pathlib, time

def search(run):
    gate = pathlib.Path({gate!r}) / str(run.seed)
    while gate.exists():
        with open(gate.with_suffix(".held"), "a") as held:
            print(os.getpid(), file=held)
        time.sleep(0.05)
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
"""

STUDY = """
instances = ["extrusion"]
algorithms = ["dabo", "gated.py"]
seeds = 5
iterations = 3
hang_timeout = 600
mlflow = false
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return value


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


class Driver:
    """A running command, with all that it has printed so far."""

    def __init__(self, command, log, **options):
        self._log = log
        with log.open("wb") as file:
            self.process = psutil.Popen(command, stdout=file, stderr=subprocess.STDOUT, **options)

    @property
    def said(self):
        return self._log.read_text()

    def until(self, condition):
        def met():
            running = self.process.poll() is None
            value = condition()
            assert value or running, self.said
            return value

        return until(met)

    def finish(self):
        return self.process.wait(PATIENCE_S)

    def stop(self, signal):
        """Returns the exit code, once every process that the command started has gone too."""
        family = self.process.children(recursive=True)
        self.process.send_signal(signal)
        code = self.finish()
        until(lambda: all(map(has_ended, family)))
        return code


class Gate:
    """Holds the runs of the study's algorithm `gated` that have chosen seeds."""

    def __init__(self, folder):
        self._folder = folder

    def close(self, *seeds):
        for file in self._folder.iterdir():
            file.unlink()
        for seed in seeds:
            (self._folder / str(seed)).touch()

    def open(self):
        self.close()

    def solver(self, seed, other_than=None):
        """The living process that waits with `seed`, if there is one."""
        with suppress(FileNotFoundError, IndexError, psutil.NoSuchProcess):
            process = psutil.Process(int((self._folder / f"{seed}.held").read_text().split()[-1]))
            if process != other_than and not has_ended(process):
                return process
        return None

    def worker(self, seed):
        """The Ray worker whose solver waits with `seed`."""
        line = self.solver(seed).parents()
        return next(each for each in line if each.parent().name() == "raylet")


@pytest.fixture(scope="session")
def launch(tmp_path_factory):
    drivers = []

    def start(*arguments, program=("-m", "dabo_dist"), env=(), **options):
        log = tmp_path_factory.mktemp("log") / "said"
        inherited = {key: value for key, value in os.environ.items() if key != "RAY_ADDRESS"}
        environment = {**inherited, "DABO_CACHE": str(cache_folder()), **dict(env)}
        command = [sys.executable, *map(str, [*program, *arguments])]
        drivers.append(Driver(command, log, env=environment, **options))
        return drivers[-1]

    yield start
    for driver in drivers:
        if driver.process.poll() is None:
            driver.process.kill()
            driver.finish()


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Ten runs: on one core, five of DABO, then those of `gated` in the order of their seeds."""
    folder, gate = tmp_path_factory.mktemp("study"), tmp_path_factory.mktemp("gate")
    (folder / "gated.py").write_text(GATED.format(gate=str(gate)))
    (folder / "study.toml").write_text(STUDY)
    return SimpleNamespace(config=folder / "study.toml", gate=Gate(gate))


@pytest.fixture
def gate(study, undisturbed):
    yield study.gate
    study.gate.open()


@pytest.fixture(scope="session")
def undisturbed(study, launch, tmp_path_factory):
    """The study on two cores with a HOME of its own, and what was seen while it ran."""
    out, home = tmp_path_factory.mktemp("undisturbed"), tmp_path_factory.mktemp("home")
    study.gate.close(5)
    env = {"HOME": str(home), "XDG_CACHE_HOME": str(home / "xdg"), "RAY_USAGE_STATS_ENABLED": "1"}
    driver = launch("sweep", study.config, "--out", out, "--workers", 2, env=env)
    driver.until(lambda: study.gate.solver(5))
    family, sockets = driver.process.children(recursive=True), []
    for process in family:
        with suppress(psutil.NoSuchProcess):
            sockets += process.net_connections()
    ray_home = study.gate.solver(5).environ()["HOME"]
    study.gate.open()
    assert driver.finish() == 0, driver.said
    return SimpleNamespace(
        out=out, home=home, ray_home=ray_home, family=family, sockets=sockets, said=driver.said
    )


@pytest.fixture
def assert_as_undisturbed(undisturbed):
    def outcomes(folder):
        columns = ["run_id", "status", "value", "sequence", "evaluations", "iterations"]
        return read_runs(folder, columns).sort("run_id").to_dicts()

    def check(folder):
        assert outcomes(folder) == outcomes(undisturbed.out)
        assert audit(folder).faults == {}

    return check


@pytest.fixture(name="until")
def until_fixture():
    return until


@pytest.fixture(name="has_ended")
def has_ended_fixture():
    return has_ended
