"""What every solver promises."""

import os
import signal
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from numba.core import event

from dabo_dist import InputError, Instance, Objective, load, solve
from dabo_dist.problem import Problem, evaluate
from dabo_dist.runner.launch import compile_algorithm
from dabo_dist.runner.registry import BUILT_IN, resolve_algorithm

pytestmark = pytest.mark.slow
EXAMPLE = Path(__file__).parents[2] / "examples" / "restarts.py"
SOLVERS = [*BUILT_IN, pytest.param(EXAMPLE, id="example")]
SEARCHES = [solver for solver in SOLVERS if solver != "neh"]
SHAPES = [(1, 1), (1, 4), (2, 1), (2, 2), (3, 9), (9, 1), (16, 3), (17, 8), (34, 17)]

every_objective = pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])


def times_of(jobs, machines, below=100):
    return np.random.default_rng([jobs, machines]).integers(0, below, (jobs, machines))


def assert_sound(result):
    times = result.instance.times
    assert sorted(result.sequence) == list(range(1, len(times) + 1))
    assert result.value == evaluate(
        Problem(times, result.objective), [job - 1 for job in result.sequence]
    )
    assert result.lower_bound <= result.value == result.trace[-1][1]
    assert result.optimal == (result.lower_bound == result.value)
    assert all(a[0] <= b[0] and a[1] > b[1] for a, b in pairwise(result.trace))


@every_objective
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_any_shape_gets_a_sound_result(algorithm, objective):
    for shape in SHAPES:
        for below in 1, 2, 100:
            times = times_of(*shape, below)
            assert_sound(solve(times, algorithm=algorithm, objective=objective, iterations=2))


@pytest.mark.parametrize(
    ("algorithm", "objective", "below"),
    [  # Between them, these two use every kernel. Each case is compiled anew.
        *product(["auto"], ["makespan", "flowtime"], [10**6, 10**11]),
        ("dabo", "makespan", 10**11),
        ("dabo", "flowtime", 10**6),
    ],
)
def test_long_times_do_not_overflow(algorithm, objective, below):
    assert_sound(
        solve(times_of(35, 9, below), algorithm=algorithm, objective=objective, iterations=5)
    )


@every_objective
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_a_seed_and_iterations_give_one_result(algorithm, objective, threads):
    options = {"algorithm": algorithm, "objective": objective, "iterations": 3, "threads": threads}
    first, second = (solve(times_of(30, 12), seed=5, **options) for _ in range(2))
    assert_sound(first)
    assert first.sequence == second.sequence


@pytest.mark.parametrize("algorithm", [solver for solver in SEARCHES if solver != "beam"])
def test_another_seed_gives_another_search(algorithm):
    results = [solve(times_of(40, 15), algorithm=algorithm, iterations=9, seed=s) for s in (1, 2)]
    assert results[0].sequence != results[1].sequence


@every_objective
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_the_shortest_time_limit_still_gives_a_sequence(algorithm, objective):
    assert_sound(
        solve(times_of(150, 10), algorithm=algorithm, objective=objective, time_limit=1e-9)
    )


@every_objective
@pytest.mark.parametrize("algorithm", SOLVERS)
def test_nothing_is_compiled_or_loaded_after_the_warm_up(algorithm, objective):
    times = times_of(30, 15)
    compile_algorithm(resolve_algorithm(str(algorithm)), Problem(times, objective))
    with event.install_recorder("numba:compiler_lock") as recorder:
        solve(times, algorithm=algorithm, objective=objective, time_limit=0.15)
    assert recorder.buffer == []


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("algorithm", SEARCHES)
def test_ctrl_c_can_return_the_best_so_far(algorithm, threads):
    seen = []

    def interrupt(progress):
        seen.append(progress.value)
        os.kill(os.getpid(), signal.SIGINT)

    options = {"algorithm": algorithm, "time_limit": 20, "threads": threads}
    result = solve(times_of(60, 20), on_progress=interrupt, keep_on_interrupt=True, **options)
    assert_sound(result)
    assert result.interrupted
    assert result.value <= seen[0]
    with pytest.raises(KeyboardInterrupt):
        solve(times_of(60, 20), on_progress=interrupt, **options)


def test_a_name_does_not_change_the_search():
    known = load("ta021")
    named, plain = (solve(case, iterations=20) for case in (known, Instance(known.times)))
    assert named.sequence == plain.sequence


def test_a_cpu_without_wide_vectors_gives_the_same_results():
    program = f"""
from dabo_dist import load, solve
for algorithm in {list(BUILT_IN)}:
    for objective in "makespan", "flowtime":
        steps = 100 if algorithm in ("auto", "beam", "ig") else 2
        result = solve(load("ta051"), algorithm=algorithm, objective=objective, iterations=steps)
        print(result.sequence, result.evaluations)
"""
    native, generic = (
        subprocess.check_output([sys.executable, "-c", program], env={**os.environ, **cpu})
        for cpu in ({}, {"NUMBA_CPU_NAME": "generic"})
    )
    assert native == generic
    assert len(native.splitlines()) == 2 * len(BUILT_IN)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "tabu"}, "unknown algorithm 'tabu': choose from auto"),
        ({"objective": "lateness"}, "lateness"),
        ({"time_limit": 1, "iterations": 1}, "not both"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"iterations": 0}, "iterations must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"algorithm": "dabo", "params": {"populaton": 5}}, "populaton"),
        ({"algorithm": "dabo", "params": {"population": "many"}}, "population"),
        ({"algorithm": "dabo", "params": {"population": 10**12}}, "the limit is 4 GB"),
        ({"algorithm": "dabo", "params": {"cr": 1}}, "cr must lie between 0 and 1"),
        ({"algorithm": "ig", "params": {"remove_min": 5, "remove_max": 2}}, "must not exceed"),
        ({"algorithm": "beam", "params": {"guide": "best"}}, "walpha, gap or both"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(times_of(8, 4), **options)
