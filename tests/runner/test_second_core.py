import os
import subprocess
import sys

import pytest

PROGRAM = """
from dabo_dist import load, solve
from dabo_dist.runner import second_core
started, start_child = [], second_core.start_child
def counted(*arguments, **options):
    started.append(start_child(*arguments, **options))
    return started[-1]
second_core.start_child = counted
second_core.local_cores = lambda: 2
print(solve(load("ta011"), objective="flowtime", iterations=300).value, len(started))
assert all(process.returncode is not None for process, _ in started)
"""


@pytest.mark.slow
def test_a_helper_starts_only_for_an_empty_cache_and_does_not_outlive_the_warm_up(tmp_path):
    environment = {**os.environ, "DABO_CACHE": str(tmp_path)}
    command = [sys.executable, "-W", "error::ResourceWarning", "-c", PROGRAM]
    outputs = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert outputs == ["20911 1\n", "20911 0\n"]
