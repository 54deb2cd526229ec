"""Skipped steps, closed time, parallel machines, lines and jobs that come first."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from dabo_dist import InputError, Instance, Schedule, SolverError
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.problem import Answer, Goal, evaluate, score, timetable
from dabo_dist.problem.answer import check_answer, full_queues, joined
from dabo_dist.problem.calendar import Calendar, merged
from dabo_dist.problem.limits import MAX_FRONT
from dabo_dist.problem.remainder import remainder, whole_answer
from tests.shops import (
    COMBINATIONS,
    feature_sets,
    name_of,
    optimum,
    optimum_of_queues,
    random_shop,
    real_shop,
)

TIMES = [[5, 4], [2, 6], [3, 1]]


def spans(plan):
    return [(each.job, each.machine_name, each.start, each.end) for each in plan.operations]


def test_a_job_that_skips_a_step_does_not_queue_there_but_a_zero_does():
    plan = Schedule(Instance([[9, 1], [1, 9], [1, None]]), (1, 2, 3))
    assert spans(plan)[-1] == (3, "M1", 10, 11)
    assert (plan.makespan, plan.flowtime) == (19, 40)
    assert Schedule(Instance([[9, 1], [1, 9], [1, 0]]), (1, 2, 3)).flowtime == 48


def test_a_setup_counts_from_the_last_job_that_really_ran_there():
    setups = [[0, 0, 30], [0, 0, 0], [0, 0, 0]]
    plan = Schedule(Instance([[1, 1], [1, None], [1, 1]], setups=setups), (1, 2, 3))
    assert spans(plan)[-1] == (3, "M2", 32, 33)


def test_work_and_setups_pause_while_a_step_is_closed():
    shop = Instance([[5], [3], [0]], closed=[[[0, 2], [4, 10], [14, 20], [24, 30]]])
    assert spans(Schedule(shop, (1, 2, 3))) == [
        (1, "M1", 2, 13),
        (2, "M1", 13, 22),
        (3, "M1", 22, 22),
    ]
    shop = Instance([[2], [1]], closed=[[[3, 10]]], setups=np.full((2, 2), 2))
    assert spans(Schedule(shop, (1, 2)))[1] == (2, "M1", 11, 12)


@pytest.mark.parametrize("seed", range(20))
def test_a_calendar_agrees_with_counting_tick_by_tick(seed):
    rng = np.random.default_rng(seed)
    given = np.sort(rng.integers(-3, 30, (rng.integers(5), 2)))
    is_open = [not any(low <= tick < high for low, high in given) for tick in range(80)]
    calendar = Calendar(merged(given))
    for moment in range(35):
        ticks = [tick for tick in range(moment, 80) if is_open[tick]]
        assert calendar.first_open(moment) == ticks[0]
        assert calendar.open_until(moment) == sum(is_open[:moment])
        ends = [calendar.finish(moment, work) for work in range(9)]
        assert ends == [moment, *(tick + 1 for tick in ticks[:8])]


def test_a_job_takes_the_machine_where_it_ends_first_and_of_equals_the_one_free_last():
    shop = Instance([[1, 5, 9], [1, 1, 9], [9, 2, 9]], parallel=[1, 2, None])
    plan = Schedule(shop, (1, 2, 3))
    assert plan.queues == (((1, 2, 3),), ((1, 3), (2,)), ())
    assert spans(plan)[4:6] == [(2, "M2 2", 2, 3), (2, "M3", 3, 12)]


def test_lines_give_the_published_value():
    from dabo_dist import load

    lines = [[1, 9, 4, 17, 3, 18, 20], [14, 16, 19, 8, 2, 13, 12], [11, 15, 6, 5, 10, 7]]
    plan = Schedule(load("ta001").changed(lines=3), tuple(range(1, 21)), [lines] * 5)
    assert plan.makespan == 583
    assert spans(plan)[5][1] == "M1, line 2"


def test_queues_can_say_what_no_order_can():
    shop = Instance([[9, 1], [1, 1]], parallel=[2, 1])
    assert Schedule(shop, (1, 2)).makespan == 11
    assert Schedule(shop, (1, 2), [[[1], [2]], [[2, 1]]]).makespan == 10


@pytest.mark.parametrize(
    ("data", "queues", "message"),
    [
        ({"lines": 2}, [[[1, 2, 3]], [[1, 2, 3]]], r"need \[2, 2\] queues"),
        ({"lines": 2}, [[[1, 2], [3]], [[1], [2, 3]]], "job 2 on two lines"),
        ({"lines": 2}, [[[1, 2], []], [[1, 2], [3]]], "step 1 lack job 3"),
        ({"lines": 2}, [[[1, 2], [3, 4]], [[1, 2], [3]]], "job 4 once too often"),
        ({"lines": 2, "flow": "blocking"}, [[[1, 2], [3]], [[2, 1], [3]]], "follow the order"),
        ({}, [[[1, 2, 3]], [[1, 3, 2]]], "follow the order"),
        ({"lines": 2}, [[1, 2, 3]], "a list for each machine"),
    ],
)
def test_queues_that_the_shop_cannot_follow_are_refused(data, queues, message):
    with pytest.raises(InputError, match=message):
        Schedule(Instance(TIMES, **data), (1, 2, 3), queues)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"closed": [[[1, 2]]]}, "for each of the 2 steps"),
        ({"closed": [[1, 2], []]}, "M1: 1 is not a span"),
        ({"closed": [[], [[4, 2]]]}, "M2: the span from 4 to 2 ends before"),
        ({"closed": [[], [[0, 2**61]]]}, "too large"),
        ({"closed": [[], [[0, 2]]], "flow": "no-wait"}, "no-wait does not combine with closed"),
        ({"parallel": 2, "flow": "blocking"}, "blocking flow does not combine with parallel"),
        ({"parallel": [1, 0]}, "machines at M2 must be a whole number"),
        ({"parallel": [1]}, "1 numbers for 2 steps"),
        ({"lines": 1.5}, "lines must be a whole number"),
        ({"lines": 10**9}, "past the limit"),
    ],
)
def test_bad_steps_are_named(data, message):
    with pytest.raises(InputError, match=message):
        Instance(TIMES, **data)


def test_each_feature_changes_the_digest_and_a_neutral_one_does_not():
    plain = Instance(TIMES)
    changes = [{}, {"lines": 2}, {"parallel": 2}, {"parallel": [1, None]}, {"first": [0]}]
    changes += [
        {"closed": [[[1, 2]], []]},
        {"closed": [[], [[1, 2]]]},
        {"closed": [[], [[0.1, 0.2]]]},
    ]
    shops = [plain.changed(**each) for each in changes]
    shops += [Instance([[5, time]]) for time in (0, None)]
    assert len({shop.problem_digest for shop in shops}) == len(shops)
    neutral = Instance(TIMES, closed=[[], [[0.5, 0.5]]], parallel=[1, 1], lines=1)
    assert (neutral.problem_digest, neutral.scale) == (plain.problem_digest, 1)
    twice = plain.changed(closed=[[[3, 5], [1, 3], [2, 4]], []])
    assert twice.problem_digest == Instance(TIMES, closed=[[[1, 5]], []]).problem_digest


def test_closed_time_with_decimals_refines_every_other_number():
    data = {"release": [0, 0, 20], "due": [1, None, 3], "setups": np.full((3, 3), 200)}
    shop = Instance(TIMES, **data).changed(closed=[[[1, 1.25]], []])
    assert Schedule(shop, (1, 2, 3)).value("tardiness") == 8.25 + 413.25


@pytest.mark.parametrize("seed", range(5))
def test_the_textbook_recurrence_agrees_with_the_floor(seed):
    problem = random_shop(COMBINATIONS[0], 9, 4, 20, seed).problem("flowtime")
    ends = [route[-1].end for route in timetable(problem, range(9))]
    assert evaluate(problem, range(9)) == sum(ends)


@pytest.mark.parametrize("combination", COMBINATIONS, ids=name_of)
def test_queues_remainders_and_bounds_agree_with_the_booking_rule(combination):
    for seed, features in enumerate(feature_sets(combination[0])):
        whole = real_shop(combination, features, 4, 3, 9, seed).problem(combination[1])
        rest = remainder(whole)
        answer = score(rest, range(rest.jobs))
        check_answer(whole, whole_answer(whole, answer), "rule")
        queued = replace(answer, queues=full_queues(rest, answer))
        check_answer(whole, whole_answer(whole, queued), "queues")
        assert lower_bound(rest) <= optimum(rest)


@pytest.mark.parametrize("combination", COMBINATIONS[::3], ids=name_of)
def test_a_bound_holds_for_all_queues(combination):
    for seed, features in enumerate(feature_sets(combination[0])):
        if len({"parallel", "lines"} & set(features)) == 1 and len(features) < 4:
            shop = real_shop(combination, features, 3, 2, 9, seed)
            problem = remainder(shop.changed(lines=min(2, shop.lines)).problem(combination[1]))
            assert lower_bound(problem) <= optimum_of_queues(problem)


@pytest.mark.parametrize(
    ("shop", "objective", "bound"),
    [
        (Instance([[1, 6, 2]] * 4, parallel=[None, 2, None]), "makespan", 15),
        (Instance([[1, 6], [3, 6], [3, 7]], parallel=[None, 2]), "makespan", 12),
        (Instance([[4], [4], [4]], closed=[[[8, 24]]]), "makespan", 28),
        (Instance([[1], [2], [3], [4]], lines=2), "flowtime", 13),
        (Instance([[2, None], [3, None], [None, 9]], release=[0, 0, 1]), "flowtime", 16),
    ],
)
def test_the_bound_counts_each_steps_load(shop, objective, bound):
    assert lower_bound(shop.problem(objective)) == bound


def test_the_judge_holds_an_answer_to_the_jobs_that_come_first():
    problem = Instance(TIMES, parallel=[2, 1]).changed(first=[2]).problem("makespan")
    assert score(problem, [2, 0, 1], [[[2, 1], [0]], [[2, 0, 1]]]).value == 15
    for order, queues in [([0, 2, 1], None), ([2, 0, 1], [[[2, 1], [0]], [[0, 2, 1]]])]:
        with pytest.raises(SolverError, match="come first"):
            score(problem, order, queues)


def test_a_goal_is_stored_under_one_name():
    assert str(Goal.parse("Cmax + TFT")) == "makespan+flowtime"
    assert Goal.parse("tardiness", "cmax") == Goal.parse("tardiness then makespan")
    for text, then in [("makespan+flowtime", "tardiness"), ("makespan", "cmax")]:
        with pytest.raises(InputError, match=r"two are the most|twice"):
            Goal.parse(text, then)


def test_a_front_keeps_what_nothing_dominates_and_the_judge_scores_each_point():
    problem = random_shop(COMBINATIONS[0], 6, 4, 50, 3).problem("makespan+tardiness")
    answers, front = [score(problem, order) for order in permutations(range(6))], None
    for answer in answers:
        front = joined(front, answer, is_front=True)
    pairs = {answer.values for answer in answers}
    best = [a for a in pairs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)]
    assert [point.values for point in front.front] == sorted(best)
    assert len(best) > 1
    check_answer(problem, front, "all")
    wrong = Answer.of_front([*front.front[:-1], replace(front.front[-1], order=front.order)])
    with pytest.raises(SolverError, match="claimed"):
        check_answer(problem, wrong, "wrong")
    with pytest.raises(SolverError, match="no worse than another"):
        check_answer(problem, Answer.of_front([*front.front, front.front[0]]), "twice")


def test_a_full_front_drops_the_point_that_adds_least_and_keeps_its_ends():
    points = [Answer((), (10 * at, 10 * (MAX_FRONT - at))) for at in range(MAX_FRONT)]
    full = joined(None, Answer.of_front(points), is_front=True)
    assert joined(full, Answer((), (19, 10 * MAX_FRONT - 11)), is_front=True) is full
    longer = joined(full, Answer((), (10**6, 0)), is_front=True)
    assert (len(longer.front), longer.value, longer.front[-1].value) == (MAX_FRONT, 0, 10**6)
