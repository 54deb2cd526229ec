"""Sweeps that join a cluster whose head has no core, while its nodes come and go."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import dabo_dist
from dabo_dist import InputError, read_runs, sweep
from dabo_dist.cache import cache_folder

PACKAGE = Path(dabo_dist.__file__).parent
SCRIPT = Path(__file__).parents[3] / "scripts" / "sweep.py"

pytestmark = pytest.mark.slow

# Every run fails on the first node to get one, and seed 13 fails everywhere.
PICKY = """
import contextlib, os

def search(run):
    with contextlib.suppress(FileExistsError):
        os.symlink(os.environ["NODE_NAME"], {sick!r})
    if os.environ["NODE_NAME"] == os.readlink({sick!r}):
        raise OSError("libfoo.so is missing")
    if run.seed == 13:
        raise ValueError("unlucky")
    run.offer(range(run.jobs))
"""

# As a node's sitecustomize.py: its workers cannot start a solver.
OUT_OF_PROCESSES = """
import sys

def refuse(event, arguments):
    if event == "subprocess.Popen" and "solver_process" in str(arguments[1]):
        raise BlockingIOError(11, "no room for another process")

sys.addaudithook(refuse)
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Cluster:
    def __init__(self, home):
        self.home, port = home, free_port()
        self.dashboard = f"http://127.0.0.1:{port}"
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.env = {
            "HOME": str(home),
            "RAY_TMPDIR": str(home),
            "DABO_CACHE": str(cache_folder()),
            "PYTHONPATH": self.copy_of_the_code("same"),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
            "RAY_worker_niceness": "0",
        }
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("ray_nodes.py"), home / "ray", str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | self.env,
            cwd=home,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        self.nodes = set()

    def copy_of_the_code(self, name):
        shutil.copytree(PACKAGE, self.home / name / "dabo_dist")
        shutil.copytree(PACKAGE.parent / "instances", self.home / name / "instances")
        return str(self.home / name)

    def _change(self, name, environment):
        print(json.dumps([name, environment]), file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "done\n"

    def add(self, name, **environment):
        self._change(name, environment)
        self.nodes.add(name)

    def keep_only(self, *names):
        for name in self.nodes - set(names):
            self.lose(name)
        for name in set(names) - self.nodes:
            self.add(name)

    def lose(self, name):
        self._change(name, None)
        self.nodes.remove(name)


@pytest.fixture(scope="module")
def cluster():
    # Ray's socket paths are too long under pytest's own temporary folders.
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home:
        cluster = Cluster(Path(home))
        with cluster.process:
            yield cluster


def test_late_nodes_get_work_lost_ones_lose_none_and_other_code_is_refused(
    cluster, study, gate, launch, tmp_path, has_ended, assert_as_undisturbed
):
    out = tmp_path / "out"
    arguments = ("sweep", study.config, "--out", out, "--address", cluster.address)
    other = cluster.copy_of_the_code("other")
    with open(f"{other}/dabo_dist/algorithms/paper/dabo.py", "a") as file:
        file.write("# edited\n")

    driver = launch(*arguments, env=cluster.env, cwd=tmp_path)
    driver.until(lambda: "waiting for nodes to join" in driver.said)
    cluster.add("other", PYTHONPATH=other)
    assert driver.finish() == 2
    assert "every node was refused" in driver.said
    assert read_runs(out).is_empty()

    gate.close(1, 2)
    cluster.add("first")
    driver = launch(*arguments, env=cluster.env, cwd=tmp_path)
    driver.until(lambda: gate.solver(1) or gate.solver(2))
    cluster.add("late")
    held = driver.until(lambda: all(both := (gate.solver(1), gate.solver(2))) and both)
    assert {solver.environ()["NODE_NAME"] for solver in held} == {"first", "late"}
    cluster.lose("first")
    driver.until(lambda: any(map(has_ended, held)))
    gate.open()
    assert driver.finish() == 0, driver.said
    cluster.lose("other")
    assert driver.said.count("whose code differs from the driver's") == 1
    runs = read_runs(out)
    assert runs["code_digest"].n_unique() == 1
    assert runs["attempts"].max() > 1
    assert_as_undisturbed(out)


@pytest.fixture
def picky(cluster, launch, tmp_path):
    """Runs PICKY on the cluster, and returns what the sweep said and its runs."""
    (tmp_path / "picky.py").write_text(PICKY.format(sick=str(tmp_path / "sick")))

    def run(seeds, *flags, address=cluster.address, env=(), status=0):
        study = f"--instances extrusion --algorithms picky.py --seeds {seeds} --iterations 1"
        arguments = (*study.split(), "--no-mlflow", "--out", "out", "--address", address, *flags)
        driver = launch("sweep", *arguments, env=cluster.env | dict(env), cwd=tmp_path)
        assert driver.finish() == status, driver.said
        return driver.said, read_runs(tmp_path / "out")

    return run


@pytest.mark.parametrize("flags", [(), ("--workers", 1)], ids=["all cores", "one core"])
def test_a_sick_node_costs_no_run_and_a_run_that_fails_everywhere_costs_no_node(
    cluster, picky, tmp_path, flags
):
    cluster.keep_only("late", "two")
    said, runs = picky(60, *flags, status=1)
    [failed] = runs.filter(status="failed").to_dicts()
    assert (runs.height, failed["seed"]) == (60, 13)
    aside = re.findall(r"Set aside node \S+ \((\w+)\): .* libfoo.so is missing", said)
    assert (aside, said.count("Set aside")) == ([os.readlink(tmp_path / "sick")], 1), said


def test_a_sick_node_that_joins_first_costs_no_run(cluster, launch, tmp_path):
    cluster.keep_only("late")
    (tmp_path / "picky.py").write_text(PICKY.format(sick=str(tmp_path / "sick")))
    study = "--instances extrusion --algorithms picky.py --seeds 12 --iterations 1 --no-mlflow"
    flags = (*study.split(), "--address", cluster.address)
    driver = launch("sweep", *flags, env=cluster.env, cwd=tmp_path)
    driver.until((tmp_path / "sick").is_symlink)
    cluster.add("two")
    assert driver.finish() == 0, driver.said


def test_an_exception_in_a_worker_is_reported_whole_and_not_as_a_loss(cluster, picky):
    cluster.keep_only()
    (cluster.home / "full").mkdir()
    (cluster.home / "full/sitecustomize.py").write_text(OUT_OF_PROCESSES)
    cluster.add("full", PYTHONPATH=f"{cluster.env['PYTHONPATH']}:{cluster.home / 'full'}")
    _, runs = picky(1, status=1)
    cluster.lose("full")
    assert runs["attempts"].item() == 3
    cause = (
        r"the worker raised BlockingIOError: .* no room for another process \(\w+.py, line \d+\)"
    )
    assert re.fullmatch(cause, runs["error"].item())


def test_the_runs_of_a_frozen_node_go_to_another(
    cluster, study, gate, launch, tmp_path, assert_as_undisturbed
):
    cluster.keep_only("one", "two")
    gate.close(5)
    flags = ("--out", tmp_path / "out", "--address", cluster.address, "--hang-timeout", 10)
    driver = launch("sweep", study.config, *flags, env=cluster.env, cwd=tmp_path)
    name = driver.until(lambda: gate.solver(5)).environ()["NODE_NAME"]
    raylet = gate.worker(5).parent()
    frozen = [raylet, *raylet.children(recursive=True)]
    try:
        for process in frozen:
            process.suspend()
        gate.open()
        assert driver.finish() == 0, driver.said
    finally:
        for process in frozen[1:]:
            process.kill()
        cluster.lose(name)
    assert read_runs(tmp_path / "out").filter(algorithm="gated", seed=5)["attempts"].item() == 2
    assert_as_undisturbed(tmp_path / "out")


def test_auto_ignores_an_http_address_and_takes_a_relative_token_path(cluster, picky, tmp_path):
    cluster.keep_only(min(cluster.nodes, default="one"))
    shutil.copy(cluster.home / ".ray/auth_token", tmp_path / "token")
    env = {"RAY_ADDRESS": cluster.dashboard, "RAY_AUTH_TOKEN_PATH": "token", "HOME": str(tmp_path)}
    (tmp_path / "sick").symlink_to("no node")
    _, runs = picky(1, address="auto", env=env)
    assert runs["status"].to_list() == ["ok"]


def test_ray_job_submit_runs_the_script(cluster, study, launch, tmp_path, assert_as_undisturbed):
    cluster.keep_only(min(cluster.nodes, default="one"))
    work = shutil.copytree(study.config.parent, tmp_path / "work")
    shutil.copy(SCRIPT, work)
    job = launch(
        *("job", "submit", "--address", cluster.dashboard, "--working-dir", work, "--"),
        *(sys.executable, "sweep.py", "study.toml", "--out", tmp_path / "out"),
        program=("-m", "ray.scripts.scripts"),
        env=cluster.env,
        cwd=tmp_path,
    )
    assert job.finish() == 0, job.said
    assert_as_undisturbed(tmp_path / "out")


def test_an_address_where_nothing_listens_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match=r"cannot join the Ray cluster at 127\.0\.0\.1"):
        sweep("quick", out=tmp_path, address=f"127.0.0.1:{free_port()}")
