"""Kernels against the plain evaluator, on every element type."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.moves.insertion import best_position, scan_insertions
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import JOB, element_types, make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.problem import Objective, Problem, evaluate

seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)


@st.composite
def cases(draw, most_jobs=36):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, most_jobs)), draw(st.sampled_from([1, 2, 3, 5, 8, 9, 17]))
    times = rng.integers(0, draw(st.sampled_from([2, 100, 1500, 10**6, 10**12])), shape)
    objective = draw(st.sampled_from([Objective.MAKESPAN, Objective.FLOWTIME]))
    shop = make_shop(Problem(times, objective))
    return times, objective, shop, rng.permutation(shape[0]).tolist()


def insertions(times, objective, rest, job):
    orders = ([*rest[:i], job, *rest[i:]] for i in range(len(rest) + 1))
    return [evaluate(Problem(times, objective), order) for order in orders]


@seeded
@given(cases())
def test_the_scan_finds_each_jobs_best_move(case):
    times, objective, shop, order = case
    best = Buffer(len(order), shop.scratch.least.array.dtype, WIDTH)
    set_sequence(shop, Buffer.of(order, JOB), len(order))
    scan_insertions(shop, best, 2)
    assert current_value(shop) == evaluate(Problem(times, objective), order)
    assert best.array.tolist() == [
        min(insertions(times, objective, order[:r] + order[r + 1 :], job))
        for r, job in enumerate(order)
    ]


@seeded
@given(cases(most_jobs=70))
def test_best_position_is_the_first_of_the_best(case):
    times, objective, shop, order = case
    set_sequence(shop, Buffer.of(order, JOB), len(order) - 1)
    values = insertions(times, objective, order[:-1], order[-1])
    assert best_position(shop, order[-1]) == (values.index(min(values)), min(values))


@seeded
@given(cases(), st.integers(1, 35))
def test_a_batch_scores_every_sequence(case, count):
    times, objective, shop, order = case
    orders = [np.roll(order, shift).tolist() for shift in range(count + WIDTH)]
    values = Buffer(count, np.int64)
    evaluate_all(shop, Buffer.of(orders, JOB), count, values)
    assert values.array.tolist() == [
        evaluate(Problem(times, objective), order) for order in orders[:count]
    ]


@pytest.mark.parametrize(
    ("longest", "narrow"),
    [
        (2**15, np.uint16),
        (2**16 - 2, np.uint16),
        (2**16 - 1, np.int32),
        (2**31 - 2, np.int32),
        (2**31 - 1, np.int64),
    ],
)
@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])
def test_values_at_the_edge_of_a_type_are_exact(longest, narrow, objective):
    times = np.full((18, 3), longest // 20)
    times[4, 1] += longest % 20
    shop, order = make_shop(Problem(times, objective)), list(range(18))
    best = Buffer(18, shop.scratch.least.array.dtype, WIDTH)
    set_sequence(shop, Buffer.of(order, JOB), 18)
    scan_insertions(shop, best, 1)
    assert element_types(times)[0] == narrow
    assert evaluate(Problem(times, Objective.MAKESPAN), order) == longest
    assert best.array[4] == min(insertions(times, objective, order[:4] + order[5:], 4))
