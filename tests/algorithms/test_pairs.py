"""Fronts and ties of the built-in algorithms, against enumeration and the plain evaluator."""

from itertools import permutations

import numpy as np
import pytest
from shops import random_shop, real_shop

from dabo_dist import Instance, load, solve
from dabo_dist.algorithms.pairs.mixer import Mixer
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.kernels.moves.annealing import Heat, anneal
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.problem import Goal, score
from dabo_dist.problem.limits import MAX_FRONT
from dabo_dist.runner.registry import BUILT_IN

PAIR = "makespan+flowtime"
PLAIN = "free", "makespan", False, False
RELEASED = "free", "makespan", False, True
# One for each way of scoring a pair: the pair, the shop, and what makes it more than classic.
KINDS = [
    (PAIR, PLAIN, ()),
    ("weighted_tardiness+makespan", RELEASED, ()),
    ("tardiness+weighted_flowtime", RELEASED, ()),
    ("makespan+tardiness", ("blocking", "makespan", False, True), ()),
    ("flowtime+makespan", ("no-wait", "makespan", True, True), ()),
    ("tardiness+makespan", ("free", "makespan", True, True), ("skips", "closed", "first")),
]


def shop_of(combination, features, jobs, machines, seed):
    if features:
        return real_shop(combination, features, jobs, machines, 30, seed)
    return random_shop(combination, jobs, machines, 30, seed)


def all_values(shop, pair):
    problem = shop.problem(Goal.parse(pair))
    rest = [job for job in range(shop.jobs) if job not in problem.first]
    return {score(problem, problem.first + order).values for order in permutations(rest)}


def best_of(pairs):
    return sorted(
        a for a in pairs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)
    )


def values_of(result):
    return [tuple(point["values"]) for point in result.front]


@pytest.mark.slow
@pytest.mark.parametrize(("pair", "combination", "features"), KINDS)
def test_a_small_shop_gets_its_exact_front_and_its_best_tie(pair, combination, features):
    first, second = pair.split("+")
    for jobs, machines in (1, 2), (2, 1), (5, 3), (6, 9):
        shop = shop_of(combination, features, jobs, machines, 1)
        whole = best_of(all_values(shop, pair))
        result = solve(shop, objective=pair, iterations=1)
        assert (values_of(result), result.optimal) == (whole, True)
        tied = solve(shop, objective=first, then=second, iterations=1)
        assert (tied.value, tied.then_value) == whole[0]


@pytest.mark.slow
@pytest.mark.parametrize(("pair", "combination", "features"), [*KINDS[:2], KINDS[-1]])
def test_a_walk_knows_its_weighted_sum_and_keeps_true_points(pair, combination, features):
    for jobs, machines in (2, 1), (17, 2), (35, 9):
        shop = shop_of(combination, set(features) - {"first"}, jobs, machines, 2)
        problem = shop.problem(Goal.parse(pair))
        mixer = Mixer(Context(problem, 1, Budget(iterations=1), Team()))
        turn = -1 if pair.endswith("makespan") else 1
        for share in 0.02, 0.5, 0.98:
            walker, weight = mixer.aim_walker(share)
            set_sequence(walker, Buffer.of(mixer.best(), JOB), jobs)
            value = anneal(walker, Heat(weight, 1, 0.4, 10), 10**5)
            mix = (walker.state["price"], 1) if walker.kind.priced else mixer.shop.floor.mix.array
            assert value == np.dot(mix, score(problem, walker.current.order.array).values[::turn])
        held = [score(problem, mixer.order(slot)).values[::turn] for slot in mixer.slots]
        assert held == best_of(held) == list(map(tuple, mixer.values.tolist()))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_every_algorithm_gives_one_front_for_one_seed(algorithm):
    shop = load("random14x5_1")
    once, again = (solve(shop, objective=PAIR, algorithm=algorithm, iterations=3) for _ in "12")
    assert once.front == again.front
    assert (values_of(once), once.optimal) == (best_of(values_of(once)), False)


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "iterations"), [("auto", 30), ("ig", 30), ("dabo", 30)])
def test_a_search_finds_what_the_proof_finds(algorithm, iterations, monkeypatch):
    shop = load("random9x6_3")
    exact = solve(shop, objective=PAIR, iterations=1)
    assert (exact.optimal, len(exact.front) > 3) == (True, True)
    monkeypatch.setattr("dabo_dist.algorithms.pairs.all_orders._MOST_JOBS", 0)
    found = solve(shop, objective=PAIR, algorithm=algorithm, iterations=iterations)
    assert not found.optimal
    missed = set(values_of(exact)) - set(values_of(found))
    assert len(missed) <= (0 if algorithm == "auto" else len(exact.front) // 2)


@pytest.mark.slow
def test_a_front_past_the_limit_keeps_its_ends_and_is_not_exact():
    # On one machine, every order of these jobs trades weighted tardiness for flow time.
    sizes = [3**job for job in range(8)]
    shop = Instance(
        [[size] for size in sizes], weights=[2 * size - 1 for size in sizes], due=[0] * 8
    )
    pair = "flowtime+weighted_tardiness"
    result = solve(shop, objective=pair, iterations=1)
    ends = [solve(shop, objective=each, iterations=20).value for each in pair.split("+")]
    assert (len(result.front), result.optimal) == (MAX_FRONT, False)
    assert [values_of(result)[0][0], values_of(result)[-1][1]] == ends


@pytest.mark.slow
def test_orders_prove_no_front_on_parallel_machines():
    shop = Instance([[9, 1], [1, 9], [8, 2], [4, 4]], parallel=[2, 1])
    result = solve(shop, objective=PAIR, iterations=3, threads=2)
    assert (result.optimal, all(point["queues"] for point in result.front)) == (False, True)
