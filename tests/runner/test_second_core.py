import os
import subprocess
import sys
from pathlib import Path

import pytest

from dabo_dist import load
from dabo_dist.kernels.simd import machine_code
from dabo_dist.runner import second_core

PROGRAM = """
import like_windows, subprocess
from dabo_dist import load, solve
from dabo_dist.runner import second_core
started = []
class Noted(subprocess.Popen):
    def __init__(self, command, **options):
        super().__init__(command, **options)
        started.extend([self] * (second_core.__name__ in str(command)))
subprocess.Popen = Noted
second_core.local_cores = lambda: 2
print(solve(load("ta011"), objective="flowtime", iterations=300).value, len(started))
assert all(process.returncode in (0, -9) for process in started)
"""


@pytest.mark.slow
def test_a_helper_starts_only_for_an_empty_cache_on_windows_too_and_ends_with_the_warm_up(tmp_path):
    path = [str(Path(__file__).parents[1]), *sys.path]
    environment = {**os.environ, "DABO_CACHE": str(tmp_path), "PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, "-W", "error::ResourceWarning", "-c", PROGRAM]
    outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert outputs == ["20911 1\n", "20911 0\n"]


def test_a_helper_that_cannot_start_is_done_without(monkeypatch):
    attempts = []

    def refuse(*arguments, **options):
        attempts.append(arguments)
        raise NotImplementedError("no processes here")

    monkeypatch.setattr(second_core, "local_cores", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", refuse)
    with second_core.helping("auto", load("ta001").problem("makespan")):
        machine_code._waiting_for_a_compile.pop()()
    assert len(attempts) == 1
