import numpy as np
import pytest

from dabo_dist.analysis import load_study
from dabo_dist.analysis.curves import curves


def trace(*points):
    return [{"time_s": float(time), "value": float(value)} for time, value in points]


@pytest.fixture(scope="module")
def over_time(store, runs_of):
    budget = {"budget": "1*n*m s", "time_factor": 1.0}
    rows = [
        *runs_of("p", "a", [100, 100], trace=trace((0.001, 120), (0.1, 100)), **budget),
        *runs_of("q", "a", [104], trace=trace((0.1, 110), (5, 104)), time_limit_s=10, **budget),
    ]
    return curves(load_study(store(rows, {"p": 100, "q": 100})).comparisons()[0])


def at(found, line, share):
    return line[np.searchsorted(found.times, share)]


def test_convergence_averages_instances_at_equal_shares_of_their_limits(over_time):
    line = over_time.convergence["custom"]["a"]
    assert [at(over_time, line, share) for share in (0.05, 0.3, 0.9)] == [15, 5, 2]


def test_a_curve_starts_once_every_run_has_a_sequence(over_time):
    assert np.isnan(at(over_time, over_time.convergence["custom"]["a"], 0.005))


@pytest.mark.parametrize(("target", "shares"), [(0, [0, 50, 50]), (5, [0, 50, 100])])
def test_time_to_target_counts_the_runs_within_the_target(over_time, target, shares):
    line = over_time.reached[target]["a"]
    assert [at(over_time, line, share) for share in (0.05, 0.3, 0.9)] == pytest.approx(shares)


def test_the_curve_of_the_index_is_finite_where_every_result_is_zero(store, runs_of):
    fields = {"objective": "tardiness", "trace": trace((0.001, 40), (0.1, 0))}
    rows = runs_of("p", "a", [0], **fields) + runs_of("p", "b", [0], **fields)
    found = curves(load_study(store(rows)).comparisons()[0])
    assert [at(found, found.convergence["custom"]["a"], time) for time in (0.01, 0.5)] == [100, 0]
    assert [at(found, found.reached[0]["a"], time) for time in (0.01, 0.5)] == [0, 100]


def test_runs_without_traces_give_no_curves(store, runs_of):
    study = load_study(store(runs_of("p", "a", [1], trace=None)))
    assert curves(study.comparisons()[0]) is None


def test_each_algorithm_has_its_own_curve_over_the_shared_instances_in_seconds(store, runs_of):
    rows = [
        *runs_of("p", "a", [101], trace=trace((0.5, 101))),
        *runs_of("p", "b", [110], trace=trace((0.5, 300), (2, 110))),
        *runs_of("q", "a", [150]),
    ]
    found = curves(load_study(store(rows, {"p": 100, "q": 100})).comparisons()[0])
    assert (found.relative, found.times[0], found.times[-1]) == (False, 0.2, 2)
    lines = found.convergence["custom"]
    assert {name: [at(found, line, 1), line[-1]] for name, line in lines.items()} == {
        "a": [1, 1],
        "b": [200, 10],
    }
    ends = {target: [line[-1] for line in each.values()] for target, each in found.reached.items()}
    assert ends == {0: [0, 0], 1: [100, 0], 5: [100, 0]}


def test_the_axis_goes_from_the_first_sequence_to_the_limit(over_time):
    assert (over_time.relative, over_time.times[0], over_time.times[-1]) == (True, 0.001, 1)


def test_an_early_index_above_the_worst_result_counts_as_100(store, runs_of):
    rows = runs_of("p", "a", [10], objective="tardiness", trace=trace((0.001, 90), (0.1, 10)))
    rows += runs_of("p", "b", [20], objective="tardiness")
    found = curves(load_study(store(rows, {"p": 0})).comparisons()[0])
    assert [at(found, found.convergence["custom"]["a"], time) for time in (0.01, 0.5)] == [100, 50]
    assert {target: each["a"][-1] for target, each in found.reached.items()} == {
        0: 0,
        10: 0,
        50: 100,
    }
