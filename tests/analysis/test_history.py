"""What takes part in a study. The fixture `store` lists the rows as a design does: newest first."""

from datetime import UTC, datetime

import polars as pl
import pytest

from dabo_dist.analysis import Filters, algorithm_summary, load_study
from dabo_dist.analysis.history import retire
from dabo_dist.analysis.query import run_query
from dabo_dist.analysis.summaries import budget_summary, listed_apart, standings
from dabo_dist.errors import InputError
from dabo_dist.results import DESIGN_SCHEMA, read_runs, to_frame
from dabo_dist.results.inputs import write_design

from .conftest import table_of, variant

KNOWN = {f"p{index}": 100 for index in range(9)}


def means(study):
    return standings(study).select("algorithm", "instances", "ard").rows()


def test_earlier_code_is_marked_and_sets_no_reference(store):
    rows = table_of({"mine": [110]}, algorithm_digest="new") + table_of({"rival": [121]})
    folder = store(rows + table_of({"mine": [55]}, algorithm_digest="0123456789"))
    assert means(load_study(folder)) == [("mine", 1, 0), ("rival", 1, 10)]
    assert means(load_study(folder, Filters(earlier=True))) == [
        ("mine (earlier code 01234567)", 1, 0),
        ("mine", 1, 100),
        ("rival", 1, 120),
    ]
    marks = run_query(load_study(folder), "SELECT value, current, set_aside, rpd FROM runs")
    assert marks.rows() == [
        (110, True, None, 0),
        (121, True, None, 10),
        (55, False, "earlier code", 0),
    ]


def test_earlier_data_are_marked_and_do_not_count_as_a_second_instance(store, runs_of):
    folder = store(runs_of("p", "a", [20]) + runs_of("p", "a", [10], instance_digest="1"))
    study = load_study(folder)
    assert study.deviations.select("instance", "best").rows() == [("p", 20)]
    assert study.left_out.select("instance", "set_aside", "current").rows() == [
        ("p (earlier data 1)", "earlier data", False)
    ]


def test_a_whole_grid_becomes_earlier_when_its_code_is_edited(store):
    grid = [
        row | {"algorithm_digest": "old"} for k in (1, 2) for row in variant([100], "mine", k=k)
    ]
    study = load_study(store(variant([110], "mine", k=3) + grid))
    assert study.algorithms == ["mine k=3"]


def test_codes_under_labels_of_their_own_are_all_current(store):
    labels = ["ga pop=10", "ga pop=50", "ga-old"]
    rows = [
        row
        for label in labels
        for row in table_of({label: [1]}, solver="ga", algorithm_digest=label)
    ]
    assert load_study(store(rows)).algorithms == labels


@pytest.mark.parametrize(
    ("has", "compared", "instances"),
    [
        ({"a": "0123", "b": "0123", "c": "012"}, "ab", 4),
        ({"a": "0123", "b": "0123", "c": "012345"}, "abc", 4),
        ({"a": "01234", "b": "12345", "c": "01", "d": "01", "e": "01"}, "ab", 4),
        ({"a": "01", "b": "01", "c": "23", "d": "23", "e": "234"}, "cde", 2),
        ({"a": "012"}, "a", 3),
        ({"a": "0123", "b": "01"}, "ab", 2),
        ({"a": "01234", "b": "01"}, "a", 5),
        ({"a": "012345", "b": "01", "c": "01"}, "abc", 2),
    ],
)
def test_no_algorithm_shrinks_the_comparison_of_two_others(
    store, runs_of, has, compared, instances
):
    rows = [
        row for name in has for number in has[name] for row in runs_of(f"p{number}", name, [100])
    ]
    (comparison,) = load_study(store(rows)).comparisons()
    assert (
        means(comparison)
        == means(comparison.compared)
        == [(name, instances, 0) for name in compared]
    )
    assert comparison.apart == sorted(set(has) - set(compared))


def test_one_that_is_listed_apart_takes_no_rank_and_meets_the_best_on_its_own_instances(store):
    values = {"a": [104, 101, 101], "b": [103, 150, 150], "c": [102], "d": ["failed"] * 3 + [100]}
    (comparison,) = load_study(store(table_of(values), KNOWN)).comparisons()
    first = comparison.deviations.filter(instance="p0")
    assert first.select("rank", "best_ard").rows() == [(2, False), (1, True), (None, None)]
    apart = listed_apart(comparison).select("algorithm", "instances", "ard", "rival", "rival_ard")
    assert apart.rows() == [("c", 1, 2, "b", 3), ("d", 0, None, None, None)]


def test_one_that_is_listed_apart_does_not_shrink_the_table_of_budgets(store):
    values = {"a": [100] * 3, "b": [100] * 3}
    rows = table_of(values | {"c": [100]}) + table_of(values, budget="2 s")
    assert budget_summary(load_study(store(rows)))["instances"].to_list() == [3] * 4


@pytest.fixture(scope="module")
def mixed(store, runs_of):
    return store(
        [
            *runs_of("ta001", "ig", [1], suite="taillard"),
            *runs_of("ta002", "ig tau=1", [2], suite="taillard", params='{"tau": 1}'),
            *runs_of("ta011", "mine k=1", [3], suite="taillard", params='{"k": 1}', budget="2 s"),
            *runs_of("Week", "a, b", [4], objective="flowtime", budget="0.03*n*m s"),
        ]
    )


