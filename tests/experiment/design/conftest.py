"""Sweeps whose runs are made up in this process, for tests of what is planned and kept."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.design import folder
from dabo_dist.experiment.design.runs import make_design
from dabo_dist.experiment.design.source import read_request
from dabo_dist.experiment.execution.task import TaskResult
from dabo_dist.experiment.records import to_record
from dabo_dist.problem import Answer, evaluate
from dabo_dist.results import Store


@pytest.fixture(autouse=True)
def _offline_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    monkeypatch.setenv("DABO_ORLIB_URL", "http://127.0.0.1:9/flowshop1.txt")


@pytest.fixture
def design_of():
    return lambda source=None, **flags: make_design(read_request(source, flags))


def in_file_order(task):
    order = tuple(range(task.problem.jobs))
    value = evaluate(task.problem, order)
    outcome = Outcome(
        Answer(order, (value,)), False, 0, 0.0, 0.0, 0.0, 1, 1, ((0.0, value),), False
    )
    return TaskResult(0, outcome, None, 1, datetime.now(UTC))


@pytest.fixture
def fill():
    """Prepares a folder as a sweep does, and stores the file's order for each run that is left."""

    def run(source=None, **flags):
        request = read_request(source, flags)
        design, store = make_design(request), Store(request.out)
        planned, stored = design.runs(), folder.stored_runs(request.out)
        folder.prepare(store, design, planned, stored)
        if todo := folder.left_to_run(planned, stored).to_dicts():
            store.add([to_record(design, each, in_file_order(design.task(each))) for each in todo])
            store.fold()
        return design, len(todo)

    return run


@pytest.fixture
def released(tmp_path):
    """Written by the first release, with every built-in algorithm. Never regenerate it."""
    return shutil.copytree(Path(__file__).parents[2] / "results" / "released", tmp_path / "old")
