import csv
import json
import runpy
import shlex
import subprocess
import sys
from dataclasses import replace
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


def test_a_record_keeps_its_queues_and_is_scored_by_them(store):  # noqa: F811
    shop = load("ta001_f3")
    lines = [[1, 9, 4, 17, 3, 18, 20], [14, 16, 19, 8, 2, 13, 12], [11, 15, 6, 5, 10, 7]]
    rows = runs_on(shop, "auto", [[job - 1 for line in lines for job in line]])
    rows[0] |= {"queues": [lines] * 5, "value": 583.0}
    add_from, held = runpy.run_path(str(SCRIPT))["add"], {}
    weaker = replace(best_known(shop, "makespan"), value=600, own=None)
    add_from.__globals__["best_known"] = lambda digest, objective: weaker
    add_from(store(rows, instances=[shop]), held)
    (row,) = held.values()
    assert (row["value"], json.loads(row["queues"])) == (583, [lines] * 5)
