"""Every algorithm on shops with skipped steps, closed time, leading jobs, machines and lines."""

from itertools import permutations

import pytest
from numba.core import event
from shops import COMBINATIONS, FEATURES, feature_sets, name_of, optimum_of_queues, real_shop

from dabo_dist import Instance, solve
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.problem import Flow, evaluate
from dabo_dist.problem.remainder import remainder
from dabo_dist.runner.launch import compile_algorithm
from dabo_dist.runner.registry import BUILT_IN, resolve_algorithm

pytestmark = pytest.mark.slow
SMALL = [(4, 2, 9), (5, 3, 4), (3, 4, 2), (4, 3, 99)]
EVERYTHING = Flow.FREE, "weighted_tardiness", True, True
ONE_ORDER = "skips", "closed", "first"


def best_order(problem):
    rest = remainder(problem)
    return min(evaluate(rest, order) for order in permutations(range(rest.jobs)))


@pytest.mark.parametrize("combination", COMBINATIONS, ids=name_of)
def test_a_beam_finds_the_best_order_and_proves_it_only_without_queues(combination):
    objective = combination[1]
    for seed, features in enumerate(feature_sets(combination[0]), COMBINATIONS.index(combination)):
        instance = real_shop(combination, features, *SMALL[seed % len(SMALL)], seed)
        problem = instance.problem(objective)
        if remainder(problem).is_classic:  # By chance, nothing is skipped or closed.
            continue
        result = solve(instance, objective=objective, algorithm="beam", iterations=9)
        assert result.value == best_order(problem)
        if problem.has_queues:
            assert result.lower_bound <= lower_bound(problem)
        else:
            assert result.optimal


@pytest.mark.parametrize("combination", COMBINATIONS, ids=name_of)
def test_auto_proves_the_best_order_of_a_small_shop_without_queues(combination):
    objective = combination[1]
    for seed, features in enumerate(feature_sets(combination[0])):
        if set(features) <= set(ONE_ORDER):
            instance = real_shop(combination, features, *SMALL[seed % len(SMALL)], seed)
            result = solve(instance, objective=objective, iterations=20)
            assert (result.value, result.optimal) == (best_order(instance.problem(objective)), True)


@pytest.mark.parametrize("features", [ONE_ORDER, ["closed"]], ids="-".join)
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_auto_does_no_worse_than_neh_and_ig_and_claims_no_false_proof(objective, features):
    instance = real_shop((Flow.FREE, None, True, False), features, 75, 4, 99, 1)
    neh, ig, auto = (
        solve(instance, objective=objective, algorithm=algorithm, iterations=steps)
        for algorithm, steps in (("neh", 1), ("ig", 1), ("auto", 100))
    )
    assert auto.lower_bound <= auto.value <= min(neh.value, ig.value)


def test_trying_every_order_does_not_pass_for_a_proof():
    instance = Instance([[1, 10, 1], [1, 1, 1]], parallel=[1, None, 1])
    result = solve(instance, algorithm="beam", iterations=9)
    assert (result.value, result.optimal) == (13, False)
    assert result.lower_bound == optimum_of_queues(instance.problem("makespan")) == 12


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_every_algorithm_runs_and_repeats_itself(algorithm):
    for shape in (3, 2, 9), (18, 3, 99), (40, 2, 9):
        instance = real_shop(EVERYTHING, FEATURES, *shape, 1)
        options = {"objective": EVERYTHING[1], "algorithm": algorithm, "iterations": 1}
        first, second = (solve(instance, **options) for _ in range(2))
        assert first.sequence == second.sequence
        assert first.value == first.schedule().value(EVERYTHING[1])


@pytest.mark.parametrize("objective", ["makespan", "weighted_tardiness"])
@pytest.mark.parametrize("algorithm", ["auto", "ig", "beam"])
def test_nothing_is_compiled_on_the_clock(algorithm, objective):
    instance = real_shop(EVERYTHING, ONE_ORDER, 72, 3, 99, 1)
    compile_algorithm(resolve_algorithm(algorithm), remainder(instance.problem(objective)))
    with event.install_recorder("numba:compiler_lock") as recorder:
        solve(instance, objective=objective, algorithm=algorithm, iterations=30)
    assert recorder.buffer == []
