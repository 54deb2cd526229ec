"""The search alone, on values that a formula gives."""

import math
import random

import pytest
from optuna.distributions import IntDistribution

from dabo_dist import InputError
from dabo_dist.experiment.tuning.config import Range
from dabo_dist.experiment.tuning.measure import Measure, result_of
from dabo_dist.experiment.tuning.search import Search, Setting
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.experiment.tuning.verdict import describe_search
from dabo_dist.problem import Goal
from dabo_dist.runner.registry import resolve_algorithm

INSTANCES = 12
MAKESPAN = Goal.parse("makespan")
WIDE = {"tau": Range(low=0.01, high=100, log=True), "descend_partial": [True, False]}


def valley(params, index):
    """Lowest at tau = 3 without the descent, under noise that is fixed for each run."""
    noise = random.Random(f"{params} {index}").gauss(0, 0.3)
    return 100 + abs(math.log((params["tau"] or 0.01) / 3)) + params["descend_partial"] + noise


def search(written, runs, value=valley, seed=1):
    defaults, asked = resolve_algorithm("ig"), []

    def evaluate(turns):
        asked.extend((tuple(algorithm.params.values()), index) for algorithm, index in turns)
        return [value(algorithm.params, index) for algorithm, index in turns]

    found = Search(defaults, Space(defaults, written), evaluate, seed, at_once=4)
    baseline = [valley(defaults.params, index) for index in range(INSTANCES)]
    found.run(Measure(MAKESPAN, baseline), runs)
    return found, asked


def test_it_finds_the_valley_within_its_runs_by_dropping_weak_settings():
    found, asked = search(WIDE, 300)
    assert len(set(asked)) + INSTANCES == found.runs <= 300
    assert len(found.settings) > 1.3 * 300 / INSTANCES
    assert 1.5 < found.best.algorithm.params["tau"] < 6
    assert not found.best.algorithm.params["descend_partial"]
    assert len(found.best.scores) == INSTANCES


def test_a_seed_gives_one_course():
    assert search(WIDE, 80)[1] == search(WIDE, 80)[1] != search(WIDE, 80, seed=2)[1]


def test_a_small_space_is_tried_once_through_without_what_is_not_allowed():
    found, _ = search({"remove_min": [2, 5], "remove_max": [3, 6]}, 10_000)
    assert (len(found.settings), len(found.refusals), found.exhausted) == (3, 1, True)


def test_a_setting_with_a_failed_run_never_wins():
    def fails_once(params, index):
        return None if params["tau"] == 3 and index == 5 else valley(params, index)

    found, _ = search({"tau": [1, 3]}, 100, fails_once)
    assert found.best.algorithm.params["tau"] == 1


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ({}, "ig has the parameters remove_min = 0"),
        ({"heat": [1]}, "no parameter 'heat'"),
        ({"reach": Range(low=0.5, high=3)}, "must be a whole number"),
        ({"tau": ["hot"]}, "must be a number"),
        ({"descend_partial": Range(low=0, high=1)}, "true or false"),
    ],
)
def test_a_bad_space_is_refused(written, cause):
    with pytest.raises(InputError, match=cause):
        Space(resolve_algorithm("ig"), written)


@pytest.mark.parametrize(
    ("values", "turns"),
    [
        # Against the defaults' 100, these have p = 1/16, and p = 2/16 and then 2/64.
        ([101, 102, 103, 104], [4]),
        ([99.5, 102, 103, 104, 105, 106], [4, 2]),
        ([99.5] * 8, [4, 2, 2]),
        ([99, 99, None, 99], [4]),
    ],
)
def test_a_setting_is_dropped_once_it_is_worse_at_the_level_of_a_tenth(values, turns):
    defaults, left, asked = resolve_algorithm("ig"), iter(values), []

    def evaluate(turn):
        asked.append(len(turn))
        return [next(left) for _ in turn]

    found = Search(defaults, Space(defaults, {"tau": [9]}), evaluate, 1, at_once=4)
    found.run(Measure(MAKESPAN, [100] * 8), 16)
    assert asked == turns


