from pathlib import Path

import pytest

from dabo_dist.analysis import load_study
from dabo_dist.report.page.conclusion import conclude, friedman_sentence
from dabo_dist.report.part import parts_of

from ..analysis.conftest import table_of, variant


@pytest.fixture
def conclusion_of(store):
    return lambda rows, known=None: conclude(parts_of(load_study(store(rows, known)))[0])


def test_the_conclusion_separates_significant_leads_from_others(part_of):
    part = part_of(a=[100] * 8, b=range(101, 109), c=[101] + [100] * 7)
    conclusion = conclude(part)
    assert conclusion.headline == "a has the lowest mean deviation: 0.000% over 8 instances."
    assert conclusion.evidence == [
        "Next: c (0.125%) and b (4.500%).",
        "a is significantly better than b (Wilcoxon with Holm's correction, 5% level).",
        "There are too few instances to decide how a compares with c: even a win wherever they "
        "differ would not be significant (Wilcoxon with Holm's correction, 5% level).",
    ]
    assert "finds that the algorithms differ" in friedman_sentence(part.friedman)


def test_a_lead_that_rests_on_one_instance_is_not_passed_off_as_significant(part_of):
    conclusion = conclude(part_of(a=[*range(101, 116), 100], b=[100] * 15 + [900]))
    assert conclusion.headline.startswith("a has the lowest")
    assert "a is significantly worse than b" in conclusion.evidence[1]


def test_ties_get_a_plain_statement(part_of):
    part = part_of(a=[100] * 9, b=[100] * 9, c=[100] * 9)
    assert conclude(part).headline.startswith("a, b and c tie for the lowest")
    assert conclude(part).evidence == ["a ties with b and c on every instance."]
    assert "the algorithms tie on every instance" in friedman_sentence(part.friedman)


def test_algorithms_on_different_instances_are_not_ranked(part_of):
    part = part_of(a=[100, "missing"], b=["missing", 120])
    assert "no overall ranking" in conclude(part).headline


def test_six_wins_in_six_among_three_algorithms_decide_nothing(part_of):
    said = " ".join(conclude(part_of(a=[100] * 6, b=range(101, 107), c=range(111, 117))).evidence)
    assert "too few instances to decide how a compares with b and c" in said
    assert "does not differ" not in said


def test_a_leader_that_needed_extra_time_is_not_named_the_winner_quietly(conclusion_of):
    late = table_of({"neh": [100, 100]}, cpu_s=17.0, time_to_best_s=17.0)
    conclusion = conclusion_of(late + table_of({"b": [110, 110], "c": [120, 120]}))
    assert conclusion.headline.endswith("but not on equal terms.")
    assert "Lowest of those that ran on equal terms: b (10.000%)." in conclusion.evidence
    assert conclusion.warnings == [
        "neh overran the time limit in 2 of 2 runs, by up to 17.00 times. Results that count "
        "though they came late: 2."
    ]


def test_a_leader_that_ran_on_after_a_timely_result_is_named_but_not_called_unfair(conclusion_of):
    rows = table_of({"a": [100]}, cpu_s=1.5, late_value=90.0) + table_of({"b": [110]})
    conclusion = conclusion_of(rows)
    assert conclusion.headline.endswith("over 1 instance, but see the warnings.")
    assert conclusion.warnings[0].endswith("Results that count though they came late: 0.")
    assert conclusion.warnings[1] == "a had a better result too late to count in 1 of 1 run."


def test_a_leader_whose_bad_runs_failed_is_not_named_the_winner_quietly(conclusion_of, runs_of):
    rows = runs_of("p", "a", [100, "failed"], error="over budget: no sequence in time")
    conclusion = conclusion_of(rows + runs_of("p", "b", [101, 101]))
    assert conclusion.headline.endswith("but not on equal terms.")
    assert conclusion.warnings == ["a failed as over budget in 1 of 2 runs."]


def test_a_rival_that_was_always_over_budget_is_named(conclusion_of):
    late = table_of({"b": ["failed"]}, error="over budget: nothing", late_value=90.0)
    assert conclusion_of(late + table_of({"a": [100]})).warnings == [
        "b failed as over budget in 1 of 1 run.",
        "b had a better result too late to count in 1 of 1 run.",
    ]


def test_a_leader_that_waited_for_uncounted_work_is_named(conclusion_of):
    idle = table_of({"a": [100]}, cpu_s=0.004, wall_s=3.0)
    starved = table_of({"b": [101]}, cpu_s=1.0, wall_s=30.0)
    conclusion = conclusion_of(idle + starved)
    assert conclusion.headline.endswith("but see the warnings.")
    assert [warning[:28] for warning in conclusion.warnings] == ["a waited past the time limit"]


