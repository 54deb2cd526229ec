"""A user's algorithm on every kind of shop and goal, and what it is warned of."""

import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from dabo_dist import Instance, Run, Schedule, SolverError, load, solve
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.problem import score
from dabo_dist.problem.remainder import remainder

pytestmark = pytest.mark.slow

CASES = Path(__file__).with_name("cases")
NSGA2 = Path(__file__).parents[2] / "examples" / "nsga2.py"
SIX = Instance(np.random.default_rng(5).integers(1, 60, (6, 4)))
TWINS = Instance([[9, 1], [1, 5], [1, 1]], parallel=[2, 1])


def context_on(problem):
    return Context(problem, 1, Budget(iterations=1), Team())


def true_front(instance, goal):
    problem = instance.problem(goal)
    values = {score(problem, order).values for order in permutations(range(instance.jobs))}
    return sorted(
        v for v in values if not any(w != v and max(np.subtract(w, v)) <= 0 for w in values)
    )


def test_better_orders_that_were_scored_and_never_offered_are_reported():
    with pytest.warns(
        RuntimeWarning, match="forgot: It scored a better order than any that it off"
    ):
        assert solve(load("ta011"), algorithm=CASES / "forgot.py", iterations=2000).value == 2004


@pytest.mark.parametrize(
    ("body", "is_warned"),
    [
        ("run.best_insertion(range(1, 20), 0)", True),
        ("run.evaluate(range(20)); return range(20)", False),
        ("run.evaluate(range(19)); run.best_insertion(range(5), 7)", False),
    ],
)
def test_only_a_whole_order_that_is_lost_is_reported(plugin, body, is_warned):
    source = f"def search(run):\n    run.offer(range(20)[::-1]); {body}\n"
    with warnings.catch_warnings(record=True, action="always") as caught:
        solve(load("ta011"), algorithm=plugin(source), iterations=1)
    assert any("better order" in str(each.message) for each in caught) == is_warned


def test_the_whole_shop_is_there_to_be_read():
    times, closed = [[5, None], [2, 6], [4, 4]], [[[8, 24]], []]
    shop = Instance(times, closed=closed, parallel=[1, 2], lines=2).changed(first=[1])
    problem = remainder(shop.problem("makespan"))
    run = Run(context_on(problem))
    assert (run.times.tolist(), run.skipped.tolist()) == ([[5, 0], [4, 4]], [[0, 1], [0, 0]])
    assert ([spans.tolist() for spans in run.closed], run.parallel, run.lines) == (
        closed,
        (1, 2),
        2,
    )
    assert (run.start.free, run.start.values) == ([[2, 0], [8, 0, 0, 0]], {"makespan": 8})
    run.start.free[0][0] = run.closed[0][0, 0] = run.skipped[0, 1] = 0
    assert (problem.start.free[0][0], problem.closed[0][0, 0], problem.skipped[0, 1]) == (2, 8, 1)


def test_queues_may_be_offered_and_are_judged():
    def overtaking(run):
        queues = run.queues_of([0, 1, 2])
        assert queues == [[[0], [1, 2]], [[0, 1, 2]]]
        assert run.offer([0, 1, 2]) == run.offer([0, 1, 2], queues) == 16
        run.offer([0, 1, 2], [queues[0], np.array([[1, 2, 0]])])

    result = solve(TWINS, algorithm=overtaking)
    assert result.value == Schedule(TWINS, result.sequence, result.queues).makespan == 10
    with pytest.raises(SolverError, match="invalid queues"):
        solve(TWINS, algorithm=lambda run: run.offer([0, 1, 2], [[[0], [1]], [[0, 1, 2]]]))


@pytest.mark.parametrize(
    "goal", ["makespan+flowtime", "flowtime+makespan", "makespan then flowtime"]
)
@pytest.mark.parametrize("way", ["offer", "evaluate_all", "evaluate_objectives"])
def test_however_orders_are_offered_those_that_nothing_dominates_are_kept(goal, way):
    context, orders = context_on(SIX.problem(goal)), list(permutations(range(6)))
    run = Run(context)
    for given in orders if way == "offer" else (orders[:500], orders[500:]):
        getattr(run, way)(given)
    front = true_front(SIX, goal)
    assert len(front) > 2
    kept = [point.values for point in context.findings.best.points]
    assert kept == (front if run.is_front else front[:1])
    context.findings.check(context.problem, "it")


def test_a_pair_has_both_values_and_the_first_by_default():
    run = Run(context_on(problem := SIX.problem("flowtime+makespan")))
    order, values = [3, 1, 0, 2, 5, 4], score(problem, [3, 1, 0, 2, 5, 4]).values
    assert (run.objective, run.objectives) == ("flowtime", ("flowtime", "makespan"))
    assert tuple(run.evaluate(order, each) for each in run.objectives) == values
    assert run.evaluate_objectives([order]).tolist() == [list(values)]
    assert run.evaluate(order) == run.offer(order) == run.evaluate_all([order])[0] == values[0]
    makespans = [score(problem, [*order[1:][:i], 3, *order[1:][i:]]).values[1] for i in range(6)]
    assert run.best_insertion(order[1:], 3, "makespan")[1] == min(makespans)
    with pytest.raises(SolverError, match="tardiness is not an objective of this run"):
        run.evaluate(order, "tardiness")


def test_the_nsga2_example_finds_a_small_shops_whole_front_and_repeats_itself():
    pytest.importorskip("pymoo")

    def front(instance, iterations):
        options = {"params": {"population": 30}, "iterations": iterations}
        return solve(instance, objective="makespan+flowtime", algorithm=NSGA2, **options).front

    assert [tuple(point["values"]) for point in front(SIX, 30)] == true_front(
        SIX, "makespan+flowtime"
    )
    assert front(load("ta011"), 8) == front(load("ta011"), 8)