def test_the_winner_is_the_lowest_of_those_that_got_furthest():
    found, _ = search({"tau": [9]}, 0)
    lucky, steady, best = found.settings = [
        Setting("lucky", None, [1], scores={0: -9}),
        Setting("steady", None, [], scores={0: -1, 1: -1}),
        Setting("best", None, [], scores={0: -5, 1: 1}),
    ]
    assert (found.best, best.mean) == (best, -2)
    steady.failed = best.failed = True
    assert found.best is lucky


def test_settings_run_side_by_side_only_once_there_is_one_to_lose_against():
    defaults, widths = resolve_algorithm("ig"), []

    def evaluate(turns):
        widths.append(len({algorithm.params["tau"] for algorithm, _ in turns}))
        return [100] * len(turns)

    found = Search(defaults, Space(defaults, {"tau": list(range(1, 41))}), evaluate, 1, at_once=3)
    found.run(Measure(MAKESPAN, [100] * 4), 999)
    assert widths == [1, 2, *[3] * 12, 1]


def test_fronts_are_scored_against_the_best_front_of_all_that_ran():
    # The defaults lie beyond both settings, so a score against the defaults alone would be a tie.
    ends, middle = [(100, 900), (120, 500)], [(110, 700)]
    defaults = resolve_algorithm("ig")

    def evaluate(turns):
        return [ends if algorithm.params["tau"] == 8 else middle for algorithm, _ in turns]

    found = Search(defaults, Space(defaults, {"tau": [8, 9]}), evaluate, 1, at_once=4)
    found.run(Measure(Goal.parse("makespan+flowtime"), [[(200, 2000)]] * 4), 99)
    means = {setting.algorithm.params["tau"]: setting.mean for setting in found.settings}
    assert means == pytest.approx({8: -100 * 0.44 / 0.69, 9: -100 * 0.49 / 0.69})


def test_a_value_is_scored_in_percent_of_the_defaults():
    assert Measure(MAKESPAN, [50, 200]).scores(1, [190, 220]) == [-5, 10]
    assert Measure(Goal.parse("tardiness"), [0, 0]).scores(0, [0, 2]) == [0, 200]


def test_a_stored_run_gives_its_front_or_its_value():
    front = [{"values": [1, 9], "sequence": [1, 2]}, {"values": [2, 8], "sequence": [2, 1]}]
    assert result_of({"value": 1, "front": front}) == [[1, 9], [2, 8]]
    assert result_of({"value": 1, "front": None}) == 1


def test_the_search_is_described_with_all_that_it_could_not_use():
    def value(params, index):
        base = valley(resolve_algorithm("ig").params, index)
        factor = {(2, 3): 0.995, (2, 6): 1.1, (2, 7): 1.2}.get(tuple(params.values())[:2])
        return factor and factor * base

    found, _ = search({"remove_min": [2, 5], "remove_max": [3, 6, 7]}, 999, value)
    first, second = describe_search(found, MAKESPAN).split("\n")
    assert first.startswith("Tried 5 settings in 40 runs, and dropped 2 early. 2 had a run that")
    assert "1 more were not allowed (" in first
    assert first.endswith("It found no other setting to try.")
    assert second.startswith("In training, the best was 0.5% below the defaults, which flatters")


@pytest.mark.parametrize(
    ("low", "high", "drawn", "tried"),
    [
        (0.1, 9, 1.23456, 1.23),
        (1, 1.01, 1.004321, 1.0043),
        (0.1, 1.2349, 1.2349, 1.23),
        (0.1, 1.2361, 1.236, 1.236),
    ],
)
def test_a_drawn_number_is_shortened_within_its_range(low, high, drawn, tried):
    space = Space(resolve_algorithm("ig"), {" Tau": Range(low=low, high=high)})
    assert space.params({"tau": drawn}) == {"tau": tried}


def test_whole_numbers_stay_whole_and_only_numbers_are_sorted():
    written = {"tau": [2, 1], "descend_partial": [True, False], "reach": Range(low=1, high=3)}
    space = Space(resolve_algorithm("ig"), written)
    said = "tau one of 1, 2; descend_partial one of true, false; reach from 1 to 3"
    assert space.describe() == said
    assert space.distributions["reach"] == IntDistribution(1, 3)
