"""What an undisturbed sweep on the embedded Ray does, and does not do."""

import os
import shutil
from ipaddress import ip_address

import polars as pl
import pytest

from dabo_dist import load, read_runs, solve, sweep
from dabo_dist.results import RUN_SCHEMA
from dabo_dist.results.audit import audit

pytestmark = pytest.mark.slow


def test_each_row_is_what_solve_gives(undisturbed):
    runs = pl.read_parquet(undisturbed.out / "runs.parquet")
    assert (runs.schema, runs.height, runs["run_id"].n_unique()) == (RUN_SCHEMA, 10, 10)
    for run in runs.filter(algorithm="dabo").to_dicts():
        alone = solve(load("extrusion"), algorithm="dabo", seed=run["seed"], iterations=3)
        assert (run["value"], tuple(run["sequence"])) == (alone.value, alone.sequence)
        assert run["best_known"] == 1796
        assert run["rpd"] == 100 * (run["value"] - 1796) / 1796
        assert run["trace"][-1] == {"time_s": run["time_to_best_s"], "value": run["value"]}
        assert all(run[column] for column in ("host", "cpu_model", "version", "finished_at"))


def test_a_sweep_ends_with_its_table_and_its_report(undisturbed):
    assert all(word in undisturbed.said for word in ("BRD", "ARD", "WRD", "index.html"))
    assert (undisturbed.out / "report" / "index.html").is_file()


def test_every_socket_is_on_loopback(undisturbed):
    ends = {end.ip for each in undisturbed.sockets for end in (each.laddr, each.raddr) if end}
    assert ends
    assert all(ip_address(end.removeprefix("::ffff:")).is_loopback for end in ends), ends


def test_no_file_and_no_process_is_left_behind(undisturbed, has_ended):
    assert list(undisturbed.home.rglob("*")) == []
    assert not os.path.exists(undisturbed.ray_home)
    assert all(map(has_ended, undisturbed.family))


def test_a_copied_folder_with_nothing_to_do_is_left_as_it_is(undisturbed, tmp_path, capsys):
    copy = shutil.copytree(undisturbed.out, tmp_path / "copy")

    def stamps():
        return {path: path.stat().st_mtime_ns for path in copy.rglob("[!.]*.*")}

    before = stamps()
    result = sweep(copy, mlflow=False)
    assert (result.planned, result.reused, result.ran, result.failed) == (10, 10, 0, 0)
    assert read_runs(result).height == 10
    assert stamps() == before
    assert "Running on" not in capsys.readouterr().err


def test_stored_runs_follow_a_new_label(undisturbed, tmp_path):
    copy = shutil.copytree(undisturbed.out, tmp_path / "copy")
    result = sweep(copy, algorithms=[{"name": "dabo", "label": "<mine>"}], seeds=2, mlflow=False)
    assert result.ran == 0
    assert sorted(read_runs(copy)["algorithm"]) == ["<mine>"] * 5 + ["gated"] * 5
    assert audit(copy).faults == {}


def test_the_cores_used_are_those_that_the_process_may_use(launch, tmp_path):
    core = min(os.sched_getaffinity(0))
    arguments = ("sweep", "quick", "--dry-run", "--out", tmp_path / "out")
    driver = launch(*arguments, preexec_fn=lambda: os.sched_setaffinity(0, {core}))
    assert driver.finish() == 0
    assert "on 1 core." in driver.said
    assert not (tmp_path / "out").exists()