def test_a_win_over_a_handicapped_rival_is_not_told_quietly(conclusion_of, runs_of):
    rows = runs_of("p", "a", [100] * 3) + runs_of("p", "b", [130] * 3)
    rows[-3]["warnings"] = ["It was slow. It took 2 s."]
    rows[-2]["warnings"] = ["It printed {an order}.", "It was slow. It took 3 s."]
    conclusion = conclusion_of(rows)
    assert conclusion.headline.endswith(", but a rival may have been handicapped.")
    assert conclusion.warnings == [
        "b may have been handicapped in 2 of 3 runs, as on p: It was slow. It took 2 s.",
        "b may have been handicapped in 1 of 3 runs, as on p: It printed {an order}.",
    ]


@pytest.mark.parametrize(("limit", "warned"), [(1.0, 1), (None, 0)])
def test_shared_cores_matter_only_under_a_time_limit(conclusion_of, limit, warned):
    rows = table_of({"a": [100, 100]}, shared_cores=True, time_limit_s=limit)
    rows += table_of({"b": [110, 110]}, shared_cores=False, time_limit_s=limit)
    warnings = conclusion_of(rows).warnings
    assert [each[:33] for each in warnings] == ["2 of 4 runs may have shared a cor"] * warned


def test_those_that_gave_only_orders_are_named(conclusion_of):
    rows = table_of({"a": [100]}, order_only=False) + table_of({"b": [110]}, order_only=True)
    (warning,) = conclusion_of(rows).warnings
    assert "left the choice of machines to the booking rule: b." in warning


def test_an_algorithm_with_too_few_instances_is_told_apart_with_its_lead_there(part_of):
    part = part_of(a=range(101, 109), b=[120] * 8, scrap=[100, 100])
    conclusion = conclude(part, Path("my out"))
    assert conclusion.headline == (
        "a has the lowest mean deviation: 4.500% over 8 instances, of the algorithms that have "
        "them all."
    )
    assert conclusion.warnings == [
        "scrap is listed apart: it has 2 of the 8 instances. On those alone its mean is 0.000%, "
        "against 1.500% for a.",
        "To run what is lacking: dabo sweep 'my out' --complete scrap",
    ]
    assert [(pair.first, pair.second, pair.p_holm) for pair in part.pairs] == [("a", "b", 2 / 2**8)]


def test_a_tie_break_is_shown_and_decides_nothing(conclusion_of):
    goal = {"objective": "tardiness then makespan"}
    rows = table_of({"a": [0]}, then_value=90.0, **goal) + table_of(
        {"b": [0]}, then_value=70.0, **goal
    )
    conclusion = conclusion_of(rows)
    assert conclusion.headline.startswith("a and b tie for the lowest mean deviation index")
    assert conclusion.evidence[-1].endswith("Its means: a (90.00) and b (70.00).")


def test_a_run_within_the_grace_is_no_overrun(conclusion_of):
    assert conclusion_of(table_of({"a": [100]}, cpu_s=1.01)).warnings == []


def test_the_conclusion_says_when_the_gap_and_the_index_disagree(conclusion_of):
    rows = table_of({"a": [0, 0, 900], "b": [1, 1, 0]}, objective="tardiness")
    conclusion = conclusion_of(rows)
    assert conclusion.headline == "a has the lowest mean deviation index: 33.333 over 3 instances."
    assert "is 300.00, and by that measure b is better, with 0.667." in conclusion.evidence[1]


def test_one_algorithm_is_judged_by_its_gap(conclusion_of):
    conclusion = conclusion_of(table_of({"a": [7, 0]}, objective="tardiness"), {"p0": 0, "p1": 0})
    assert conclusion.headline == "a has a mean gap of 3.50 over 2 instances."


def test_the_best_of_a_grid_is_said_to_be_flattered(conclusion_of):
    rows = [row for k in range(4) for row in variant([100 + k], k=k)]
    assert any("best of 4 variants" in caveat for caveat in conclusion_of(rows).caveats)


def test_equal_iterations_are_not_passed_off_as_equal_time(conclusion_of):
    budget = {"budget": "9 iterations", "time_limit_s": None}
    rows = table_of({"a": [100]}, cpu_s=50.0, **budget) + table_of({"b": [101]}, **budget)
    assert "from 1.000 s (b) to 50.000 s (a)" in conclusion_of(rows).caveats[0]
