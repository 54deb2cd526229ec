"""`auto`'s own searches for parallel machines and lines, against the plain evaluator."""

import math
from itertools import product

import numpy as np
import pytest
from numba.core import event
from shops import FEATURES, feature_sets, optimum_of_queues, real_shop

from dabo_dist import Instance, Schedule, load, solve
from dabo_dist.algorithms.auto.queues import search_for
from dabo_dist.algorithms.auto.queues.lines import LineSearch
from dabo_dist.algorithms.auto.queues.steps import StepSearch
from dabo_dist.kernels.queues.critical import sweep
from dabo_dist.kernels.queues.lines import anneal_lines
from dabo_dist.kernels.queues.orders import Heat, anneal_orders
from dabo_dist.kernels.queues.plans import anneal_plan
from dabo_dist.kernels.queues.plant import NEVER
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.problem import Flow, score
from dabo_dist.problem.remainder import remainder
from dabo_dist.runner.launch import compile_algorithm
from dabo_dist.runner.registry import resolve_algorithm

pytestmark = pytest.mark.slow
WITH_QUEUES = [each for each in feature_sets(Flow.FREE) if {"parallel", "lines"} & set(each)]
OBJECTIVES = "makespan", "flowtime", "weighted_tardiness"
SHAPES = [(4, 1, 3), (5, 3, 4), (9, 4, 99), (18, 3, 9), (40, 5, 99)]
HOT = 1e9  # Every move is made.


def free_shops(objective, shapes, feature_lists=WITH_QUEUES):
    """With and without setups and releases."""
    for seed, (features, setups, release) in enumerate(product(feature_lists, [0, 1], [0, 1])):
        combination = Flow.FREE, objective, setups, release
        yield real_shop(combination, features, *shapes[seed % len(shapes)], seed)


def begun(search, problem):
    search = search(problem, make_shop(problem).state)
    search.begin()
    search.best_value()
    return search


def true_value(search):
    return score(search.problem, *search.best_queues()).value


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_lanes_give_an_order_the_value_of_its_queues(objective):
    for instance in free_shops(objective, SHAPES):
        search = begun(StepSearch, remainder(instance.problem(objective)))
        plant, orders = search.plant, search.orders
        for _ in range(4):
            orders.best_value.array[0], plant.best_value.array[0] = math.inf, NEVER
            anneal_orders(plant, orders, Heat(HOT, 1.0), 30_000)
            search._plan_best_order()
            on_lanes = orders.best_value.array[0]
            expected = on_lanes + plant.so_far if plant.summed else max(on_lanes, plant.so_far)
            assert search.best_value() == true_value(search) == expected


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_changed_queues_keep_their_true_value(objective):
    for instance in free_shops(objective, SHAPES):
        search = begun(StepSearch, remainder(instance.problem(objective)))
        plant = search.plant
        anneal_plan(plant, search._trial, HOT, 20_000)
        plant.best_value.array[0] = NEVER
        anneal_plan(plant, search._trial, 0.0, 5_000)
        assert search.best_value() == true_value(search)
        if search.paths:
            plant.best_value.array[0] += 1000
            sweep(plant, search.paths, 0.3, search.spread, 50_000)
            assert search.best_value() == true_value(search)


@pytest.mark.parametrize("flow", Flow)
def test_every_line_keeps_its_true_makespan(flow):
    rng = np.random.default_rng(1)
    for jobs, machines, count in (2, 1, 3), (5, 3, 2), (9, 9, 12), (31, 4, 2), (70, 7, 3):
        times = rng.integers(0, 30, (jobs, machines)) * (rng.random((jobs, machines)) < 0.8)
        search = begun(LineSearch, Instance(times, flow=flow, lines=count).problem("makespan"))
        for temperature in HOT, 5.0, 0.0:
            anneal_lines(search.lines, temperature, 50_000)
            assert search.best_value() == true_value(search)
            search.lines.best_value.array[0] = search.lines.never


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_tiny_shops_reach_the_optimum_of_all_queues(objective):
    for instance in list(free_shops(objective, [(3, 2, 9), (3, 2, 99)]))[::3]:
        problem = remainder(instance.problem(objective))
        if problem.lines * max(problem.machines_at) <= 4:  # More would take long to enumerate.
            result = solve(instance, objective=objective, iterations=5)
            assert result.value == optimum_of_queues(problem)


