"""The expected figures were worked out on paper from equations 8 to 12."""

import polars as pl
import pytest

from dabo_dist.analysis import algorithm_summary, group_summary, load_study, suite_summary
from dabo_dist.analysis.coverage import coverage, late_runs, lost_runs, warned_runs
from dabo_dist.analysis.deviations import best_runs, new_records
from dabo_dist.analysis.statistics import compare
from dabo_dist.analysis.summaries import standings
from dabo_dist.benchmarks import best_known_table

from .conftest import table_of


@pytest.fixture(scope="module")
def study(store, runs_of):
    rows = [
        *runs_of("p", "a", [100, 102, 107]),
        *runs_of("p", "b", [100, 104, 105]),
        *runs_of("q", "a", [202, 202, 202]),
        *runs_of("q", "b", [200, 210, 220]),
        *runs_of("r", "a", [50, 50, 53], jobs=10),
        *runs_of("r", "b", [55, 55, 55], jobs=10),
    ]
    return load_study(store(rows, {"p": 100, "q": 200, "r": 50}))


def test_best_average_and_worst_deviation(study):
    assert study.deviations.select("instance", "algorithm", "brd", "ard", "wrd").rows() == [
        ("p", "a", 0, 3, 7),
        ("p", "b", 0, 3, 5),
        ("q", "a", 1, 1, 1),
        ("q", "b", 0, 5, 10),
        ("r", "a", 0, 2, 6),
        ("r", "b", 10, 10, 10),
    ]


def test_spread_success_and_time_to_best(study):
    row = study.deviations.filter(instance="p", algorithm="a").row(0, named=True)
    assert row["sd"] == pytest.approx(((9 + 1 + 16) / 2) ** 0.5)
    assert row["success_rate"] == pytest.approx(100 / 3)
    assert row["time_to_best_s"] == pytest.approx(0.02)


def test_groups_average_the_instances_of_one_size(study):
    assert group_summary(study).select("size", "algorithm", "barpd", "aarpd").rows() == [
        ("3x2", "a", 0.5, 2),
        ("3x2", "b", 0, 4),
        ("10x2", "a", 0, 2),
        ("10x2", "b", 10, 10),
    ]


def test_a_tie_counts_for_all(study):
    summary = suite_summary(study).select("algorithm", "best_brd", "best_ard", "mean_rank")
    assert summary.rows() == [("a", 2, 3, pytest.approx(3.5 / 3)), ("b", 2, 1, 5.5 / 3)]


def test_decimal_values_tie_in_any_order(store, runs_of):
    rows = runs_of("p", "a", [0.1, 0.2, 0.3]) + runs_of("p", "b", [0.3, 0.2, 0.1])
    assert load_study(store(rows)).deviations["best_ard"].to_list() == [True, True]


def test_an_instance_counts_once_however_many_runs_it_has(store, runs_of):
    rows = runs_of("p", "a", [110]) + runs_of("q", "a", [100, 100, 100])
    study = load_study(store(rows, {"p": 100, "q": 100}))
    assert suite_summary(study)["ard"].item() == 5
    assert not coverage(study.comparisons()[0]).equal


def test_without_a_best_known_value_the_best_in_the_sweep_is_the_reference(store, runs_of):
    study = load_study(store(runs_of("p", "a", [80, 88]) + runs_of("p", "b", [100, "failed"])))
    assert study.deviations.select("reference", "reference_kind", "ard").rows() == [
        (80, "best in sweep", 5),
        (80, "best in sweep", 25),
    ]
    assert new_records(study.runs).is_empty()


def test_an_instance_of_zeros_has_no_deviation(store, runs_of):
    assert load_study(store(runs_of("p", "a", [0, 0]))).deviations["ard"].item() == 0


def test_the_current_best_known_table_overrides_the_stored_value(store, runs_of):
    entry = next(
        e for e in best_known_table() if (e.instance, e.objective) == ("ta001", "makespan")
    )
    rows = runs_of("ta001", "a", [1278], instance_digest=entry.digest, best_known=1000, rpd=27.8)
    assert load_study(store(rows)).runs.select("best_known", "rpd").row(0) == (1278, 0)


def test_a_run_below_the_best_known_value_keeps_its_negative_deviation(store, runs_of):
    study = load_study(store(runs_of("p", "a", [99, 98, 100]), {"p": 100}))
    assert study.deviations["brd"].item() == -2
    record = new_records(study.runs).select("value", "seed", "runs_below", "sequence")
    assert record.rows() == [(98, 2, 2, [2, 3, 1])]


