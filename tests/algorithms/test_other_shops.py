"""Every algorithm on shops with releases, due dates, weights, setups, blocking and no-wait."""

import numpy as np
import pytest
from numba.core import event
from shops import COMBINATIONS, name_of, optimum, random_shop

from dabo_dist import InputError, Instance, solve
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.kernels.shops.kinds import build_for
from dabo_dist.runner.launch import compile_algorithm
from dabo_dist.runner.registry import BUILT_IN, resolve_algorithm

pytestmark = pytest.mark.slow
every_combination = pytest.mark.parametrize("combination", COMBINATIONS, ids=name_of)
SMALL = [(1, 2, 9), (2, 1, 9), (3, 4, 2), (5, 2, 99), (6, 3, 4), (6, 9, 99)]

# Between them, these use each file of kernels.shops.
SOME = [
    ("free", "weighted_tardiness", False, True),
    ("blocking", "makespan", True, False),
    ("no-wait", "flowtime", True, True),
]


def solved(instance, objective, **options):
    result = solve(instance, objective=objective, **options)
    assert result.value == result.schedule().value(objective)
    return result


@every_combination
def test_no_sequence_is_below_the_lower_bound(combination):
    for seed, shape in enumerate(SMALL):
        problem = random_shop(combination, *shape, seed).problem(combination[1])
        assert lower_bound(problem) <= optimum(problem)


@every_combination
@pytest.mark.parametrize("algorithm", ["auto", "beam"])
def test_a_small_shop_ends_with_a_true_proof(algorithm, combination):
    for seed, shape in enumerate(SMALL):
        instance, objective = random_shop(combination, *shape, seed), combination[1]
        result = solved(instance, objective, algorithm=algorithm, iterations=99)
        assert result.optimal
        assert result.value == optimum(instance.problem(objective))


@every_combination
def test_auto_improves_on_neh_and_claims_no_false_proof(combination):
    instance, objective = random_shop(combination, 19, 3, 99, 1), combination[1]
    neh, ig, auto = (
        solved(instance, objective, algorithm=algorithm, iterations=30)
        for algorithm in ("neh", "ig", "auto")
    )
    assert auto.lower_bound <= min(auto.value, ig.value)
    assert auto.value <= neh.value


@pytest.mark.parametrize("combination", SOME, ids=name_of)
@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_every_algorithm_runs_and_repeats_itself(algorithm, combination):
    for shape in (2, 1, 9), (18, 3, 99), (75, 2, 9):
        instance = random_shop(combination, *shape, 1)
        options = {"algorithm": algorithm, "iterations": 1 if shape[0] > 20 else 3}
        first, second = (solved(instance, combination[1], **options) for _ in range(2))
        assert first.sequence == second.sequence


@pytest.mark.parametrize("combination", [*SOME, ("no-wait", "makespan", False, False)], ids=name_of)
@pytest.mark.parametrize("algorithm", ["auto", "ig", "beam"])
def test_nothing_is_compiled_on_the_clock(algorithm, combination):
    instance = random_shop(combination, 72, 3, 99, 1)
    compile_algorithm(resolve_algorithm(algorithm), instance.problem(combination[1]))
    with event.install_recorder("numba:compiler_lock") as recorder:
        solved(instance, combination[1], algorithm=algorithm, iterations=60)
    assert recorder.buffer == []


def shortest_tour(problem):
    """Held and Karp's dynamic programme on the gaps between the jobs' ends."""
    jobs = problem.jobs
    ends = problem.times.cumsum(axis=1)
    starts, totals = ends - problem.times, ends[:, -1]
    gaps = (ends[:, None] - starts[None, :]).max(axis=2) + totals[None, :] - totals[:, None]
    best = np.full((1 << jobs, jobs), 10**9)
    best[1 << np.arange(jobs), np.arange(jobs)] = totals
    for placed in range(1, 1 << jobs):
        for job in range(jobs):
            if not placed >> job & 1:
                best[placed | 1 << job, job] = (best[placed] + gaps[:, job]).min()
    return best[-1].min()


@pytest.mark.parametrize("below", [3, 99])
def test_tours_reach_the_no_wait_optimum_and_their_bound_holds(below):
    for seed in range(3):
        instance = random_shop(("no-wait", None, False, False), 13, 4, below, seed)
        result = solved(instance, "makespan", iterations=20)
        assert result.lower_bound <= result.value == shortest_tour(instance.problem("makespan"))


def test_decimal_times_dates_and_weights_are_solved_exactly():
    times, due, weights = [[0.5, 1], [2, 0.25], [1, 1]], [1.5, 2.1, 9], [0.5, 3, 1]
    instance = Instance(times, release=[0, 0, 0.1], due=due, weights=weights)
    result = solve(instance, objective="weighted_tardiness")
    assert (result.sequence, result.value, result.optimal) == ((2, 1, 3), 1.45, True)


def test_tardiness_needs_due_dates():
    with pytest.raises(InputError, match="needs due dates"):
        solve([[1, 2], [3, 4]], objective="tardiness")


def test_data_that_an_objective_does_not_use_leaves_a_shop_plain():
    instance = Instance([[1, 2], [3, 4]], due=[1, 2], weights=[2, 3], release=[0, 0])
    assert build_for(instance.problem("makespan")).kind.plain
    assert build_for(instance.problem("flowtime")).kind.plain
