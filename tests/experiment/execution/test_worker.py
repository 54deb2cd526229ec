"""What counts of a run, and what is a hang, with a real solver process and no Ray."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from dabo_dist import load
from dabo_dist.engine.budget import grace_s
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution import worker
from dabo_dist.experiment.execution.task import Task
from dabo_dist.problem import Answer, Problem
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import Algorithm, resolve_algorithm
from dabo_dist.runner.solver_process.client import stop_idle_solvers
from dabo_dist.runner.solver_process.messages import Ending

pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[2] / "plugins" / "cases"
PROBLEM = load("ta011").problem("makespan")
OFFER = "run.offer(range(20))"  # Its value is 2004, and that of the reverse is 2026.
SPIN = """
def spin(seconds):
    until = time.thread_time() + seconds
    while time.thread_time() < until: pass
"""
BUSY = [sys.executable, "-c", "while True: pass"]


def execute(algorithm, seconds=None, iterations=None, seed=1, problem=PROBLEM, hang_timeout=0.8):
    return worker.execute(Task(problem, algorithm, seed, seconds, iterations, hang_timeout))


def doing(body, preamble="", **helpers):
    source = f"import os, subprocess, time\n{SPIN}\n{preamble}\ndef search(run):\n    {body}\n"
    return Algorithm("mine", {}, source, {f"{name}.py": text for name, text in helpers.items()})


def case(name):
    return resolve_algorithm(CASES / f"{name}.py")


def solver():
    return psutil.Process(int(execute(doing(f"print(os.getppid()); {OFFER}"), 1).output))


@pytest.fixture(autouse=True, scope="module")
def _end_the_solver():
    yield
    stop_idle_solvers()


@pytest.mark.parametrize(
    ("body", "budget"),
    [
        ("time.sleep(1e6)", {"seconds": 0.1}),
        (f"{OFFER}; os.kill(os.getpid(), {int(signal.SIGSTOP)})", {"seconds": 0.1}),
        (f"while True: {OFFER}", {"iterations": 2}),
        ("while True: time.sleep(0.01)", {"iterations": 2}),
    ],
)
def test_a_hang_is_ended(body, budget):
    assert execute(doing(body), **budget).fault == Fault.HANG


def test_slow_preparation_is_not_a_hang():
    assert isinstance(execute(doing(OFFER, "time.sleep(1.5)"), seconds=0.1), Outcome)


def test_many_slow_iterations_are_not_a_hang_even_without_an_offer():
    body = "while run.next_iteration(): time.sleep(0.1)\n    return range(20)"
    assert execute(doing(body), iterations=15).iterations == 15


def test_waiting_for_a_busy_core_is_not_a_hang():
    core = [min(os.sched_getaffinity(0))]
    preamble = f"os.sched_setaffinity(0, {core}); os.nice(12)"
    with psutil.Popen(BUSY, stdin=subprocess.DEVNULL) as hog:
        try:
            hog.cpu_affinity(core)
            result = execute(doing(f"while run.next_iteration(): {OFFER}", preamble), seconds=0.15)
        finally:
            hog.kill()
    assert isinstance(result, Outcome)
    assert result.cpu_s >= 0.15


def test_a_solver_that_froze_between_runs_is_replaced_however_large_the_task():
    frozen = solver()
    frozen.suspend()
    large = Problem(np.ones((2000, 100), np.int64), "makespan")
    assert execute(doing(OFFER), 0.1, problem=large).fault == Fault.HANG
    assert solver() != frozen


def test_an_exit_is_a_crash_with_its_code_and_output():
    result = execute(doing("print('so far'); os._exit(3)"), iterations=1)
    assert (result.fault, result.output) == (Fault.SOLVER, "so far\n")
    assert result.cause == "the solver crashed: its process exited with code 3"


def test_the_end_of_what_was_printed_is_kept():
    assert execute(case("prints"), 1).output == "loading\ngeneration 1 best 5\n"
    output = execute(doing(f"print('x' * 10**6); os.system('echo end'); {OFFER}"), 1).output
    assert output == "x" * 3995 + "\nend\n"


@pytest.mark.parametrize(("name", "seconds"), [("over_budget", 0.001), ("child_process", 0.1)])
def test_a_run_with_no_result_in_time_is_over_budget(name, seconds):
    result = execute(case(name), seconds, hang_timeout=30)
    assert (result.fault, result.cause[:12]) == (Fault.OVER_BUDGET, "over budget:")
    assert result.cpu_s > (1 if name == "child_process" else seconds + grace_s(seconds))
    assert result.late_value <= 2004


def test_native_code_that_never_answers_is_over_budget():
    result = execute(doing("10 ** 10 ** 9"), 0.1)
    assert (result.fault, result.late_value) == (Fault.OVER_BUDGET, None)


def test_an_endless_loop_keeps_what_it_offered_in_time_and_shows_its_overrun():
    result = execute(case("endless"), 0.1)
    assert result.value == 2004
    assert result.cpu_s > 0.1 + grace_s(0.1)


@pytest.mark.parametrize("end", [OFFER, "return range(20)"])
def test_a_better_result_that_comes_late_is_named_and_does_not_count(end):
    body = f"run.offer(range(20)[::-1])\n    while run.next_iteration(): spin(0.1)\n    {end}"
    result = execute(doing(body), 0.05)
    assert (result.value, result.order[0], result.late_value) == (2026, 19, 2004)
    assert [value for _, value in result.trace] == [2026]


@pytest.mark.parametrize("body", ["pass", "run.offer(range(20)[::-1]); spin(1e6)", "1 / 0"])
def test_a_better_order_that_was_never_offered_is_named_however_the_run_ends(body):
    [warning] = execute(doing(f"run.evaluate(range(20)); {body}"), 0.1, hang_timeout=30).warnings
    assert warning.startswith("It scored a better order than any that it offered.")


def test_the_textbook_loop_never_loses_its_answer():
    result = execute(case("returns_late"), 0.1)
    assert (result.late_value or result.value) < 2004


def test_a_loop_of_offers_is_ended_within_the_grace():
    assert 0.5 <= execute(doing(f"while True: {OFFER}"), 0.5).cpu_s <= 0.5 + grace_s(0.5)


@pytest.mark.parametrize(
    "helper",
    [
        "threading.Thread(target=spin, args=[1e6], daemon=True).start()",
        f"subprocess.Popen({BUSY})",
        f"subprocess.run(['setsid', '--fork', *{BUSY}])",  # An orphan, in a session of its own.
    ],
)
def test_threads_and_living_children_are_on_the_clock_and_end_with_the_run(helper):
    body = f"{helper}; {OFFER}; began = time.thread_time()\n"
    body += (
        "    while run.next_iteration(): time.sleep(0.02)\n    print(time.thread_time() - began)"
    )
    result = execute(doing(body, "import threading"), 0.2)
    assert result.cpu_s >= 0.2 > 2 * float(result.output)
    assert solver().children() == []


def test_neh_is_kept_however_late():
    problem = load("random2000x60_1").problem("makespan")
    result = execute(resolve_algorithm("neh"), 1e-6, problem=problem, hang_timeout=30)
    assert (result.time_to_best_s > grace_s(1e-6), result.late_value) == (True, None)


def test_another_built_in_algorithm_gets_no_such_leave():
    findings = Findings(deadline_s=0.121)
    findings.add(0.2, Answer(tuple(range(20)), (2004,)))
    task = Task(PROBLEM, resolve_algorithm("ig"), 1, 0.1, None, 30)
    result = worker._result(task, Ending(findings))
    assert (result.fault, result.late_value) == (Fault.OVER_BUDGET, 2004)


@pytest.mark.parametrize("name", ["numba_lazy", "numba_warmed"])
def test_compiling_is_off_the_clock(name):
    result = execute(case(name), 0.1)
    assert result.iterations > 20
    assert result.late_value is None


def test_an_ordinary_signature_takes_the_times():
    preamble = "import numba\nfirst = numba.njit('int64(int64[:, ::1])')(lambda times: times[0, 0])"
    assert execute(doing(f"print(first(run.times)); {OFFER}", preamble), 1).output == "74\n"


@pytest.mark.parametrize(
    "algorithm",
    [
        lambda: case("module_state"),
        lambda: case("uses_random"),
        lambda: doing("return numpy.random.permutation(20)", "import numpy"),
        lambda: doing("return ORDER", "import numpy\nORDER = numpy.random.permutation(20)"),
        lambda: doing(
            "run.rng.shuffle(tabu.ORDER); return tabu.ORDER",
            "import tabu",
            tabu="ORDER = [*range(20)]",
        ),
        lambda: doing(
            "run.rng.shuffle(vars(os).setdefault('ORDER', [*range(20)])); return os.ORDER"
        ),
        lambda: doing(
            "return sorted(range(20), key=lambda _: draw())",
            "import numba, numpy\ndraw = numba.njit(lambda: numpy.random.random())",
        ),
    ],
    ids=["module", "random", "numpy", "top level", "helper", "library", "numba"],
)
def test_each_run_starts_fresh_and_seeded(algorithm):
    first, other, again = (execute(algorithm(), None, 3, seed).order for seed in (1, 2**40, 1))
    assert first == again != other
