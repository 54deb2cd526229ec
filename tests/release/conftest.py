"""A test that takes `pinned_FILE` runs for each row of that file of every release."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


def rows_of(name):
    """Each row with its release. One that a later release repeats comes once."""
    files = sorted(HERE.glob(f"*/{name}.json"))
    rows = {json.dumps(row): file for file in files for row in json.loads(file.read_text())}
    return [(file.parent.name, json.loads(row)) for row, file in rows.items()]


def pytest_generate_tests(metafunc):
    for name in metafunc.fixturenames:
        if name.startswith("pinned_"):
            releases, rows = zip(*rows_of(name.removeprefix("pinned_")), strict=True)
            metafunc.parametrize(name, rows, ids=[f"{each}-" for each in releases])


@pytest.fixture(scope="session")
def all_sequences():
    return [row for _, row in rows_of("sequences")]


@pytest.fixture(scope="session")
def observe():
    """The functions that recorded the releases, to run on today's code."""
    return SimpleNamespace(**runpy.run_path(str(HERE / "record.py")))


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    """The pins name files by their paths from there."""
    monkeypatch.chdir(HERE.parents[1])
