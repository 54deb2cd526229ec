"""Folders that each format's code wrote. Never regenerate one: add a folder for a new format."""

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
from dabo_dist.results import RUN_SCHEMA, read_instances, read_published
from dabo_dist.results.audit import audit

HERE = Path(__file__).parent
FIRST_RELEASE = "2ff1429"
COMMANDS = """
import contextlib, dabo_dist.cli.main
for command in ("status f", "verify f", "report f", "sweep f", "merge f --out g", "query f 1"):
    with contextlib.suppress(SystemExit):
        dabo_dist.cli.main.main(command.split())
"""


def copy(name, tmp_path):
    return shutil.copytree(HERE / name, tmp_path / name)


@pytest.mark.parametrize("name", ["format-1", "released", "format-2"])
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


def test_folders_of_both_formats_merge(tmp_path, dabo):
    folders = [copy(name, tmp_path) for name in ("released", "format-1", "format-2")]
    assert dabo("merge", *folders, "--out", tmp_path / "all")[0] == 0
    assert read_runs(tmp_path / "all").height == sum(read_runs(each).height for each in folders)
    assert set(audit(tmp_path / "all").faults) == {"failed"}
    assert sweep(tmp_path / "all", dry_run=True).reused == 36


@pytest.mark.slow
def test_the_first_release_refuses_format_2_by_its_number(tmp_path):
    archive = ["git", "archive", FIRST_RELEASE, "dabo_dist", "instances"]
    packed = shutil.which("git") and subprocess.run(
        archive, cwd=HERE.parents[1], capture_output=True
    )
    if not packed or packed.returncode:
        pytest.skip("needs the repository's history")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    folder = copy("format-2", tmp_path).rename(tmp_path / "f")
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
    assert ["format version 2" in line for line in refusals] == [True] * 6, ran.stderr
    assert (folder / "runs.parquet").read_bytes() == before
