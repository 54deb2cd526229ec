"""What `run` does for a user's algorithm."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from dabo_dist import Instance, Objective, Run, Schedule, SolverError, solve
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.problem import Problem, evaluate

CASES = Path(__file__).with_name("cases")
RNG = np.random.default_rng(1)
TIMES = RNG.integers(1, 100, (21, 7))
EXTRAS = {
    "release": RNG.integers(0, 300, 21),
    "due": RNG.integers(300, 1200, 21),
    "weights": RNG.integers(1, 9, 21),
    "setups": RNG.integers(0, 30, (7, 21, 21)) * (1 - np.eye(21, dtype=int)),
}
PLAIN = [(Instance(TIMES), "makespan"), (Instance(TIMES), "flowtime")]
OTHERS = [
    (Instance(TIMES, flow="no-wait"), "makespan"),
    (Instance(TIMES, flow="blocking", **EXTRAS), "weighted_tardiness"),
    (Instance(TIMES, closed=[[[90, 200]]] * 7, parallel=[1, 2, None] * 2 + [1]), "flowtime"),
]
SHOPS = [*PLAIN, *(pytest.param(*shop, marks=pytest.mark.slow) for shop in OTHERS)]
every_shop = pytest.mark.parametrize(("instance", "objective"), SHOPS)


def run_on(problem):
    return Run(Context(problem, 1, Budget(iterations=1), Team()))


@every_shop
def test_every_way_of_scoring_agrees_with_the_plain_evaluator(instance, objective):
    problem = instance.problem(objective)
    run = run_on(problem)
    for length in 0, 1, 2, 17, 20:
        *order, job = run.rng.permutation(21)[: length + 1].tolist()
        forms = order, tuple(order), iter(order), np.array(order, np.uint8), list(np.array(order))
        assert {run.evaluate(form) for form in forms} == {evaluate(problem, order)}
        values = [evaluate(problem, [*order[:i], job, *order[i:]]) for i in range(length + 1)]
        assert run.best_insertion(order, job) == (values.index(min(values)), min(values))
    for count in 0, 1, 40, 16:
        orders = [run.rng.permutation(21).tolist() for _ in range(count)]
        assert run.evaluate_all(orders).tolist() == [evaluate(problem, each) for each in orders]


@every_shop
def test_an_algorithm_that_knows_only_the_times_is_scored_on_the_whole_shop(instance, objective):
    def by_length(run):
        assert run.times.shape == (run.jobs, run.machines) == TIMES.shape
        return run.times.sum(axis=1).argsort(), 1  # With a value of its own, which is wrong.

    result = solve(instance, objective=objective, algorithm=by_length)
    assert result.value == Schedule(instance, result.sequence).value(objective)


@pytest.mark.slow
def test_the_shops_data_comes_as_ordinary_arrays():
    instance, objective = OTHERS[1]
    run = run_on(instance.problem(objective))
    for name, values in {"times": TIMES, **EXTRAS}.items():
        array = getattr(run, name)
        assert (array.dtype, array.flags.writeable, array.flags.c_contiguous) == ("int64", 1, 1)
        assert array.tolist() == values.tolist()
    assert run.flow == "blocking"


def test_a_plain_shop_has_no_extras_and_editing_the_times_changes_no_score():
    def search(run):
        assert run.release is run.due is run.weights is run.setups is None
        assert (run.flow, run.time_limit) == ("free", pytest.approx(0.147))
        run.times[:] = 0
        return range(run.jobs)

    value = solve(TIMES, algorithm=search, time_factor=0.001).value
    assert value == evaluate(Problem(TIMES, "makespan"), range(21))


def test_the_best_of_a_population_is_offered():
    orders = [RNG.permutation(21).tolist() for _ in range(20)]

    def search(run):
        run.evaluate_all(orders)

    best = min(evaluate(Problem(TIMES, "makespan"), order) for order in orders)
    assert solve(TIMES, algorithm=search).value == best


def test_the_users_threads_may_share_a_run():
    run = run_on(Problem(np.tile(TIMES, (10, 5)), "makespan"))
    orders = [run.rng.permutation(run.jobs) for _ in range(300)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run.evaluate, orders)) == run.evaluate_all(orders).tolist()


def test_a_deep_copy_gives_true_values(capsys):
    solve(TIMES, algorithm=CASES / "copies_run.py")
    value = evaluate(Problem(TIMES, "makespan"), range(21)[::-1])
    assert f"deepcopy says {value} truth {value}" in capsys.readouterr().out


def test_an_order_may_be_returned_with_its_value():
    assert solve(TIMES, algorithm=CASES / "returns_pair.py").sequence == tuple(range(1, 22))
    for answer in ([1, 0], 9), (9.0, [1, 0]), (1, 0):
        assert solve(TIMES[:2], algorithm=lambda run: answer).sequence == (2, 1)  # noqa: B023


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [0] * run.jobs", "a job twice"),
        ("return range(1, run.jobs + 1)", "numbered from 0 to 20"),
        ("return [0, 1]", "2 of the 21 jobs"),
        ("run.evaluate([0.5])", "whole numbers"),
        ("run.best_insertion([0, 1], 1)", "a job twice"),
        ("run.descend([-1])", "numbered from 0"),
        ("run.evaluate([2**70])", "whole numbers"),
        ("run.evaluate([[0], [1, 2]])", "whole numbers"),
        ("run.evaluate({0, 1})", "whole numbers"),
        ("run.evaluate([2**32])", "numbered from 0"),
        ("run.evaluate([*range(run.jobs)] * 3)", "a job twice"),
        ("run.evaluate(run.rng.random(3))", "whole numbers"),
        ("run.evaluate_all(range(run.jobs))", "a row for each order"),
        ("run.evaluate_all([[0, 1]])", "2 of the 21 jobs"),
        ("run.evaluate_all([range(21), [0] * 21])", "a job twice"),
        ("run.evaluate_all([range(1, 22)])", "numbered from 0"),
        ("import pickle; pickle.dumps(run)", "send run.times instead"),
        ("pass", "without offering a sequence"),
        ("raise SystemExit(3)", r"exit\(3\)"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(plugin, body, message):
    with pytest.raises(SolverError, match=message):
        solve(TIMES, algorithm=plugin(f"def search(run):\n    {body}\n"))


def test_a_loop_that_ignores_the_budget_is_stopped(plugin):
    source = "def search(run):\n    while True:\n        run.offer(run.rng.permutation(run.jobs))\n"
    assert solve(TIMES, algorithm=plugin(source), time_limit=0.05).evaluations >= 1


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])
@pytest.mark.parametrize("count", [0, 1, 2, 16, 17, 21])
def test_descent_ends_where_no_insertion_gains(plugin, capsys, objective, count):
    source = (
        "def search(run, count=0):\n"
        "    order, value = run.descend(range(count))\n"
        "    print(value, *order)\n"
        "    return range(run.jobs)\n"
    )
    solve(TIMES, algorithm=plugin(source), objective=objective, params={"count": count})
    value, *order = map(int, capsys.readouterr().out.split())
    assert sorted(order) == list(range(count))
    assert value == evaluate(Problem(TIMES, objective), order)
    for job in order:
        rest = [other for other in order if other != job]
        moved = ([*rest[:i], job, *rest[i:]] for i in range(count))
        assert min(evaluate(Problem(TIMES, objective), trial) for trial in moved) == value
