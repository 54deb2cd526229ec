"""Sweeps that join a cluster whose head has no core, while its nodes come and go."""

import json
import os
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
SCRIPT = Path(__file__).parents[2] / "scripts" / "sweep.py"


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

    def copy_of_the_code(self, name):
        shutil.copytree(PACKAGE, self.home / name / "dabo_dist")
        shutil.copytree(PACKAGE.parent / "instances", self.home / name / "instances")
        return str(self.home / name)

    def _change(self, name, environment):
        print(json.dumps([name, environment]), file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "done\n"

    def add(self, name, **environment):
        self._change(name, environment)

    def lose(self, name):
        self._change(name, None)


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


def test_ray_job_submit_runs_the_script(cluster, study, launch, tmp_path, assert_as_undisturbed):
    cluster.add("for the job")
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
