import json

import pytest
from scipy import stats

from dabo_dist.analysis import load_study
from dabo_dist.analysis.effects import effect_rows, parameter_effects

from .conftest import table_of, variant

KNOWN = {f"p{index}": 100 for index in range(8)}


@pytest.fixture
def effects_of(store):
    def find(*variants):
        rows = [row for each in variants for row in each]
        effects = parameter_effects(load_study(store(rows, KNOWN)).comparisons()[0])
        return {effect.parameter: effect for effect in effects}

    return find


def test_two_intervals_part_where_the_paired_t_test_does(effects_of):
    low, high = [100, 110, 120, 130, 140, 150], [101, 113, 122, 135, 141, 154]
    effect = effects_of(variant(low, k=1), variant(high, k=2))["k"]
    interval = stats.ttest_rel(high, low).confidence_interval()
    assert effect.means == pytest.approx([25, 27 + 2 / 3])
    assert 2 * effect.margin == pytest.approx((interval.high - interval.low) / 2)
    assert list(map(effect.verdict, effect.means)) == ["lowest", "worse than the lowest"]


def test_three_levels_get_tukeys_interval(effects_of):
    # The residuals are ±1 in twelve cells: 12 over 10 degrees of freedom. Tables give q = 3.877.
    effect = effects_of(
        variant([101, 103] * 3, k=10), variant([103, 101] * 3, k=2), variant([105] * 6, k=1)
    )["k"]
    assert (effect.levels, effect.means) == (["1", "2", "10"], [5, 2, 2])
    assert effect.margin == pytest.approx(3.877 / 2 * (1.2 / 6) ** 0.5, abs=0.001)


@pytest.mark.parametrize(
    ("lead", "verdict"), [(1.1, "not significantly worse"), (1.2, "worse than the lowest")]
)
def test_a_level_is_worse_only_where_the_t_test_says_so(effects_of, lead, verdict):
    # The differences are lead ± 1, so the least significant one is 2.571 * (1.2 / 6) ** 0.5 = 1.15.
    low, high = [100] * 6, [100 + lead + noise for noise in (1, -1) * 3]
    assert (stats.ttest_rel(high, low).pvalue < 0.05) == (verdict == "worse than the lowest")
    rows = effect_rows([effects_of(variant(low, k=1), variant(high, k=2))["k"]])
    assert rows["verdict"].to_list() == ["lowest", verdict]
    assert rows["low"].to_list() == pytest.approx([-0.575, lead - 0.575], abs=0.001)
    assert rows["high"].to_list() == pytest.approx([0.575, lead + 0.575], abs=0.001)


def test_a_hole_in_the_grid_does_not_pass_one_parameters_effect_to_another(effects_of):
    # Only `size` matters. A plain mean by level would blame tau = 2, which ran with the bad size.
    grid = [(0, 1), (0, 9), (1, 1), (1, 9), (2, 9)]
    effects = effects_of(*(variant([100 + size] * 6, tau=tau, size=size) for tau, size in grid))
    assert (effects["tau"].means, effects["tau"].left_out) == ([5, 5], ["2"])
    assert effects["size"].means == [1, 9]
    assert effect_rows([effects["tau"]])["verdict"][-1].startswith("left out")


def test_parameters_that_change_only_together_have_no_effect_of_their_own(effects_of):
    effects = effects_of(variant([100], a=1, b=1), variant([110], a=2, b=2))
    assert (effects["a"].means, effects["a"].statement) == (
        [],
        "it changes only together with others",
    )


def test_a_level_gains_nothing_by_failing_on_the_hard_instance(effects_of):
    effect = effects_of(variant([101, "failed"], k=1), variant([101, 190], k=2))["k"]
    assert (effect.means, effect.instances) == ([1, 1], 1)


@pytest.mark.parametrize(
    ("other", "statement"),
    [
        ([101, 103, 100, 100, 100, 100], "too few instances to decide (2 differ"),
        ([100] * 6, "tied on every instance"),
        ([101] * 6, "no interval"),
    ],
)
def test_an_effect_says_when_it_cannot_decide(effects_of, other, statement):
    effect = effects_of(variant([100] * 6, k=1), variant(other, k=2))["k"]
    assert statement in effect.verdict(effect.means[0])


def test_a_default_that_the_run_id_leaves_out_is_a_level(effects_of):
    default = table_of({"ig": [100]}, default_params=json.dumps({"k": "old"}))
    assert effects_of(default, variant([110], k="new"))["k"].levels == ["new", "old"]


def test_other_solvers_and_edited_code_are_no_levels(effects_of):
    edited = table_of({"b": [120]}, solver="ig", params='{"k": 3}', algorithm_digest="edited")
    assert effects_of(variant([100], k=1), variant([110], "dabo", k=2), edited) == {}


def test_a_level_is_measured_from_the_lowest_mean(effects_of):
    effect = effects_of(variant([150, 152] * 3, k=1), variant([152, 151] * 3, k=2))["k"]
    assert effect.verdict(effect.means[1]) == "not significantly worse"


def test_levels_are_in_the_order_of_their_numbers_with_the_unset_last(effects_of):
    levels = [variant([100], k=k) for k in (0.25, -1, 0.3)]
    assert effects_of(variant([100]), *levels)["k"].levels == ["-1", "0.25", "0.3", "not set"]


def test_the_table_counts_variants_and_instances_and_names_what_has_no_effect(effects_of):
    grid = [variant([100] * 3, a=a, b=b) for a in (1, 2) for b in (1, 2, 3)]
    rows = effect_rows([effects_of(*grid, variant([100] * 3, a=3, b=1))["a"]])
    assert rows.select("variants", "instances").rows() == [(3, 3), (3, 3), (0, 0)]
    joint = effects_of(variant([100], a=1, b=1), variant([110], a=2, b=2))["a"]
    assert effect_rows([joint])["verdict"].to_list() == ["it changes only together with others"]


def test_two_levels_are_compared_though_one_level_has_more_variants(effects_of):
    grid = [variant([100], a=1, b=b) for b in (1, 2, 3)]
    assert effects_of(*grid, variant([110], a=2, b=1))["a"].means == [0, 10]


def test_two_codes_of_one_solver_have_effects_under_names_of_their_own(store):
    def solvers(*codes):
        rows = [
            row
            for code in codes
            for k in (1, 2)
            for row in table_of(
                {f"{code}{k}": [1]}, solver="ga", params=f'{{"k": {k}}}', algorithm_digest=code
            )
        ]
        return [each.solver for each in parameter_effects(load_study(store(rows)).comparisons()[0])]

    assert (solvers("a"), solvers("a", "b")) == (["ga"], ["ga (code a)", "ga (code b)"])
