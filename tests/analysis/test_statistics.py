import math

import polars as pl
import pytest
from scipy import stats

from dabo_dist.analysis.statistics import (
    compare,
    critical_difference,
    friedman,
    holm,
    pairwise,
    rank_cliques,
)


def table(**ards):
    rows = [
        (f"i{index}", name, float(ard))
        for name, values in ards.items()
        for index, ard in enumerate(values)
        if ard is not None
    ]
    return pl.DataFrame(rows, ["instance", "algorithm", "ard"], orient="row")


def test_friedman_on_a_case_worked_by_hand():
    # Rank sums 7, 11 and 18: 12 / (6·3·4) · (49 + 121 + 324) − 3·6·4 = 31/3.
    test = friedman(table(a=[1, 1, 1, 1, 1, 2], b=[2, 2, 2, 2, 2, 1], c=[3] * 6))
    assert test.mean_ranks == pytest.approx({"a": 7 / 6, "b": 11 / 6, "c": 3})
    assert test.statistic == pytest.approx(31 / 3)
    assert test.p == pytest.approx(math.exp(-31 / 6))


def test_friedman_corrects_for_ties():
    # Rank sums 7.5, 7.5 and 15 give 7.5, and the ties divide that by 1 − 5·6 / (5·3·8).
    assert friedman(table(a=[0] * 5, b=[0] * 5, c=[1] * 5)).statistic == pytest.approx(10)


@pytest.mark.parametrize(
    ("ards", "statement"),
    [
        ({"a": [1] * 9, "b": [1] * 9, "c": [1] * 9}, "tie on every instance"),
        ({"a": [1, 2], "b": [2, 3], "c": [3, 4]}, "to decide (2 differ, at least 5 needed)"),
        ({"a": [1] * 9, "b": [1] * 9, "c": [1] * 7 + [2, 2]}, "to decide (2 differ"),
        ({"a": [1] * 9, "b": [2] * 9}, "at least three algorithms"),
        ({"a": [1, None], "b": [None, 1], "c": [1, 1]}, "no instance has results from every"),
    ],
)
def test_friedman_says_why_it_cannot_be_made(ards, statement):
    test = friedman(table(**ards))
    assert test.p is None
    assert statement in test.statement


def test_wilcoxon_on_a_case_worked_by_hand():
    # The tie is dropped, and the one loss has rank 2 of 8. Of the 256 ways to sign the ranks,
    # three have a negative sum of 2 or less.
    (pair,) = pairwise(table(a=[10] * 9, b=[10, 11, 8, 13, 14, 15, 16, 17, 18]))
    assert (pair.wins, pair.ties, pair.losses) == (7, 1, 1)
    assert pair.p == pair.p_holm == pytest.approx(2 * 3 / 256)
    assert pair.effect == pytest.approx((34 - 2) / 36)
    assert pair.winner == "a"


@pytest.mark.parametrize("count", [8, 14])
def test_wilcoxon_with_tied_ranks_agrees_with_scipy(count):
    leads = [1, 1, -1, 2, 2, 3, -3, 4, 4, 5, 5, 6, 6, 7][:count]
    (pair,) = pairwise(table(a=[0] * count, b=leads))
    assert pair.p == pytest.approx(stats.wilcoxon(leads).pvalue)


def test_holm_can_take_significance_away():
    pairs = pairwise(table(a=[0] * 6, b=[1, 2, 3, 4, 5, 6], c=[2, 4, 6, 8, 10, 12]))
    assert [(pair.p, pair.p_holm, pair.winner) for pair in pairs] == [(2 / 64, 6 / 64, None)] * 3


@pytest.mark.parametrize(
    ("differing", "verdict"),
    [(6, "too few instances to decide (6 differ, at least 7 needed)"), (7, "a is better")],
)
def test_a_pair_that_holm_could_never_pass_is_undecided_and_ties_do_not_help(differing, verdict):
    steps = [*range(1, differing + 1), *[0] * 20]
    pairs = pairwise(table(a=[0] * len(steps), b=steps, c=[2 * step for step in steps]))
    assert pairs[0].verdict == verdict


@pytest.mark.parametrize(("last", "verdict"), [(6, "a is better"), (-6, "not significant")])
def test_six_instances_can_decide_once_holm_has_passed_the_other_pairs(last, verdict):
    b = [1, 2, 3, 4, 5, last, *[0] * 6]
    assert pairwise(table(a=[0] * 12, b=b, c=range(50, 62)))[0].verdict == verdict


def test_the_normal_approximation_too_can_have_too_few_instances():
    # Fourteen equal leads give p = 0.00018, which does not survive a correction for 435 pairs.
    pairs = pairwise(table(**{f"v{k}": [k] * 14 for k in range(30)}))
    assert all(pair.verdict.startswith("too few instances to decide") for pair in pairs)


def test_one_pair_is_compared_in_the_order_given_and_without_correction():
    ards = table(a=[0] * 6, b=[1, 2, 3, 4, 5, 6], c=[9] * 6)
    pair = compare(ards, "b", "a")
    assert (pair.wins, pair.losses, pair.p_holm, pair.winner) == (0, 6, 2 / 64, "a")
    assert compare(ards, "a", "failed always").verdict == "no instance in common"


def test_holm_steps_down_and_stays_monotone():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm([0.7, 0.8]) == [1, 1]


@pytest.mark.parametrize(
    ("a", "b", "statement"),
    [
        ([1] * 9, [1] * 9, "tied on every instance"),
        ([1] * 9, [1] * 7 + [2, 3], "too few instances to decide (2 differ, at least 6 needed)"),
        ([1, None], [None, 1], "no instance in common"),
    ],
)
def test_wilcoxon_says_why_it_cannot_be_made(a, b, statement):
    (pair,) = pairwise(table(a=a, b=b))
    assert (pair.p, pair.p_holm, pair.winner, pair.statement) == (None, None, None, statement)


def test_the_critical_difference_is_that_of_demsars_example():
    assert critical_difference(algorithms=4, instances=14) == pytest.approx(1.25, abs=0.005)


def test_the_critical_difference_of_two_algorithms_is_that_of_the_sign_test():
    assert critical_difference(algorithms=2, instances=100) == pytest.approx(0.196, abs=0.0001)


def test_cliques_are_the_longest_spans_within_the_difference():
    assert rank_cliques([1.0, 1.5, 1.9, 2.6, 5.0], 1.0) == [(0, 2), (2, 3)]


@pytest.mark.parametrize(
    ("b", "needed"), [([1], "1 differs, at least 6"), ([1, -2], "2 differ, at least 6")]
)
def test_as_many_wins_as_losses_are_too_few_all_the_same(b, needed):
    (pair,) = pairwise(table(a=[0] * len(b), b=b))
    assert needed in pair.verdict


def test_the_instances_that_a_pair_needs_grow_with_the_correction():
    pairs = pairwise(table(a=[0, 0], b=[1, 2], c=[3, 4]))
    assert pairs[0].verdict == "too few instances to decide (2 differ, at least 7 needed)"


def test_an_undecided_pair_always_needs_more_instances_than_it_has():
    # The normal approximation asks for more than the exact test would.
    pairs = pairwise(table(**{f"v{k}": [k] * 16 for k in range(50)}))
    assert pairs[0].verdict == "too few instances to decide (16 differ, at least 17 needed)"
