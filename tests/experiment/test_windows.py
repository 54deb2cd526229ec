"""Commands in a Python that lacks what Windows lacks. No test runs on Windows itself."""

import shutil
from pathlib import Path

import pytest

from dabo_dist import read_runs

pytestmark = pytest.mark.slow

AS_ON_WINDOWS = """
import os, signal, sys
import numba, polars, psutil, pyarrow.parquet, filelock, typer, rich.progress

def open_no_folder(path, flags, *rest, open=os.open, **options):
    if os.path.isdir(path):
        raise PermissionError(13, "Permission denied", path)
    return open(path, flags, *rest, **options)

os.open = open_no_folder
del os.killpg, os.fork, signal.SIGHUP, signal.SIGKILL, signal.siginterrupt
sys.modules.update(fcntl=None, resource=None)
from dabo_dist.cli.main import main
from dabo_dist.experiment import session

session.sys = type("sys", (), {"platform": "win32"})
main(sys.argv[1:])
"""


@pytest.fixture
def dabo(launch, tmp_path):
    def run(*arguments):
        command = launch(*arguments, program=("-c", AS_ON_WINDOWS), cwd=tmp_path)
        return command.finish(), command.said

    return run


def test_a_sweep_is_refused_with_a_way_out_and_writes_nothing(dabo, tmp_path):
    status, said = dabo("sweep", "quick")
    assert (status, said.count("\n"), "WSL" in said) == (2, 1, True), said
    assert list(tmp_path.iterdir()) == []


def test_folders_are_merged(dabo, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "results/format-1", tmp_path / "old")
    status, said = dabo("merge", "old", "old", "--out", "both")
    assert status == 0, said
    assert read_runs(tmp_path / "both").height == read_runs(tmp_path / "old").height
