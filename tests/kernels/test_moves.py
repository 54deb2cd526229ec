"""The kernels of every kind of shop against the plain evaluator."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from shops import COMBINATIONS, feature_sets, name_of, random_shop, real_shop

from dabo_dist import Instance
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.moves.annealing import Heat
from dabo_dist.kernels.moves.descent import descend, make_move
from dabo_dist.kernels.moves.insertion import best_position
from dabo_dist.kernels.moves.wandering import wander
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.shops.kinds import build_for, horizon, make_shop
from dabo_dist.kernels.shops.operations import LEFT, RIGHT, SWAP, evaluate_moves, scan
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, kernel
from dabo_dist.problem import Flow, Objective, evaluate
from dabo_dist.problem.remainder import remainder

pytestmark = pytest.mark.slow
every_combination = pytest.mark.parametrize("combination", COMBINATIONS, ids=name_of)
SHAPES = [(1, 1, 9), (2, 3, 2), (5, 1, 50), (9, 9, 3), (17, 2, 99), (21, 5, 99), (35, 3, 20)]
SMALL = [(2, 1, 9), (3, 3, 2), (5, 2, 50), (6, 9, 3), (7, 3, 9)]


@kernel
def scan_from_python(shop, move, size, low, high, to_beat):
    return scan(shop, move, size, low, high, to_beat, shop.jobs)


@kernel
def move_from_python(shop, move, size, source, target):
    make_move(shop, move, size, source, target)


@kernel
def trials_from_python(shop):
    evaluate_moves(shop)


def loaded(problem, order, length=None, build=None):
    shop = make_shop(problem, build=build)
    set_sequence(shop, Buffer.of(order, JOB), len(order))
    set_sequence(shop, shop.current.order, len(order) if length is None else length)
    return shop


def moved(order, move, size, source, target):
    order = list(order)
    if move == SWAP:
        order[source], order[target] = order[target], order[source]
    else:
        block, order[source : source + size] = order[source : source + size], []
        order[target:target] = block
    return order


def check_scores(problem, order, build=None):
    shop = loaded(problem, order, build=build)
    assert current_value(shop) == evaluate(problem, order)
    orders = [np.roll(order, shift).tolist() for shift in range(3 + WIDTH)]
    values = Buffer(3, np.int64)
    evaluate_all(shop, Buffer.of(orders, JOB), 3, values)
    assert values.array.tolist() == [evaluate(problem, each) for each in orders[:3]]
    trials = np.random.default_rng(order).integers(len(order), size=(3, WIDTH))
    trials[2] %= 2
    shop.scratch.moves.array[:] = trials.ravel()
    trials_from_python(shop)
    for value, (source, target, swap) in zip(shop.scratch.least.array, trials.T, strict=True):
        assert value == evaluate(problem, moved(order, SWAP if swap else RIGHT, 1, source, target))
    *rest, job = order
    values = [evaluate(problem, [*rest[:i], job, *rest[i:]]) for i in range(len(order))]
    found = best_position(loaded(problem, order, len(rest), build), job)
    assert found == (values.index(min(values)), min(values))


def check_scans(problem, order, rng, build=None):
    """Makes a move after each scan, so that heads and tails are also renewed in part."""
    shop = loaded(problem, order, build=build)
    tails, sizes = shop.kind.has_tails, [1] if shop.kind.plain else [1, 3]
    moves = [(move, size) for move in (RIGHT, LEFT) for size in sizes]
    for move, size in moves if tails else [(RIGHT, 1), (LEFT, 1), (SWAP, 1)]:
        order, length = shop.current.order.array.tolist(), len(order)
        low, value = int(rng.integers(max(1, length - WIDTH + 1))), evaluate(problem, order)
        to_beat = min(value + value // 8 + 1, horizon(problem) + 1 if tails else shop.never)
        high = min(length, low + WIDTH)
        first, start, last = scan_from_python(shop, move, size, low, high, to_beat)
        step, chosen = -1 if tails and move == LEFT else 1, None
        for lane in {0, high - low - 1, *rng.integers(high - low, size=2).tolist()}:
            source = first + lane
            later = tails or move == RIGHT
            targets = range(source + 1, last + 1) if later else range(start, source)
            orders = [moved(order[::step], move, size, source, each)[::step] for each in targets]
            values = [evaluate(problem, each) for each in orders]
            least = min([to_beat, *values])
            assert min(to_beat, shop.scratch.least.array[lane]) == least
            if least < to_beat:
                target = targets[values.index(least)]
                assert shop.scratch.values.array[target * WIDTH + lane] == least
                chosen = source, target, orders[values.index(least)]
        if chosen:
            move_from_python(shop, move, size, *chosen[:2])
            assert shop.current.order.array.tolist() == chosen[2]
    assert current_value(shop) == evaluate(problem, shop.current.order.array.tolist())


def check(problem, seed=0, build=None):
    rng = np.random.default_rng(seed)
    order = rng.permutation(problem.jobs).tolist()
    check_scores(problem, order, build)
    if problem.jobs > 1:
        check_scans(problem, order, rng, build)


@every_combination
def test_scores_and_scans_are_exact(combination):
    for seed, shape in enumerate(SHAPES * 2):
        check(random_shop(combination, *shape, seed).problem(combination[1]), seed)


@every_combination
def test_a_descent_ends_where_no_single_move_gains(combination):
    problem = random_shop(combination, 18, 2, 99, 1).problem(combination[1])
    shop = loaded(problem, range(18))
    value, order = descend(shop, False, 18), shop.current.order.array.tolist()
    neighbours = (moved(order, RIGHT, 1, *places) for places in product(range(18), repeat=2))
    assert value == evaluate(problem, order) == min(evaluate(problem, each) for each in neighbours)


def stretched(problem, latest):
    """The same shop with one operation so long that its horizon is `latest`."""
    times = problem.times.copy()
    times[1, 0] += latest // 2
    times[1, 0] += latest - horizon(replace(problem, times=times))
    return replace(problem, times=times)


@every_combination
@pytest.mark.parametrize(
    ("latest", "narrow"),
    [(2**16 - 2, np.uint16), (2**16 - 1, np.int32), (2**31 - 2, np.int32), (2**31 - 1, np.int64)],
)
def test_values_at_the_edge_of_a_type_are_exact(combination, latest, narrow):
    problem = stretched(random_shop(combination, 18, 3, 3, 1).problem(combination[1]), latest)
    assert (horizon(problem), build_for(problem).narrow) == (latest, narrow)
    check(problem)


@every_combination
def test_no_order_ends_after_the_horizon(combination):
    rng = np.random.default_rng(1)
    for seed in range(40):
        problem = random_shop(combination, 5, 1 + seed % 4, 50, seed).problem("makespan")
        assert max(evaluate(problem, rng.permutation(5)) for _ in range(9)) <= horizon(problem)


def test_heavy_weights_get_wide_sums():
    shop = random_shop((Flow.FREE, None, False, False), 18, 3, 99, 1)
    problem = replace(shop.problem("weighted_tardiness"), weights=shop.weights * 10**9)
    assert build_for(problem).wide == np.int64
    check(problem)


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.WEIGHTED_TARDINESS])
def test_a_no_wait_shop_too_large_for_a_table_is_scored_alike(objective, monkeypatch):
    monkeypatch.setattr("dabo_dist.kernels.shops.no_wait._MOST_JOBS", 0)
    for seed, shape in enumerate(SHAPES * 2):
        problem = random_shop((Flow.NO_WAIT, None, seed % 2, seed % 3), *shape, seed).problem(
            objective
        )
        assert not build_for(problem).one_machine
        check(problem, seed)


def real_problems(combination, shapes):
    """One for each set of features. The shapes take turns."""
    start = COMBINATIONS.index(combination)
    for seed, features in enumerate(feature_sets(combination[0]), start):
        shop = real_shop(combination, features, *shapes[seed % len(shapes)], seed)
        if not (problem := remainder(shop.problem(combination[1]))).is_classic:
            yield problem


@every_combination
def test_booked_scores_and_scans_are_exact(combination):
    for seed, problem in enumerate(real_problems(combination, SMALL)):
        check(problem, seed)


@pytest.mark.parametrize("combination", COMBINATIONS[::7], ids=name_of)
def test_scans_of_more_jobs_than_lanes_are_exact(combination):
    for seed, problem in enumerate(list(real_problems(combination, [(21, 3, 20)]))[::5]):
        check(problem, seed)


@every_combination
def test_trials_that_end_early_are_exact(combination):
    """A replay scores every job again, so it can judge far more trials than the evaluator."""
    for problem in real_problems(combination, [(40, 2, 4), (25, 3, 9), (33, 1, 3)]):
        shop, jobs = loaded(problem, range(problem.jobs)), problem.jobs
        value, rng = wander(shop, Heat(2.0, 1, 0.5, 5), 20_000), np.random.default_rng(1)
        assert value == evaluate(problem, shop.current.order.array.tolist())
        for move in RIGHT, LEFT, SWAP:
            low = int(rng.integers(jobs - WIDTH + 1))
            _, start, last = scan_from_python(shop, move, 1, low, low + WIDTH, value + 2)
            found = shop.scratch.least.array.copy()
            least, sources = np.full(WIDTH, value + 2), low + np.arange(WIDTH)
            for target in range(start, last + 1):
                shop.scratch.moves.array[:] = [*sources, *[target] * WIDTH, *[move == SWAP] * WIDTH]
                trials_from_python(shop)
                moving = sources < target if move == RIGHT else sources > target
                np.minimum(least, shop.scratch.least.array, out=least, where=moving)
            assert found.tolist() == least.tolist()


@pytest.mark.parametrize("flow", Flow)
def test_no_booked_order_ends_after_the_horizon(flow):
    rng = np.random.default_rng(1)
    for problem in real_problems((flow, "makespan", True, True), SMALL):
        orders = (rng.permutation(problem.jobs) for _ in range(9))
        assert max(evaluate(problem, order) for order in orders) <= horizon(problem)


@pytest.mark.parametrize(("latest", "narrow"), [(2**31 - 2, np.int32), (2**31 - 1, np.int64)])
def test_closed_time_up_to_the_edge_of_a_type_is_exact(latest, narrow):
    times = np.random.default_rng(1).integers(1, 9, (18, 2))
    closed = [[[20, latest - times.sum() + 20]], []]
    problem = Instance(times, closed=closed).problem("flowtime")
    assert (horizon(problem), build_for(problem).narrow) == (latest, narrow)
    check(problem)


def test_a_calendar_beyond_the_horizon_does_not_widen_the_type():
    spans = [[5, 9], [2**31 - 9, 2**31 + 9], [2**40, 2**41]]
    problem = Instance([[3, 4], [2, None], [4, 1]], closed=[spans, spans]).problem("makespan")
    assert build_for(problem).narrow == np.int32
    check(problem)


def test_work_that_crosses_many_spans_is_exact():
    shop = real_shop((Flow.FREE, None, True, True), ("skips", "parallel"), 9, 3, 99, 1)
    closed = tuple(np.arange(0, 4000, step)[:600].reshape(-1, 2) for step in (2, 5, 1))
    check(replace(shop.problem("tardiness"), closed=closed))
