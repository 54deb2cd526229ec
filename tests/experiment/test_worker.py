"""What is a hang and what is not, with a real solver process and no Ray."""

import os
import pickle
import subprocess
import sys

import numpy as np
import psutil
import pytest

from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution import worker
from dabo_dist.experiment.execution.dispatcher import checked
from dabo_dist.experiment.execution.task import Failure, Fault, Task
from dabo_dist.plugins.registry import Algorithm
from dabo_dist.problem import Problem

TIMES = np.array([[5, 3], [2, 6], [4, 4]])
OFFER = "run.offer([0, 1, 2])"


def task(body, seconds=None, iterations=None, preamble=""):
    source = f"import time\n{preamble}\ndef search(run):\n    {body}\n"
    return Task(
        Problem(TIMES, "makespan"),
        Algorithm("mine", {}, source),
        1,
        seconds,
        iterations,
        hang_timeout=0.8,
    )


def execute(*arguments, **options):
    return worker.execute(pickle.dumps(task(*arguments, **options)))[0]


@pytest.fixture(autouse=True, scope="module")
def _end_the_solver():
    yield
    if worker._solver:
        worker._solver.stop()


@pytest.mark.parametrize(
    ("body", "budget"),
    [
        ("time.sleep(1e6)", {"seconds": 0.1}),
        ("10 ** 10 ** 9", {"seconds": 0.1}),  # Native code that never lets go of the GIL.
        (f"while True: {OFFER}", {"iterations": 2}),
        ("while True: time.sleep(0.01)", {"iterations": 2}),
    ],
)
def test_a_hang_is_ended(body, budget):
    result = execute(body, **budget)
    assert isinstance(result, Failure)
    assert result.fault == Fault.HANG
    assert not worker._solver.alive


def test_slow_preparation_is_not_a_hang():
    assert isinstance(execute(OFFER, seconds=0.1, preamble="time.sleep(2)"), Outcome)


def test_many_slow_iterations_are_not_a_hang():
    result = execute(f"while run.next_iteration(): {OFFER}; time.sleep(0.1)", iterations=20)
    assert result.iterations == 20


def test_waiting_for_a_busy_core_is_not_a_hang():
    execute(OFFER, iterations=1)
    core = [min(os.sched_getaffinity(0))]
    solver = psutil.Process(worker._solver._popen.pid)
    with psutil.Popen([sys.executable, "-c", "while True: pass"], stdin=subprocess.DEVNULL) as hog:
        try:
            hog.cpu_affinity(core)
            solver.cpu_affinity(core)
            solver.nice(solver.nice() + 12)
            result = execute(f"while run.next_iteration(): {OFFER}", seconds=0.15)
        finally:
            hog.kill()
            worker._solver.stop()
    assert isinstance(result, Outcome)
    assert result.cpu_s >= 0.15


def test_an_exit_is_a_crash_with_its_code():
    result = execute("import os; os._exit(3)", iterations=1)
    assert result == Failure(Fault.SOLVER, "the solver crashed: its process exited with code 3")


@pytest.mark.parametrize(
    ("order", "value", "cause"),
    [([0, 0, 1], 18, "invalid sequence"), ([0, 1, 2], 17, "17 claimed, 18 scored")],
)
def test_the_driver_does_not_take_a_workers_word(order, value, cause):
    claim = Outcome(order, value, False, 0, 0.1, 0.1, 0.1, 1, 1, (), False)
    assert cause in checked(task(OFFER), claim).cause
