"""Leading jobs, an initial order, queues and fronts, from the algorithm to the `Result`."""

from itertools import permutations

import pytest

from dabo_dist import InputError, Instance, Schedule, load, solve
from dabo_dist.engine.findings import UNFINISHED, Findings
from dabo_dist.problem import Answer

TIMES = [[5, 4, 2], [2, 6, 7], [3, 1, 9], [8, 2, 1], [1, 7, 3]]
NAMES = ["Pin", "Rod", "Cap", "Nut", "Hub"]


def every_order(run):
    for order in permutations(range(run.jobs)):
        run.offer(order)


def worst_order(run):
    return max(permutations(range(run.jobs)), key=run.evaluate)


def values_of(shop, *objectives):
    plans = (Schedule(shop, order) for order in permutations(range(1, shop.jobs + 1)))
    return {plan.sequence: tuple(map(plan.value, objectives)) for plan in plans}


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setenv("DABO_IN_PROCESS", "1")


@pytest.mark.parametrize("first", [["Nut", "Pin"], (4, 1), "Nut, Pin"])
def test_first_jobs_lead_the_best_order_that_they_allow(first):
    shop = Instance(TIMES, job_names=NAMES)
    result = solve(shop, objective="flowtime", algorithm=every_order, iterations=1, first=first)
    allowed = [v for order, v in values_of(shop, "flowtime").items() if order[:2] == (4, 1)]
    assert (result.sequence[:2], (result.value,)) == ((4, 1), min(allowed))


def test_all_jobs_may_come_first_and_the_result_is_no_benchmarks():
    result = solve(load("ta001"), first=range(20, 0, -1), iterations=1)
    assert (result.sequence, result.best_known) == (tuple(range(20, 0, -1)), None)


def test_leading_jobs_on_parallel_machines_prove_nothing_by_the_rule_alone():
    shop = Instance([[9, 1], [1, 9], [1, 1]], parallel=[2, 1])
    result = solve(shop, algorithm=every_order, iterations=1, first=[1, 2])
    assert (result.value, result.optimal, result.lower_bound) == (20, False, 12)
    assert result.queues == [[[1], [2, 3]], [[1, 2, 3]]]


@pytest.mark.filterwarnings("ignore:worst_order")
def test_the_result_is_never_behind_the_initial_order_whose_jobs_may_come_and_go():
    shop = Instance(TIMES, job_names=NAMES)
    initial = ["Hub", "Gone", "Rod", "Cap", "Pin"]
    result = solve(shop, algorithm=worst_order, iterations=1, initial=initial)
    assert result.sequence == (5, 2, 3, 1, 4)
    result = solve(shop, algorithm=worst_order, iterations=1, initial=initial, first=["Cap"])
    assert result.value <= Schedule(shop, (3, 5, 2, 1, 4)).makespan


@pytest.mark.filterwarnings("ignore:worst_order")
def test_the_result_is_never_behind_the_queues_of_an_initial_schedule():
    shop = Instance([[9, 1], [1, 9], [8, 1]], parallel=[2, 1])
    plan = Schedule(shop, (1, 3, 2), [[[1], [2, 3]], [[2, 1, 3]]])
    result = solve(shop, algorithm=worst_order, iterations=1, initial=plan)
    assert (result.value, result.optimal, result.schedule().queues) == (12, True, plan.queues)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"first": ["Bolt"]}, "first has 'Bolt', which is no job"),
        ({"first": [0]}, "numbers from 1 to 5"),
        ({"first": ["Pin", 1]}, "first repeats job Pin"),
        ({"initial": ["Bolt"]}, "initial has none of this shop's jobs"),
        ({"then": "tardiness"}, "needs due dates"),
    ],
)
def test_wrong_jobs_and_objectives_are_named(given, message):
    with pytest.raises(InputError, match=message):
        solve(Instance(TIMES, job_names=NAMES), **given)


def test_the_runner_keeps_the_front_of_what_is_offered():
    shop = Instance(TIMES, due=[9, 30, 14, 20, 40])
    result = solve(shop, objective="makespan+tardiness", algorithm=every_order, iterations=1)
    pairs = set(values_of(shop, "makespan", "tardiness").values())
    best = [a for a in pairs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)]
    assert [tuple(point["values"]) for point in result.front] == sorted(best)
    assert (result.value, list(result.sequence)) == (min(best)[0], result.front[0]["sequence"])
    assert result.schedule(len(best)).value("tardiness") == max(best)[1]
    assert (result.queues, result.optimal) == (None, False)


def test_then_picks_among_equal_orders():
    shop = Instance(TIMES, due=[99] * 5)
    result = solve(
        shop, objective="tardiness", then="flowtime", algorithm=every_order, iterations=1
    )
    assert (result.value, result.then_value) == min(
        values_of(shop, "tardiness", "flowtime").values()
    )
    assert result.front is None


def test_a_late_point_leaves_the_front_and_takes_its_proof_along():
    findings = Findings(deadline_s=1, is_front=True, exact=True)
    findings.add(0.5, Answer((0, 1), (5, 9)))
    findings.add(1.5, Answer((1, 0), (6, 8)))
    timely, whole = findings.timely_outcome(), findings.outcome()
    assert (len(timely.answer.front), timely.optimal) == (1, False)
    assert (len(whole.answer.front), whole.optimal) == (2, True)
    assert (timely.time_to_best_s, whole.time_to_best_s) == (0.5, 1.5)


@pytest.mark.parametrize(("bound", "warnings"), [(4, (UNFINISHED,)), (5, ())])
def test_an_unfinished_sequence_is_flagged_unless_it_is_optimal(bound, warnings):
    findings = Findings(lower_bound=bound, unfinished=True)
    findings.add(0.1, Answer((0,), (5,)))
    assert findings.outcome().warnings == warnings
