import os
import subprocess
import sys
import time
from pathlib import Path

import pytest


@pytest.mark.slow
def test_the_solvers_tests_come_last_and_are_counted_if_the_time_is_up(tmp_path):
    for folder in ("algorithms", "results"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"test_{folder}.py").write_text(
            "def test_uses_up_the_time(request):\n    request.config.option.until = 0\n"
        )
    options = ["-v", "-p", "quick", f"--until={time.time() + 3600}"]
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    said = subprocess.check_output(
        [sys.executable, "-m", "pytest", *options], cwd=tmp_path, env=environment, text=True
    )
    assert "test_results.py::test_uses_up_the_time PASSED" in said
    assert "NOT RUN, as the time was up: 1 tests" in said
