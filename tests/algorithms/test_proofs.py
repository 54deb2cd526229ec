"""Bounds and claims of optimality against enumeration."""

import tracemalloc
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dabo_dist import Objective, load, solve
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.problem import Problem

pytestmark = pytest.mark.slow
seeded = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@st.composite
def cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.sampled_from([1, 2, 3, 5, 6, 7, 7])), draw(st.sampled_from([1, 2, 3, 5, 9, 17]))
    times = rng.integers(0, draw(st.sampled_from([2, 10, 100, 3000, 10**11])), shape)
    if draw(st.booleans()):
        times *= rng.random(shape) < 0.6
    return times, draw(st.sampled_from([Objective.MAKESPAN, Objective.FLOWTIME]))


def optimum(times, objective):
    orders = np.array(list(permutations(range(len(times)))))
    free = np.zeros((times.shape[1], len(orders)), np.int64)
    flow = 0
    for jobs in orders.T:
        done = 0
        for machine, column in enumerate(times.T):
            done = free[machine] = np.maximum(done, free[machine]) + column[jobs]
        flow = flow + done
    return (flow if objective == Objective.FLOWTIME else done).min()


@seeded
@given(cases())
def test_no_sequence_is_below_the_lower_bound(case):
    assert lower_bound(Problem(*case)) <= optimum(*case)


@seeded
@given(
    cases(),
    st.sampled_from(
        [
            ("auto", {}),
            ("beam", {"guide": "gap"}),
            ("beam", {"guide": "walpha"}),
            ("beam", {"merge": True}),
        ]
    ),
)
def test_small_instances_end_with_a_true_proof(case, solver):
    times, objective = case
    result = solve(
        times, objective=objective, algorithm=solver[0], params=solver[1], iterations=999
    )
    assert result.optimal
    assert result.value == optimum(*case)


@seeded
@given(cases(), st.sampled_from(["neh", "ig", "dabo"]))
def test_a_short_search_claims_only_what_is_true(case, algorithm):
    result = solve(case[0] % 3000, objective=case[1], algorithm=algorithm, iterations=1)
    assert result.lower_bound <= optimum(case[0] % 3000, case[1]) <= result.value


@pytest.mark.parametrize("window", [(0, 4), (3, 8), (15, 20)])
def test_a_pass_over_a_window_proves_nothing(window):
    context = Context(load("ta021").problem("makespan"), 1, Budget(iterations=1), Team())
    beam = Passes(context, memory_mb=8, merging=False)
    assert beam.walpha(1000, context.best_value + 1, window=window) > 2297  # That is the optimum.
    assert context.team.lower_bound == 0


@pytest.mark.parametrize("name", ["ta011", "ta021", "ta031", "ta041", "ta051", "ta071"])
@pytest.mark.parametrize("algorithm", ["auto", "beam"])
def test_no_bound_passes_a_known_sequence_on_larger_shops(algorithm, name):
    result = solve(load(name), algorithm=algorithm, iterations=150)
    assert result.lower_bound <= result.best_known
    assert not result.optimal or result.value == result.best_known


def test_two_machines_are_bounded_exactly():
    for seed in range(20):
        times = np.random.default_rng(seed).integers(20, 100, (6, 2))
        assert lower_bound(Problem(times, Objective.MAKESPAN)) == optimum(times, Objective.MAKESPAN)


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])
def test_a_beam_that_fills_its_memory_ends_without_a_proof(objective):
    times = np.random.default_rng(1).integers(1, 100, (30, 20))
    options = {"algorithm": "beam", "objective": objective, "params": {"memory_mb": 2}}
    solve(times, iterations=1, **options)
    tracemalloc.start()
    try:
        result = solve(times, iterations=10**9, **options)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert not result.optimal
    assert 2**20 < peak < 2.2 * 2**20
