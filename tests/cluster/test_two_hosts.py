"""The shipped on-premises file on a real head and worker, each in its own network namespace."""

import os
import sys
import sysconfig
from pathlib import Path

import polars as pl
import pytest

from dabo_dist.results import read_runs
from dabo_dist.tracking import sync

pytestmark = pytest.mark.slow

# More runs than the head has cores, none of which ends before both hosts have begun one.
SEEDS = os.cpu_count() + 2
PLUG_IN = """
import pathlib, socket, time

def search(run):
    hosts = pathlib.Path({meeting_place!r})
    (hosts / socket.gethostname()).touch()
    deadline = time.monotonic() + 60
    while len(list(hosts.iterdir())) < 2 and time.monotonic() < deadline:
        time.sleep(0.2)
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
"""


@pytest.fixture(scope="module")
def laptop(beside_two_hosts, tmp_path_factory):
    out = tmp_path_factory.mktemp("laptop")
    (out / "hosts").mkdir()
    (out / "unhurried.py").write_text(PLUG_IN.format(meeting_place=str(out / "hosts")))
    # The hosts have a bare python3, as after installing Debian.
    (out / "bin").mkdir()
    (out / "bin/python3").symlink_to(Path(sys.executable).resolve())
    variables = {"PACKAGES": sysconfig.get_path("purelib"), "SEEDS": str(SEEDS)}
    beside_two_hosts("from_hosts_to_laptop.sh", out, out / "bin", **variables)
    return out


def test_ray_submit_gets_rows_from_both_hosts(laptop):
    runs = read_runs(laptop / "study").filter(pl.col("seed") <= SEEDS)
    assert runs["status"].to_list() == ["ok"] * 2 * SEEDS
    assert runs["host"].n_unique() == 2
    assert set(runs.filter(algorithm="neh")["value"]) == {1802}


def test_ray_job_submit_adds_only_the_new_seed(laptop):
    runs = read_runs(laptop / "study").sort("finished_at")
    assert runs["status"].to_list() == ["ok"] * 2 * (SEEDS + 1)
    assert runs["seed"].tail(2).to_list() == [SEEDS + 1] * 2


def test_the_worker_needs_neither_the_plug_in_nor_the_results(laptop):
    assert not {"unhurried.py", "results"} & set((laptop / "worker-home").read_text().split())


def test_a_request_without_the_token_is_refused(laptop):
    assert (laptop / "without-token").read_text() == "401"


def test_the_sweep_can_be_watched_from_the_laptop(laptop):
    assert f"{2 * (SEEDS + 1)} runs done, 0 failed, 0 missing" in (laptop / "status").read_text()


def test_the_fetched_folder_arrives_with_its_report_and_mlflow_store(laptop):
    assert (laptop / "study/report/index.html").is_file()
    tally = sync(laptop / "study")
    assert (tally.runs, tally.logged) == (2 * (SEEDS + 1), 0)
