import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def observe():
    """The functions that recorded the release, to run on today's code."""
    return SimpleNamespace(**runpy.run_path(str(HERE / "record.py")))


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    """The pins name plugin.py by its path from there."""
    monkeypatch.chdir(HERE.parents[1])
