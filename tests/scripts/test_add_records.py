import csv
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from dabo_dist import load
from dabo_dist.benchmarks import best_known
from dabo_dist.benchmarks.shipped import shipped_path
from dabo_dist.cli.main import main

from ..analysis.conftest import runs_on, store  # noqa: F401

SCRIPT = Path(__file__).parents[2] / "scripts" / "add_records.py"
SHOP = load("ta081")
HELD = best_known(SHOP, "flowtime")
ORDER = [job - 1 for job in HELD.own.sequence]


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "records.csv"
    path.write_text(shipped_path("records.csv").read_text().splitlines()[0] + "\n")
    return path


def add(folder, table):
    command = [sys.executable, SCRIPT, folder, "--table", table]
    return subprocess.run(command, capture_output=True, text=True)


def test_only_the_best_run_below_the_published_value_is_added(store, table, tmp_path):  # noqa: F811
    rows = runs_on(SHOP, "auto", [list(range(100)), ORDER], objective="flowtime")
    assert add(store(rows, instances=[SHOP]), table).returncode == 0
    (row,) = csv.DictReader(table.open())
    assert (int(row["value"]), int(row["published"])) == (HELD.value, HELD.published)
    assert row["source"] == HELD.own.source
    assert row["sequence"].split() == list(map(str, HELD.own.sequence))
    assert "--seeds 2-2" in row["command"]
    with pytest.raises(SystemExit) as ending:
        main([*shlex.split(row["command"])[1:], "--dry-run", "--out", str(tmp_path / "again")])
    assert not ending.value.code


def test_a_value_that_its_sequence_does_not_reach_adds_nothing(store, table):  # noqa: F811
    rows = runs_on(SHOP, "auto", [ORDER], objective="flowtime")
    rows[0] |= {"value": HELD.value - 1.0}
    before, ended = table.read_text(), add(store(rows, instances=[SHOP]), table)
    assert "Nothing was added: ta081" in ended.stderr
    assert table.read_text() == before
