"""Folders that each format's or release's code wrote. Never regenerate one: add another."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import polars as pl
import pytest

from dabo_dist import read_runs, sweep
from dabo_dist.results import RUN_SCHEMA, read_instances, read_published, to_frame
from dabo_dist.results.audit import audit, wrong_rows

HERE = Path(__file__).parent
FOLDERS = sorted(config.parent.name for config in HERE.glob("*/sweep.toml"))
OWN_QUEUES = (pl.col("instance") == "twins") & (pl.col("algorithm") == "overtake")
PAIR = "makespan+flowtime"
COMMANDS = """
import contextlib, dabo_dist.cli.main
for command in ("status f", "verify f", "report f", "sweep f", "merge f --out g", "query f 1"):
    with contextlib.suppress(SystemExit):
        dabo_dist.cli.main.main(command.split())
"""


def copy(name, tmp_path):
    return shutil.copytree(HERE / name, tmp_path / name)


@pytest.mark.parametrize("name", FOLDERS)
def test_every_stored_cell_comes_back(name):
    written, read = pl.read_parquet(HERE / name / "runs.parquet"), read_runs(HERE / name)
    assert read.schema == RUN_SCHEMA
    assert (
        read.select(written.columns)
        .filter(status="ok")
        .head(written.filter(status="ok").height)
        .equals(written.filter(status="ok"))
    )
    assert set(audit(HERE / name).faults) <= {"failed"}


def test_a_folder_of_format_2_opens_whole(tmp_path):
    folder = copy("format-2", tmp_path)
    runs = read_runs(folder)
    assert runs["status"].value_counts(sort=True).rows() == [("ok", 22), ("failed", 2)]
    assert set(runs["flow"]) == {"blocking"}
    assert set(runs.filter(algorithm="rival")["output"]) == {"thinking\n"}
    assert runs.filter(instance="line", objective="weighted_tardiness")["best_known"][0] == 0
    line, other = read_instances(folder).values()
    assert (line.scale, line.weight_scale, line.setups.shape) == (10, 10, (2, 3, 3))
    assert other.name == "orders"
    assert read_published(folder).select("instance", "algorithm", "value").rows() == [
        ("line", "theirs", 21.5)
    ]
    forecast = sweep(folder, dry_run=True)
    assert (forecast.planned, forecast.reused) == (24, 22)


def test_the_folder_of_release_a7dc82c_resumes_with_every_kind_of_algorithm(tmp_path):
    folder = copy("a7dc82c", tmp_path)
    solvers = {"neh", "ig", "shuffle", "search", "program"}
    assert set(read_runs(folder)["solver"]) == solvers
    line, orders = read_instances(folder).values()
    assert (line.flow, line.release.tolist(), line.setups.shape[0]) == (
        "blocking",
        [0, 10, 0, 20],
        2,
    )
    assert (orders.job_names[0], orders.weights.tolist()) == ("Pin", [20, 10, 15, 30])
    assert read_published(folder)["value"].to_list() == [21.5]
    forecast = sweep(folder, dry_run=True)
    assert (forecast.planned, forecast.reused) == (48, 46)


def test_a_folder_of_format_3_opens_whole(tmp_path):
    folder = copy("format-3", tmp_path)
    shops = {each.name: each for each in read_instances(folder).values()}
    twins = shops["twins"]
    assert (twins.rows()[1], twins.parallel) == ([10, None, 20], (1, None, 2))
    assert [spans.tolist() for spans in twins.closed] == [[], [[20, 40]], [[120, 140]]]
    assert (shops["lines"].lines, shops["rush"].first) == (2, (2,))
    runs = read_runs(folder)
    [run] = runs.filter(OWN_QUEUES, objective=PAIR).to_dicts()
    assert (run["order_only"], len(run["queues"][2]), len(run["front"])) == (False, 2, 3)
    assert runs.filter(algorithm="rival")["order_only"].all()
    assert "rival may have been handicapped in" in audit(folder).warnings[0]
    forecast = sweep(folder, dry_run=True)
    assert (forecast.planned, forecast.reused) == (18, 18)


@pytest.mark.parametrize(
    ("objective", "tamper", "fault"),
    [
        ("makespan", lambda run: run["queues"][0][0].reverse(), "but its queues score"),
        ("makespan", lambda run: run["queues"][0][0].pop(), "queues of step 1 lack job"),
        ("makespan", lambda run: run["queues"][0][0].append(4), "job 4 once too often"),
        ("makespan", lambda run: run["queues"][0][0].append(None), "the numbers of jobs"),
        ("flowtime then makespan", lambda run: run.update(then_value=1.0), "its then_value is 1"),
        (PAIR, lambda run: run["front"][1]["values"].reverse(), "point 2 of its front has"),
        (PAIR, lambda run: run["front"][2]["queues"][0][0].reverse(), "point 3 of its front has"),
        (PAIR, lambda run: run["front"][2]["sequence"].pop(), "each job once"),
        (PAIR, lambda run: run["front"].append(run["front"][1]), "no worse than another"),
        (PAIR, lambda run: run["front"].pop(0), "not the first point"),
        (PAIR, lambda run: run.update(front=None), "lacks its front"),
    ],
)
def test_verify_scores_queues_and_every_point_again(objective, tamper, fault):
    [run] = read_runs(HERE / "format-3").filter(OWN_QUEUES, objective=objective).to_dicts()
    tamper(run)
    [line] = wrong_rows(to_frame([run]), read_instances(HERE / "format-3"))
    assert fault in line


def test_verify_holds_a_sequence_to_the_jobs_that_come_first():
    runs = read_runs(HERE / "format-3").filter(instance="rush").with_columns(sequence=[1, 2, 3, 4])
    lines = wrong_rows(runs, read_instances(HERE / "format-3"))
    assert ["jobs that come first" in line for line in lines] == [True] * 6


def test_folders_of_all_formats_merge(tmp_path, dabo):
    folders = [copy(name, tmp_path) for name in FOLDERS]
    assert dabo("merge", *folders, "--out", tmp_path / "all")[0] == 0
    merged = read_runs(tmp_path / "all")
    assert set(merged["run_id"]) == {id_ for each in folders for id_ in read_runs(each)["run_id"]}
    assert set(audit(tmp_path / "all").faults) == {"failed"}
    whole, first = (sweep(each, dry_run=True) for each in (tmp_path / "all", folders[0]))
    assert whole.reused == first.reused > 0


@pytest.mark.slow
@pytest.mark.parametrize(("release", "newer"), [("2ff1429", 2), ("a7dc82c", 3)])
def test_a_release_refuses_a_newer_format_by_its_number(tmp_path, release, newer):
    archive = ["git", "archive", release, "dabo_dist", "instances"]
    packed = shutil.which("git") and subprocess.run(
        archive, cwd=HERE.parents[1], capture_output=True
    )
    if not packed or packed.returncode:
        pytest.skip("needs the repository's history")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    folder = copy(f"format-{newer}", tmp_path).rename(tmp_path / "f")
    before = (folder / "runs.parquet").read_bytes()
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    ran = subprocess.run(
        [sys.executable, "-c", COMMANDS],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    refusals = ran.stderr.replace("_", " ").splitlines()
    assert [f"format version {newer}" in line for line in refusals] == [True] * 6, ran.stderr
    assert (folder / "runs.parquet").read_bytes() == before