@pytest.mark.parametrize("in_config", [False, True])
def test_a_stale_best_known_value_makes_no_record(store, runs_of, in_config):
    entry = next(e for e in best_known_table() if e.instance == "vfr30_10_1")
    stale = entry.value + 5
    rows = runs_of("v", "a", [entry.value], instance_digest=entry.digest, best_known=stale)
    study = load_study(store(rows, {"v": stale} if in_config else None))
    assert new_records(study.runs).is_empty()
    assert coverage(study.comparisons()[0]).lenient_references == in_config


@pytest.mark.parametrize(
    ("values", "known", "indices", "gaps"),
    [
        ([0, 10, 40], None, [0, 25, 100], [0, 10, 40]),
        ([10, 20, 40], 0, [25, 50, 100], [10, 20, 40]),
        ([0, 0, 0], 0, [0, 0, 0], [0, 0, 0]),
        ([5, 5, 5], None, [0, 0, 0], [0, 0, 0]),
        ([5, 5, 5], 0, [100, 100, 100], [5, 5, 5]),
        ([10, 20, 30], 50, [0, 50, 100], [-40, -30, -20]),
    ],
)
def test_tardiness_has_an_index_and_a_gap_and_no_ratio(store, values, known, indices, gaps):
    by_name = {name: [value] for name, value in zip("abc", values, strict=True)}
    rows = table_of(by_name, objective="weighted_tardiness")
    study = load_study(store(rows, None if known is None else {"p0": known}))
    assert study.deviations["ard"].to_list() == study.runs["rdi"].to_list() == indices
    assert study.deviations["gap"].to_list() == gaps
    assert study.runs["rpd"].is_null().all()


def test_one_algorithm_has_a_gap_and_no_index(store, runs_of):
    rows = runs_of("p", "a", [1, 3], objective="tardiness")
    study = load_study(store(rows + runs_of("p", "b", ["failed"], objective="tardiness"), {"p": 0}))
    assert study.deviations.select("measure", "brd", "ard", "wrd").row(0) == ("gap", 1, 2, 3)
    assert study.runs["rdi"].is_null().all()


def test_any_objective_with_a_reference_of_zero_gets_the_index(store):
    study = load_study(store(table_of({"a": [0], "b": [4]}, objective="weighted_flowtime")))
    assert study.deviations.select("measure", "ard").rows() == [("rdi", 0), ("rdi", 100)]


def test_a_third_algorithm_moves_the_index_but_not_the_test_of_a_pair(store):
    two = {"a": [0] * 7 + [1], "b": [*range(2, 9), 0]}
    pair, three = (
        load_study(store(table_of(values, objective="tardiness"))).deviations
        for values in (two, two | {"c": [999] * 7 + [1]})
    )
    assert pair["ard"].sum() != three.filter(pl.col("algorithm") != "c")["ard"].sum()
    assert compare(pair, "a", "b") == compare(three, "a", "b")
    assert compare(three, "a", "b").winner == "a"


def test_budgets_are_never_pooled(store, runs_of):
    rows = runs_of("p", "a", [110]) + runs_of("p", "a", [102], budget="10 s")
    summary = suite_summary(load_study(store(rows, {"p": 100})))
    assert summary.select("budget", "ard").rows() == [("1 s", 10), ("10 s", 2)]


@pytest.mark.parametrize(
    ("one", "other", "labels"),
    [
        ({"params": '{"j":0,"k":1}'}, {"params": '{"j":0,"k":2}'}, ["a (k=1)", "a (k=2)"]),
        ({"solver": "dabo"}, {"solver": "ig"}, ["a (solver=dabo)", "a (solver=ig)"]),
        ({"params": '{"k":"1"}'}, {"params": '{"k":1}'}, ["a (k=1)", "a (k=1) #2"]),
    ],
)
def test_variants_under_one_label_are_told_apart(store, runs_of, one, other, labels):
    rows = runs_of("p", "a", [110], **one) + runs_of("p", "a", [102], **other)
    summary = suite_summary(load_study(store(rows, {"p": 100})))
    assert summary.select("algorithm", "ard").rows() == list(zip(labels, [10, 2], strict=True))


