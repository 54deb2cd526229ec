"""A user's algorithm under `solve`: it always ends, and a late result comes with a warning."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from dabo_dist import InputError, SolverError, load, solve
from dabo_dist.runner import solving

CASES = Path(__file__).with_name("cases")
SHOP = load("ta011")


def spin(seconds):
    until = time.process_time() + seconds
    while time.process_time() < until:
        pass


def test_a_late_result_is_returned_with_a_warning():
    def slow(run):
        run.offer(range(run.jobs)[::-1])
        spin(0.1)
        return range(run.jobs)

    with pytest.warns(RuntimeWarning, match=r"slow took .* came late.* it had 2026\."):
        assert solve(SHOP, algorithm=slow, time_limit=0.05).value == 2004


def test_neh_past_its_limit_warns_too():
    with pytest.warns(RuntimeWarning, match="neh took .* over its time limit"):
        solve(load("random2000x60_1").times, algorithm="neh", time_limit=1e-6)


@pytest.mark.slow
def test_an_endless_loop_ends_with_what_it_offered():
    with pytest.warns(RuntimeWarning, match="endless was stopped"):
        assert solve(SHOP, algorithm=CASES / "endless.py", time_limit=0.05).value == 2004


@pytest.mark.parametrize("body", ["10 ** 10 ** run.jobs", "import time; time.sleep(1e6)"])
def test_native_code_or_a_sleep_that_offers_nothing_is_an_error(plugin, monkeypatch, body):
    monkeypatch.setattr(solving, "_LEAST_WAIT_FOR_A_SEQUENCE_S", 0.3)
    with pytest.raises(SolverError, match="offered no sequence and was stopped"):
        solve(SHOP.times[:9], algorithm=plugin(f"def search(run): {body}"), time_limit=0.05)


def test_an_exception_reaches_the_caller_with_its_place(plugin):
    with pytest.raises(KeyError, match="oops") as caught:
        solve(SHOP, algorithm=plugin("def search(run):\n    {}['oops']\n"))
    assert 'mine.py", line 2, in search' in caught.value.__notes__[0]


def test_ctrl_c_ends_code_that_never_calls_run_again():
    def interrupt(progress):
        os.kill(os.getpid(), signal.SIGINT)

    options = {"algorithm": CASES / "endless.py", "time_limit": 600, "on_progress": interrupt}
    result = solve(SHOP, keep_on_interrupt=True, **options)
    assert (result.value, result.interrupted) == (2004, True)


def test_a_run_sees_the_callers_folder_and_environment(tmp_path, monkeypatch):
    def search(run):
        search.log = open("log", "w")  # noqa: SIM115 It is never closed.
        search.log.write(os.environ["GREETING"])
        return range(run.jobs)

    solve(SHOP, algorithm=CASES / "returns_pair.py")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GREETING", "hello")
    solve(SHOP, algorithm=search)
    assert Path("log").read_text() == "hello"


def test_for_a_debugger_it_can_run_in_this_process(monkeypatch):
    def search(run):
        assert os.getpid() == caller
        return range(run.jobs)

    caller = os.getpid()
    monkeypatch.setenv("DABO_IN_PROCESS", "1")
    assert solve(SHOP, algorithm=search).value == 2004


@pytest.mark.parametrize(
    "budget", [{"time_factor": 0}, {"time_factor": 1, "time_limit": 1}, {"time_factor": "1"}]
)
def test_a_bad_time_factor_is_named(budget):
    with pytest.raises(InputError, match="time factor"):
        solve(SHOP, **budget)


@pytest.mark.slow
def test_prints_and_warnings_stay_out_of_the_json(plugin):
    source = (CASES / "prints.py").read_text() + "import os, time\nos.system('echo built')\n"
    source = source.replace("    return", "    while time.process_time() < 0.2: pass\n    return")
    command = ["solve", "ta011", "--algorithm", plugin(source), "--time-limit", "0.01", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "dabo_dist", *command], capture_output=True, text=True, check=True
    )
    assert json.loads(done.stdout)["value"] == 2004
    assert done.stderr.count("loading\n") == done.stderr.count("generation 1 best 5\n") == 1
    assert "Warning: mine took" in done.stderr
