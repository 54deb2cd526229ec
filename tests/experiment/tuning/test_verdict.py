"""The verdict on a test whose runs are stored."""

import tomllib

import pytest

from dabo_dist.analysis import Filters
from dabo_dist.analysis.history import retire
from dabo_dist.experiment.design.config import Variant
from dabo_dist.experiment.tuning.verdict import advice, judge
from dabo_dist.results import DESIGN_SCHEMA, to_frame

from ...analysis.conftest import fronts_on, runs_of, store, table_of  # noqa: F401


@pytest.fixture
def verdict_on(store):  # noqa: F811
    return lambda test, others=(): judge(store([*test, *others]), to_frame(test, DESIGN_SCHEMA))


@pytest.mark.parametrize(
    ("tuned", "against", "finding"),
    [
        ([99.8, 99.4] * 3, "0.4% below", "is better than the defaults: Wilcoxon"),
        (
            [101, 103] * 3,
            "2% above",
            "is worse than the defaults: Wilcoxon signed-rank test, p = 0.031",
        ),
        ([97, 101] * 3, "1% below", "not shown to be better than the defaults: Wilcoxon"),
        ([90] * 5, "10% below", "not shown to be better than the defaults: too few instances"),
        ([99] * 19 + [123], "0.2% above", "not shown to be better"),
        ([100] * 6, "the same as", "not shown to be better than the defaults: tied"),
    ],
)
def test_a_setting_wins_only_by_the_test_and_on_average(verdict_on, tuned, against, finding):
    text, won = verdict_on(table_of({"z": [100] * len(tuned), "tuned": tuned}))
    summary, last = text.split("\n")
    assert f"On {len(tuned)} unseen instances it was {against} the defaults on average" in summary
    assert finding in last
    assert won == finding.startswith("is better")


def test_a_tardiness_is_set_against_the_mean_of_the_defaults(verdict_on):
    rows = table_of({"a": [0, 10, 50], "b": [0, 2, 52]}, objective="tardiness")
    said = "10% below the defaults on average: better on 1, equal on 1, worse on 1."
    assert said in verdict_on(rows)[0]


def test_a_pair_is_judged_by_the_gap_in_hypervolume(verdict_on):
    # Of the whole front's area of 0.69, its ends have 0.44 and its middle 0.49.
    whole = [(100, 900), (110, 700), (120, 500)]
    parts = [whole[::2], whole[1:2]] * 3
    rows = [row for at, part in enumerate(parts) for row in fronts_on(f"p{at}", "a", [part])]
    rows += [row for at in range(6) for row in fronts_on(f"p{at}", "b", [whole])]
    text, won = verdict_on(rows)
    assert f"was {100 * 0.225 / 0.69:.3g} points of hypervolume gap below the defaults" in text
    assert (won, text.count("\n")) == (True, 1)


def test_a_tie_break_is_shown_and_decides_nothing(verdict_on):
    rows = table_of({"a": [5] * 6, "b": [5] * 6}, objective="makespan then flowtime")
    text, won = verdict_on([row | {"then_value": 20.0 - at} for at, row in enumerate(rows)])
    assert "The total flow time breaks ties" in text
    assert "Its mean is 11.50, against 17.50 for the defaults." in text
    assert not won


def test_a_win_over_handicapped_defaults_is_not_told_quietly(verdict_on):
    rows = table_of({"a": [110] * 6}, warnings=["It had no time."]) + table_of({"b": [100] * 6})
    assert "a may have been handicapped in 6 of 6 runs" in verdict_on(rows)[0]


def test_settings_that_the_same_instances_judged_before_are_counted(verdict_on, runs_of):  # noqa: F811
    earlier = table_of({"a": [90], "b": [90]}, algorithm_digest="before an edit")
    others = earlier + table_of({"c": [90]}) + runs_of("elsewhere", "d", [1])
    text, won = verdict_on(table_of({"a": [100] * 6, "b": [99] * 6}), others)
    assert ("judged 3 other settings" in text, "1% below" in text, won) == (True, True, True)


def test_a_failed_run_leaves_no_verdict(verdict_on):
    rows = table_of({"a": [100] * 9, "b": [90] * 8 + ["failed"]})
    said = "No verdict: 1 of its test runs failed, and 0 of the defaults'."
    assert verdict_on(rows) == (said, False)


def test_a_retired_run_leaves_no_verdict(store):  # noqa: F811
    rows = table_of({"a": [100] * 9, "b": [90] * 8 + [200]})
    retire(folder := store(rows), Filters(instances=["p8"]))
    said = "No verdict: the test has 2 retired runs."
    assert judge(folder, to_frame(rows, DESIGN_SCHEMA)) == (said, False)


@pytest.mark.parametrize(("won", "lead"), [(True, "Use it"), (False, "Keep the defaults")])
def test_the_advice_ends_with_an_entry_in_toml(won, lead):
    params = {"τ": 0.5, "on": True, "mode": 'é"'}
    entry = {"command": ["./a", "{τ}"], "label": "a-tuned", "params": params}
    first, config = advice(Variant(**entry), won).split("\n\n")
    assert first.startswith(lead)
    assert tomllib.loads(config) == {"algorithms": [entry]}