def test_nobody_wins_an_instance_that_a_rival_has_not_run(store, runs_of):
    rows = [
        *runs_of("p", "a", [105, 105]),
        *runs_of("p", "b", [101, "failed"]),
        *runs_of("q", "a", [100, 100]),
        *runs_of("q", "b", ["missing", "missing"]),
        *runs_of("p", "c", ["failed", "failed"]),
    ]
    study = load_study(store(rows, {"p": 100, "q": 100}))
    assert standings(study).select("algorithm", "instances", "ard").rows() == [
        ("b", 1, 1),
        ("a", 1, 5),
    ]
    columns = ["algorithm", "runs", "failed", "missing", "best_ard"]
    assert algorithm_summary(study).select(columns).rows() == [
        ("a", 2, 0, 0, 0),
        ("b", 1, 1, 2, 1),
        ("c", 0, 2, 0, None),
    ]
    assert lost_runs(study).select("status", "instance", "algorithm", "seeds").rows() == [
        ("failed", "p", "b", [2]),
        ("failed", "p", "c", [1, 2]),
        ("missing", "q", "b", [1, 2]),
    ]
    found = coverage(study.comparisons()[0])
    assert (found.shared_instances, found.instances, found.without_results) == (1, 2, ["c"])


def test_equally_many_runs_on_other_seeds_are_noticed(store, runs_of):
    rows = runs_of("p", "a", [100, "failed"]) + runs_of("p", "b", ["failed", 100])
    found = coverage(load_study(store(rows)).comparisons()[0])
    assert found.equal
    assert not found.same_seeds


def test_carlier_sizes_keep_the_order_of_the_paper(store, runs_of):
    sizes = {"car1": (11, 5), "car2": (13, 4), "car7": (7, 7)}
    rows = [
        row
        for name, (jobs, machines) in sizes.items()
        for row in runs_of(name, "a", [1], suite="carlier", jobs=jobs, machines=machines)
    ]
    assert group_summary(load_study(store(rows)))["size"].to_list() == ["11x5", "13x4", "7x7"]


def test_one_run_has_no_standard_deviation_rather_than_nan(store, runs_of):
    summary = algorithm_summary(load_study(store(runs_of("p", "a", [1]))))
    assert summary["sd"].item() is None
    assert not any(summary.select(pl.selectors.float().is_nan().any()).row(0))


def test_budgets_are_listed_from_small_to_large(store, runs_of):
    budgets = ["5e-05*n*m s", "0.005*n*m s", "0.01*n*m s"]
    rows = [row for budget in budgets for row in runs_of("p", "a", [1], budget=budget)]
    assert [each.budget for each in load_study(store(rows)).comparisons()] == budgets


def test_each_instance_and_objective_has_its_own_reference_range_and_measure(store):
    rows = table_of({"a": [10, 300], "b": [20, 100], "c": [50, 200]}, objective="tardiness")
    rows += table_of({"a": [10, 300], "b": [20, 100]}) + table_of(
        {"a": [5]}, objective="weighted_tardiness"
    )
    study = load_study(store(rows))
    assert [(each.measure, each.deviations["ard"].to_list()) for each in study.comparisons()] == [
        ("rpd", [0, 100, 200, 0]),
        ("rdi", [0, 25, 100, 100, 0, 50]),
        ("gap", [0]),
    ]
    assert study.comparisons()[0].deviations["best_brd"].to_list() == [True, False, False, True]


def test_the_best_brd_is_the_lowest_on_its_own_instance(store):
    study = load_study(store(table_of({"a": [101, 109], "b": [102, 105]}), {"p0": 100, "p1": 100}))
    assert study.deviations["best_brd"].to_list() == [True, False, False, True]


@pytest.mark.parametrize(("values", "measure"), [([0, 0], "rpd"), ([0, 0.5], "gap")])
def test_a_percentage_gives_way_only_where_it_would_divide_by_zero(store, runs_of, values, measure):
    assert load_study(store(runs_of("p", "a", values))).deviations["measure"].item() == measure


def test_a_reference_of_one_has_a_percentage(store, runs_of):
    assert load_study(store(runs_of("p", "a", [1, 2]))).deviations["wrd"].item() == 100


def test_the_lowest_value_that_was_stored_with_an_instances_runs_is_its_best_known(store, runs_of):
    rows = runs_of("p", "a", [60], best_known=55.0) + runs_of("p", "b", [60], best_known=50.0)
    study = load_study(store(rows + runs_of("q", "a", [90], best_known=80.0)))
    assert study.runs["reference"].to_list() == [50, 50, 80]