def test_a_job_passes_another_where_no_order_would_let_it():
    result = solve(Instance([[1, 10, 1], [1, 1, 1]], parallel=[1, None, 1]), iterations=2)
    assert (result.value, result.optimal) == (12, True)


def test_no_line_is_left_empty_to_save_the_time_that_fills_it():
    result = solve(load("random20x20_1").changed(lines=7), iterations=100)
    assert all(result.queues[0])


def test_it_reaches_the_listed_value_of_a_small_shop_with_lines():
    assert solve(load("ta001_f3"), iterations=100).value == 575


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("shop", [{"parallel": 3}, {"lines": 3}], ids=str)
def test_it_leads_the_booking_rule_and_repeats_itself(shop, objective):
    rng = np.random.default_rng(2)
    due, weights = rng.integers(300, 800, 40), rng.integers(1, 5, 40)
    instance = Instance(rng.integers(1, 100, (40, 6)), due=due, weights=weights, **shop)
    first, second = (solve(instance, objective=objective, iterations=30, threads=2) for _ in "12")
    assert (first.value, first.queues) == (second.value, second.queues)
    assert first.value < solve(instance, objective=objective, algorithm="neh").value


@pytest.mark.parametrize("shop", [{"parallel": 2}, {"lines": 2}], ids=str)
def test_large_numbers_get_wider_lanes(shop):
    times = np.random.default_rng(3).integers(1, 100, (12, 4))
    booked = Schedule(Instance(times, **shop), range(1, 13)).makespan
    for factor in 60, 90, 30_000, 70_000, 10**12:  # on both sides of each type's limit
        result = solve(Instance(times * factor, **shop), iterations=3)
        assert result.value % factor == 0
        assert result.value < factor * booked


@pytest.mark.parametrize("shop", [{"parallel": 3}, {"lines": 3}], ids=str)
def test_a_large_shop_ends_near_its_bound_on_a_short_budget(shop):
    result = solve(load("random2000x5_1").changed(**shop), iterations=20)
    assert result.value < 1.02 * result.lower_bound


@pytest.mark.parametrize("shop", [{"parallel": 3}, {"lines": 3}], ids=str)
def test_with_setups_it_improves_on_a_beam_and_on_an_initial_order(shop):
    rng = np.random.default_rng(4)
    times, setups = rng.integers(1, 100, (80, 4)), rng.integers(1, 100, (4, 80, 80))
    instance = Instance(times, setups=setups, **shop)
    narrow, wide = (solve(instance, algorithm="beam", iterations=count) for count in (4, 200))
    assert solve(instance, iterations=50).value < narrow.value
    assert solve(instance, iterations=1, initial=wide.sequence).value <= wide.value


def test_a_shop_may_have_no_queue_at_all():
    instance = Instance([[1, 9], [5, 3], [2, 2]], parallel=[None, None], lines=2)
    assert solve(instance, iterations=1).value == 10


def test_other_shops_are_left_to_the_search_over_orders():
    assert search_for(load("ta001").problem("makespan")) is None
    blocking = load("ta001").changed(lines=2, flow="blocking")
    assert search_for(blocking.problem("makespan")) is LineSearch
    assert search_for(blocking.problem("flowtime")) is None


@pytest.mark.parametrize("features", [("parallel",), ("lines",), FEATURES], ids="-".join)
def test_nothing_is_compiled_on_the_clock(features):
    instance = real_shop((Flow.FREE, "makespan", False, False), features, 30, 3, 99, 1)
    compile_algorithm(resolve_algorithm("auto"), remainder(instance.problem("makespan")))
    with event.install_recorder("numba:compiler_lock") as recorder:
        solve(instance, iterations=30)
    assert recorder.buffer == []
