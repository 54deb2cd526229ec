"""An embedded Ray that is slow to start, or cannot."""

import os

import pytest

from dabo_dist import InputError, read_runs, sweep

STUDY = "sweep --instances extrusion --algorithms neh --no-mlflow --out out"

# As sitecustomize.py, this runs first in each Python process that Ray starts.
IN_THE_AGENT = """
import os, sys, time

if any(word.endswith("dashboard/agent.py") for word in sys.orig_argv):
    {action}
"""


@pytest.fixture
def sweep_whose_agent(launch, tmp_path):
    def run(action):
        (tmp_path / "site").mkdir()
        (tmp_path / "site/sitecustomize.py").write_text(IN_THE_AGENT.format(action=action))
        path = os.pathsep.join(filter(None, [str(tmp_path / "site"), os.getenv("PYTHONPATH")]))
        driver = launch(*STUDY.split(), env={"PYTHONPATH": path}, cwd=tmp_path)
        return driver.finish(), driver.said

    return run


@pytest.mark.slow
def test_an_agent_too_slow_for_ray_costs_one_start_and_the_cause_is_shown(
    sweep_whose_agent, tmp_path
):
    status, said = sweep_whose_agent("time.sleep(600)")
    assert status == 0, said
    assert said.count("Ray did not start") == 1
    assert "raylet.err says: Timed out waiting for file" in said
    assert read_runs(tmp_path / "out")["value"].to_list() == [1802]


@pytest.mark.slow
def test_a_ray_that_never_starts_ends_the_sweep_with_the_cause(launch, tmp_path):
    driver = launch(*STUDY.split(), env={"RAY_gcs_storage": "papyrus"}, cwd=tmp_path)
    assert driver.finish() == 1
    last = driver.said.strip().rpartition("\n")[2]
    assert "dabo: Ray did not start in 3 attempts" in last
    assert "papyrus" in last
    assert "Traceback" not in driver.said


def test_a_token_file_that_is_not_there_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_AUTH_TOKEN", raising=False)
    monkeypatch.setenv("RAY_AUTH_TOKEN_PATH", "token")
    with pytest.raises(InputError, match=f"{tmp_path}/token, and there is no such file"):
        sweep(instances="extrusion", algorithms="neh", mlflow=False)
