import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from dabo_dist.cli.main import main
from dabo_dist.problem import Instance, Problem, evaluate
from dabo_dist.results import run_id, write_folder

SHOP = Instance([[5, 3], [2, 6], [4, 4]], "shop")


@pytest.fixture
def record():
    def make(seed, order=(1, 2, 0), **changes):
        value = evaluate(Problem(SHOP.times, "makespan"), order)
        row = {
            "instance": "shop",
            "instance_digest": SHOP.digest,
            "suite": "custom",
            "jobs": 3,
            "machines": 2,
            "objective": "makespan",
            "algorithm": "dabo",
            "solver": "dabo",
            "params": "{}",
            "algorithm_digest": "dabo-1",
            "seed": seed,
            "budget": "1 s",
            "time_limit_s": 1.0,
            "status": "ok",
            "value": float(value),
            "value_ticks": value,
            "sequence": [job + 1 for job in order],
            "trace": [{"time_s": 0.1, "value": float(value)}],
            "finished_at": datetime(2026, 1, 2, 3, 4, 5, 6, tzinfo=UTC),
            **changes,
        }
        return {"run_id": run_id(row), **row}

    return make


@pytest.fixture
def make_folder(tmp_path):
    return lambda name, rows, **options: write_folder(tmp_path / name, rows, [SHOP], **options)


@pytest.fixture
def folder(make_folder, record):
    return make_folder("sweep", [record(1), record(2)])


@pytest.fixture
def format_1(tmp_path):
    """Written by version 0.1.0. Never regenerate it: add a folder for each new format."""
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "format-1")


@pytest.fixture
def dabo(capsys):
    """Runs a command in this process, and returns its exit code and all that it printed."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, "".join(capsys.readouterr())

    return run