@pytest.mark.parametrize(
    ("asked", "values"),
    [
        ({"algorithms": ["ig"]}, [1]),
        ({"algorithms": ["IG*"]}, [1, 2]),
        ({"algorithms": ["ig, mine.py"]}, [1, 3]),
        ({"algorithms": ["a, b", "ig tau=1"]}, [2, 4]),
        ({"instances": ["w*"], "objectives": ["flow*"]}, [4]),
        ({"instances": ["taillard"]}, [1, 2, 3]),
        ({"instances": ["ta002-ta011"]}, [2, 3]),
        ({"instances": ["tai20_5", "week"]}, [1, 2, 4]),
        ({"objectives": ["tft"]}, [4]),
        ({"budgets": ["2", ".030"]}, [3, 4]),
        ({"budgets": ["0.03·n·m s"]}, [4]),
        ({"budgets": ["1 s"], "instances": ["ta002,ta011"]}, [2]),
    ],
)
def test_filters_take_what_a_user_would_type(mixed, asked, values):
    study = load_study(mixed, Filters(**asked))
    assert study.runs["value"].to_list() == values
    assert study.left_out["set_aside"].to_list() == ["filtered out"] * (4 - len(values))


@pytest.mark.parametrize(
    ("key", "text"), [("algorithms", "ig,gi"), ("budgets", "3"), ("instances", "")]
)
def test_a_filter_that_names_nothing_is_refused_with_what_there_is(mixed, key, text):
    with pytest.raises(InputError, match=f"--{key} .*It has .*(ig tau=1|2 s|ta011)"):
        load_study(mixed, Filters(**{key: [text]}))


def test_a_filter_cannot_flatter_an_algorithm_by_hiding_the_best(store):
    folder = store(table_of({"a": [110], "b": [100]}))
    assert means(load_study(folder, Filters(algorithms=["a"]))) == [("a", 1, 10)]


def test_retiring_loses_nothing_and_can_be_undone(store):
    folder = store(table_of({"a": [110, 110], "b": [121, 121], "c": [55, "missing"]}))
    stored, before = read_runs(folder), load_study(folder)
    assert retire(folder, Filters(algorithms=["c"])) == 2
    assert retire(folder, Filters(instances=["p1"])) == 2
    for filters in (Filters(), Filters(earlier=True)):
        study = load_study(folder, filters)
        assert (means(study), study.missing.height) == ([("a", 1, 0), ("b", 1, 10)], 0)
    assert read_runs(folder).equals(stored)
    assert retire(folder, Filters(algorithms=["a"]), undo=True) == 1
    assert load_study(folder).runs.filter(pl.col("algorithm") == "a").height == 2
    assert retire(folder, Filters(), undo=True) == 3
    assert load_study(folder).deviations.equals(before.deviations)


def test_of_runs_that_no_design_lists_the_last_to_finish_is_current(store, runs_of):
    rows = [
        *runs_of(
            "p", "a", [1], algorithm_digest="old", finished_at=datetime(2026, 1, 1, tzinfo=UTC)
        ),
        *runs_of(
            "p", "a", [2], algorithm_digest="new", finished_at=datetime(2026, 1, 2, tzinfo=UTC)
        ),
    ]
    write_design(folder := store(rows), to_frame([], DESIGN_SCHEMA))
    assert load_study(folder).runs["value"].to_list() == [2]


def test_a_missing_run_that_is_filtered_out_or_earlier_is_not_missed(store):
    rows = table_of({"a": [1, "missing"], "b": [1, "missing"]})
    folder = store(rows + table_of({"a": ["missing"]}, algorithm_digest="old"))
    assert load_study(folder, Filters(algorithms=["a"])).missing.height == 1


def test_a_name_takes_in_its_earlier_code_whatever_its_case(store):
    rows = table_of({"Mine": [1], "b": [1]}) + table_of({"Mine": [2]}, algorithm_digest="old")
    study = load_study(store(rows), Filters(algorithms=["MINE.py"], earlier=True))
    assert study.algorithms == ["Mine", "Mine (earlier code old)"]


def test_each_comparison_has_its_own_missing_runs_and_none_of_those_listed_apart(store):
    rows = table_of({"a": [1] * 3, "b": [1] * 3, "c": [1, "missing"]})
    rows += table_of({"a": ["missing"] * 2}, budget="2 s")
    first, second = load_study(store(rows)).comparisons()
    assert [each.missing.height for each in (first, first.compared, second)] == [1, 0, 2]


def test_mlflows_summary_has_one_that_is_listed_apart_over_its_own_instances(store):
    summary = algorithm_summary(load_study(store(table_of({"a": [1] * 3, "b": [1] * 3, "c": [1]}))))
    assert summary.select("instances", "compared").rows() == [(3, True), (3, True), (1, False)]


def test_each_objective_has_its_own_table_of_budgets(store):
    rows = table_of({"a": [1]}) + table_of({"a": [1]}, budget="2 s")
    rows += table_of({"b": [1]}, objective="flowtime")
    assert budget_summary(load_study(store(rows))).height == 3
