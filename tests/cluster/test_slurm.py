"""cluster/slurm.sh under a real Slurm with two nodes."""

import os
import shutil
import sys

import polars as pl
import pytest

from dabo_dist.results import is_locked, read_runs
from dabo_dist.tracking import needs_sync

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])),
        reason="needs munge and slurm-wlm",
    ),
]

GATED = """
import pathlib, socket, time

def search(run):
    lab = pathlib.Path({lab!r})
    while run.seed > 4 and (lab / "gate").exists():
        (lab / f"held-{{socket.gethostname()}}").touch()
        time.sleep(0.2)
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
"""

# As sitecustomize.py, this runs first in every Python process of the job.
BREAKER = """
import os

if os.path.exists({lab!r} + "/broken-" + os.uname().nodename):
    os.write(2, b"libpython: Stale file handle\\n")
    os._exit(1)
"""


@pytest.fixture(scope="module")
def lab(beside_two_hosts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("slurm")
    (folder / ".venv").symlink_to(sys.prefix)
    (folder / "gated.py").write_text(GATED.format(lab=str(folder)))
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(BREAKER.format(lab=str(folder)))
    path = os.pathsep.join(filter(None, [str(folder / "site"), os.getenv("PYTHONPATH")]))
    beside_two_hosts("under_slurm.sh", folder, PYTHONPATH=path)
    return folder


def test_a_job_uses_both_nodes_and_keeps_its_runs_at_the_time_limit(lab):
    said = (lab / "first.out").read_text()
    assert "JobState=TIMEOUT" in (lab / "first.state").read_text(), said
    assert "Running on 2 cores of 2 nodes" in said
    assert "the same command runs the rest" in said
    assert "Ray ended" not in said
    runs = pl.read_parquet(lab / "after-first/runs.parquet")
    assert (sorted(runs["seed"]), set(runs["status"])) == ([1, 2, 3, 4], {"ok"})


def test_the_same_job_again_runs_only_the_rest(lab):
    said = (lab / "second.out").read_text()
    assert "JobState=COMPLETED" in (lab / "second.state").read_text(), said
    runs = read_runs(lab / "study").sort("seed")
    assert runs["status"].to_list() == ["ok"] * 8
    assert runs.head(4).equals(read_runs(lab / "after-first").sort("seed"))
    assert not is_locked(lab / "study")
    assert not needs_sync(lab / "study", None)


def test_a_node_on_which_ray_does_not_come_up_is_named_with_the_cause(lab):
    said = (lab / "second.out").read_text()
    assert "libpython: Stale file handle" in said
    assert "host3 is left out" in said
    assert set(read_runs(lab / "study").filter(pl.col("seed") > 4)["host"]) == {"host2"}


def test_two_runs_share_a_core_only_when_that_is_asked_for(lab):
    assert "node configuration is not available" in (lab / "on-cores.said").read_text()
    assert "to start at" in (lab / "on-hyperthreads.said").read_text()


def test_no_ray_process_outlives_its_job(lab):
    left = (lab / "processes").read_text()
    assert "slurmctld" in left
    assert [word for word in ("raylet", "gcs_server", "ray::", "dabo_dist") if word in left] == []
