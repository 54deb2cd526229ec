"""The search alone, on values that a formula gives."""

import math
import random

import pytest

from dabo_dist import InputError
from dabo_dist.experiment.tuning.config import Range
from dabo_dist.experiment.tuning.search import Search
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.runner.registry import resolve_algorithm

INSTANCES = 12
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
    found.run(baseline, baseline, runs)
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