def test_best_runs_and_records_are_counted_on_each_instance(store, runs_of):
    rows = runs_of("p", "a", [9, 9, 10], optimal=False) + runs_of("p", "b", [9], optimal=True)
    rows += runs_of("q", "a", [50], optimal=False) + runs_of(
        "p", "c", [9], time_to_best_s=None, optimal=False
    )
    runs = load_study(store(rows, {"p": 11, "q": 51})).runs
    columns = ["value", "runs_equal", "optimal", "time_to_best_s"]
    assert best_runs(runs).select(columns).rows() == [(9, 4, True, 0.01), (50, 1, False, 0.01)]
    assert new_records(runs)["runs_below"].to_list() == [5, 1]


def test_a_summary_adds_up_counts_and_averages_the_rest(store, runs_of):
    rows = runs_of("p", "a", [1, 1], cpu_s=3.0) + runs_of("q", "a", [1, 1])
    rows[-1]["cpu_s"] = 2.0
    rows = [
        row | {"then_value": value} for row, value in zip(rows, (1.0, 3.0, 5.0, 7.0), strict=True)
    ]
    study = load_study(store(rows))
    assert study.deviations["cpu_s"].to_list() == [3, 1.5]
    columns = ["runs", "shared_instances", "overruns", "then_value"]
    assert suite_summary(study).select(columns).row(0) == (4, 2, 3, 4)


@pytest.mark.parametrize(
    ("value", "facts", "marks"),
    [
        # The limit is 1 s, and its grace 0.03 s.
        (5, {"cpu_s": 1.03, "time_to_best_s": 2.0}, []),
        (5, {"cpu_s": None}, []),
        (5, {"cpu_s": 1.04, "time_to_best_s": 1.03}, ["overran"]),
        (5, {"cpu_s": 1.04, "time_to_best_s": 1.04}, ["overran", "extra_time"]),
        (5, {"cpu_s": 1.04, "time_to_best_s": None}, ["overran", "extra_time"]),
        (5, {"cpu_s": 0.19, "wall_s": 2.0}, ["waited"]),
        (5, {"cpu_s": 0.2, "wall_s": 2.0}, []),
        (5, {"cpu_s": 0.49, "wall_s": 20.0}, ["waited"]),
        (5, {"cpu_s": 0.5, "wall_s": 20.0}, []),
        (5, {"cpu_s": 0.01, "wall_s": 1.03}, []),
        ("failed", {"cpu_s": 2.0, "error": "over budget: nothing"}, ["over_budget"]),
        ("failed", {"cpu_s": 0.01, "wall_s": 2.0, "error": None}, []),
    ],
)
def test_each_way_to_pass_the_time_limit_is_marked(store, runs_of, value, facts, marks):
    study = load_study(store(runs_of("p", "a", [value], **facts)))
    kinds = ["overran", "extra_time", "over_budget", "waited"]
    assert study.runs.select(kinds).row(0) == tuple(kind in marks for kind in kinds)
    assert late_runs(study).height == bool(marks)


def test_coverage_counts_an_empty_cell_and_only_processors_that_were_timed(store, runs_of):
    rows = table_of({"a": [1, 1], "b": [1]}, cpu_model=None) + runs_of("p0", "c", [1])
    rows += runs_of("p0", "d", [1], cpu_model="untimed", time_limit_s=None, version=None)
    rows += runs_of("p0", "e", ["failed"], cpu_model="failed", version="9")
    found = coverage(load_study(store(rows, {"p0": 1})).comparisons()[0])
    assert (found.fewest_runs, found.most_runs, found.without_best_known) == (0, 1, 1)
    assert (found.timed_processors, found.versions) == (1, ["0.1.0"])


def test_the_order_in_which_seeds_finished_does_not_matter(store, runs_of):
    rows = runs_of("p", "a", [1, 1, "failed", "failed"])[::-1] + runs_of("p", "b", [1, 1])
    study = load_study(store(rows))
    assert coverage(study.comparisons()[0]).same_seeds
    assert lost_runs(study)["seeds"].to_list() == [[3, 4]]


def test_the_most_frequent_warning_comes_first_and_an_empty_list_is_none(store, runs_of):
    rows = runs_of("p", "a", [1], warnings=["Rare."]) + runs_of(
        "p", "b", [1, 1], warnings=["Often."]
    )
    study = load_study(store(rows + runs_of("p", "c", [1], warnings=[])))
    assert warned_runs(study).select("warning", "runs").rows() == [("Often.", 2), ("Rare.", 1)]
    assert algorithm_summary(study)["warned"].to_list() == [1, 2, 0]
