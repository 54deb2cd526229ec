"""External programs: with a real solver process, and then in a whole sweep."""

import json
import shutil
import signal
import subprocess
import tomllib
from pathlib import Path

import psutil
import pytest

from dabo_dist import Instance, load, read_runs, sweep
from dabo_dist.engine.budget import grace_s
from dabo_dist.experiment.execution import worker
from dabo_dist.experiment.execution.task import Task
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import resolve_command
from dabo_dist.runner.solver_process.client import stop_idle_solvers

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
SHOP = load("ta011")
GOOD, WORSE = "seq -s ' ' 20", "seq -s ' ' 20 -1 1"  # 2004 and 2026
SPIN = "while :; do :; done"


@pytest.fixture(autouse=True, scope="module")
def _end_the_solver():
    yield
    stop_idle_solvers()


@pytest.fixture
def run(tmp_path):
    def execute(script, *words, seconds=0.2, iterations=None, shop=SHOP, **options):
        (path := tmp_path / "rival").write_text(f"#!/bin/sh\n{script}\n")
        algorithm = resolve_command([path, *words], **options)
        path.unlink()  # A worker does not have it.
        task = Task(shop.problem("makespan"), algorithm, 7, seconds, iterations, hang_timeout=0.8)
        return worker.execute(task)

    return execute


def test_it_is_told_of_its_run_and_its_best_order_counts(run):
    words = "{seconds}", "{milliseconds}", "s={seed}", "{objective}", "{flow}", "{fast}", "$HOME;"
    result = run(f'echo "$@"; {WORSE}; {GOOD}; {WORSE}', *words, params={"fast": True})
    assert result.output == "0.2 200 s=7 makespan free true $HOME;\n"
    assert (result.value, [value for _, value in result.trace]) == (2004, [2026, 2004])


def test_the_instance_comes_in_the_layout_asked_for(run):
    shop, script = Instance([[5, 3], [2, 6]]), 'cat "$1" >&2; printf "2 1"'
    assert run(script, "{instance}", shop=shop).output == "2 2\n0 5 1 3\n0 2 1 6\n"
    told = json.loads(run(script, "{instance}", shop=shop, layout="json").output)
    assert told == {"times": [[5, 3], [2, 6]], "objective": "makespan", "flow": "free"}


def test_its_whole_tree_is_timed_and_stopped(run):
    result = run(f"setsid --fork sh -c 'echo pid $$; {SPIN}'; {GOOD}; sleep 600")
    assert result.value == 2004
    assert 0.2 <= result.cpu_s < 0.4
    assert not psutil.pid_exists(int(result.output.split()[1]))


def test_an_order_that_is_not_flushed_is_not_lost(run):
    assert (
        run(
            'awk \'BEGIN { for (i = 1; i <= 20; i++) printf "%d ", i; print ""; while (1) {} }\''
        ).value
        == 2004
    )


def test_an_order_after_the_grace_is_late(run):
    result = run(f'trap "{GOOD}; exit" TERM; {WORSE}; {SPIN}', "{seconds}")
    assert (result.value, result.late_value) == (2026, 2004)
    assert result.cpu_s > 0.2 + grace_s(0.2)


def test_it_can_be_stopped_even_if_the_worker_blocks_sigterm(run):
    stop_idle_solvers()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    try:
        assert run(f"{GOOD}; exec awk 'BEGIN {{ while (1) {{}} }}'").value == 2004
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def test_a_program_may_answer_and_then_wait(run):
    assert run(f"{GOOD}; sleep 600").value == 2004


def test_under_iterations_it_runs_to_its_end(run):
    result = run(f"echo of $1; {GOOD}", "{iterations}", seconds=None, iterations=5)
    assert (result.value, result.output) == (2004, "of 5\n")


@pytest.mark.parametrize(
    ("script", "fault", "cause", "output"),
    [
        ("seq -s ' ' 0 19", Fault.SOLVER, "numbered from 1 to 20", "0 1 2 3"),
        (f"{GOOD}; printf '1 2 3'", Fault.SOLVER, "3 numbers, for 20 jobs", "1 2 3\n"),
        (r"printf 'done \377\0'", Fault.SOLVER, "printed no job order", "done \ufffd\ufffd"),
        (f"{GOOD}; echo no memory >&2; exit 3", Fault.SOLVER, "exited with code 3", "no memory"),
        ("kill 0", Fault.SOLVER, "died of signal 15", ""),
        ("yes chatter", Fault.SOLVER, "flooded", "chatter"),
        ("cat /dev/zero >&2", Fault.SOLVER, "flooded", "\ufffd"),
        ("tr '\\0' 1 < /dev/zero", Fault.SOLVER, "flooded", "111"),
        (f"trap '' TERM; {GOOD}; {SPIN}", Fault.OVER_BUDGET, "ignored SIGTERM", "1 2 3 4"),
        ("echo waiting; sleep 600", Fault.HANG, "hung", "waiting"),
    ],
)
def test_a_bad_program_costs_one_failed_run_and_leaves_its_output(
    run, script, fault, cause, output
):
    result = run(script, seconds=20 if cause == "flooded" else 0.2)
    assert (result.fault, cause in result.cause, output in result.output) == (fault, True, True)
    assert run(GOOD).value == 2004


@pytest.mark.parametrize(
    ("script", "has_failed"),
    [(f"{WORSE}; {GOOD} | tr -d '\\n' >&2", False), (f"{GOOD} >&2; exit 3", True)],
)
def test_a_better_order_on_standard_error_is_reported_also_for_a_failed_run(
    run, script, has_failed
):
    result = run(script)
    assert hasattr(result, "fault") == has_failed
    assert "The line is '1 2 3 4" in result.warnings[0]


def test_a_program_with_no_order_in_time_is_over_budget(run):
    assert run(SPIN).cause.startswith("over budget: no sequence within the time limit of 0.2 s")


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_c_example_and_a_function_join_a_sweep_that_resumes_without_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    shutil.copytree(ROOT / "examples", "examples")
    blocks = (ROOT / "docs" / "programs.md").read_text().split("```")
    build, config = (block.partition("\n")[2] for block in (blocks[1], blocks[3]))
    subprocess.run(build, shell=True, check=True)
    Path("race.toml").write_text(config)

    def backwards(run):
        return range(run.jobs)[::-1]

    assert sweep("race.toml", dry_run=True).failed == 0
    command = tomllib.loads(config)["algorithms"][1]
    options = {"out": "out", "mlflow": False, "workers": 1, "instances": "ta011"}
    sweep("race.toml", algorithms=[command, backwards], seeds=1, **options)
    Path("annealing").rename("moved")
    assert sweep("out", seeds=2, mlflow=False, workers=1).ran == 2
    runs = read_runs("out")
    assert runs.filter(algorithm="backwards")["value"].to_list() == [2026, 2026]
    assert runs.filter(algorithm="annealing")["rpd"].is_between(0, 5).to_list() == [True, True]
    assert runs["warnings"].is_null().all()

    Path("annealing").write_bytes(Path("moved").read_bytes() + b"\0")
    assert sweep("race.toml", algorithms=[command], seeds=2, dry_run=True, **options).reused == 0
