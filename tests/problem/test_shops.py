"""Releases, due dates, weights, setups and flows, on cases small enough to work out on paper."""

from datetime import timedelta

import numpy as np
import pytest

from dabo_dist import InputError, Instance, Schedule

TIMES = [[1, 5, 1], [1, 1, 1], [4, 1, 2]]


def schedule(**data):
    return Schedule(Instance(TIMES, **data), (1, 2, 3))


def times_of(plan, field):
    return [[getattr(visit, field) for visit in route] for route in plan.visits]


@pytest.mark.parametrize(
    ("flow", "starts", "leaves"),
    [
        ("free", [[0, 1, 6], [1, 6, 7], [2, 7, 8]], [[1, 6, 7], [2, 7, 8], [6, 8, 10]]),
        ("blocking", [[0, 1, 6], [1, 6, 7], [6, 10, 11]], [[1, 6, 7], [6, 7, 8], [10, 11, 13]]),
        ("no-wait", [[0, 1, 6], [5, 6, 7], [6, 10, 11]], [[1, 6, 7], [6, 7, 8], [10, 11, 13]]),
    ],
)
def test_each_flow_has_its_timetable(flow, starts, leaves):
    plan = schedule(flow=flow)
    assert (times_of(plan, "start"), times_of(plan, "leave")) == (starts, leaves)


def test_a_setup_may_run_before_its_job_arrives_and_none_comes_before_the_first():
    plan = schedule(setups=np.full((3, 3), 2), release=[0, 0, 9])
    assert times_of(plan, "start") == [[0, 1, 6], [3, 8, 9], [9, 13, 14]]


def test_a_setup_table_has_a_row_for_the_job_before():
    setups = np.zeros((3, 3, 3), int)
    setups[2, 0, 1] = 10
    assert schedule(setups=setups).makespan == 20
    assert schedule(setups=setups.transpose(0, 2, 1)).makespan == 10


def test_each_objective_has_its_value():
    plan = schedule(release=[0, 1, 2], due=[-1, None, 9.5], weights=[0.5, 2, 3])
    objectives = ["makespan", "flowtime", "tardiness", "weighted_flowtime", "weighted_tardiness"]
    assert [plan.value(each) for each in objectives] == [10, 22, 8.5, 41.5, 5.5]


def test_the_problems_digest_covers_every_number_and_the_times_digest_only_the_times():
    extras = [{}, {"due": [1, 2, 3]}, {"due": [1, 2, 4]}, {"due": [0.1, 0.2, 0.3]}]
    extras += [{"release": [1, 2, 3]}, {"weights": [1, 2, 3]}, {"weights": [0.1, 0.2, 0.3]}]
    extras += [{"setups": np.ones((3, 3))}, {"flow": "blocking"}, {"flow": "no-wait"}]
    shops = [Instance(TIMES, **each) for each in extras]
    assert len({shop.problem_digest for shop in shops}) == len(shops)
    assert {shop.digest for shop in shops} == {shops[0].problem_digest}


def test_equal_shops_have_one_digest_however_they_are_written():
    table = [[9, 1, 2], [3, 0, 4], [5, 6, 0]]
    one, each = Instance(TIMES, setups=table), Instance(TIMES, setups=np.array([table] * 3, float))
    neutral = Instance(TIMES, release=[0, 0, 0], weights=[1, 1, 1], setups=np.eye(3))
    assert one.problem_digest == each.problem_digest
    assert neutral.problem_digest == Instance(TIMES).problem_digest


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"due": [1, 2]}, "due has 2 numbers for 3 jobs"),
        ({"due": {"a": 1, "b": 2, "c": 3}}, "due must be a list"),
        ({"due": [1, float("nan"), 3]}, "due of job 2: the number is missing"),
        ({"due": [timedelta(1)] * 3}, "both be durations"),
        ({"release": [1, -2, 3]}, "release of job 2: the number -2 is negative"),
        ({"weights": [1, "heavy", 3]}, "weights of job 2: 'heavy' is not a number"),
        ({"weights": [2**60] * 3}, "the weights are too large"),
        ({"release": [2**61] * 3}, "too large"),
        ({"setups": [[1, 2], [3, 4]]}, "one table of 3 x 3 jobs"),
        ({"setups": -np.ones((3, 3))}, "negative"),
        ({"flow": "fast"}, "choose free, blocking or no-wait"),
    ],
)
def test_bad_data_is_named(data, message):
    with pytest.raises(InputError, match=message):
        Instance(TIMES, **data)


def test_too_many_setups_are_refused_before_they_are_read():
    with pytest.raises(InputError, match="past the limit of 10,000,000"):
        Instance(np.ones((1000, 20), int), setups=np.broadcast_to(1, (20, 1000, 1000)))
