from dabo_dist.analysis import load_study
from dabo_dist.report.part import parts_of
from dabo_dist.report.tables import comparisons, significance

from ..analysis.conftest import table_of

KNOWN = {f"p{index}": 100 for index in range(8)}


def test_budgets_stand_side_by_side_over_the_same_instances(store):
    short = table_of({"a": [104, 150], "b": [102, 150]})
    long = table_of({"a": [100], "b": [101]}, budget="10 s")
    (table,) = comparisons.budget_tables(load_study(store(short + long, KNOWN)))
    assert table.groups == [("", 1), ("1 s", 1), ("10 s", 1)]
    assert table.rows == [["a", 4, 0], ["b", 2, 1]]
    assert table.bold == {(1, 1), (0, 2)}
    assert "over the 1 instance" in table.note


def test_an_algorithm_is_not_bold_for_missing_the_hard_instance_of_a_size(part_of):
    table = comparisons.group_table(part_of(a=[102, "missing"], b=[101, 150]))
    assert not table.bold


def test_an_unfair_winner_is_marked_in_every_table_and_keeps_its_name_in_csv(store):
    rows = table_of({"a": [100] * 8}, cpu_s=9.0, time_to_best_s=9.0)
    rows += table_of({"b": range(101, 109)})
    (part,) = parts_of(load_study(store(rows, KNOWN)))
    makers = (
        comparisons.standings_table,
        comparisons.suite_table,
        comparisons.group_table,
        significance.pair_table,
    )
    for table in [*(make(part) for make in makers), *comparisons.instance_tables(part)]:
        assert "a†" in [*table.rows[0], *(column.group for column in table.columns)]
        assert "not on equal terms" in table.note
        assert "†" not in repr(table.original)
    assert significance.pair_table(part).rows[0][-1] == "a is better, but overran or failed"


def test_published_values_change_no_reference_rank_or_test(store):
    rows = table_of({"a": [110, 120], "b": [121, 132]})
    alone, beside = (
        parts_of(load_study(store(rows, published=published)))[0]
        for published in (None, {"a": {"p0": 99, "p1": 114}})
    )
    assert beside.comparison.deviations.equals(alone.comparison.deviations)
    assert beside.pairs == alone.pairs
    for table_of_part in (
        comparisons.group_table,
        lambda part: comparisons.instance_tables(part)[0],
    ):
        assert table_of_part(beside).bold == table_of_part(alone).bold
        assert table_of_part(beside).columns[-1].group == "a (published)"
    assert comparisons.instance_tables(beside)[0].rows[0][-2:] == [99, -10]
    assert comparisons.group_table(beside).rows[0][-1] == -7.5


def test_a_paper_is_set_beside_our_runs_on_its_own_instances_only(store):
    published = {"HGA": {"p0": 101, "elsewhere": 5}}
    (part,) = parts_of(load_study(store(table_of({"a": [102, 150]}), KNOWN, published=published)))
    assert [list(row) for row in comparisons.published_table(part).rows] == [
        [1, 1, "HGA (published)", "table3.csv", None, None, 1],
        [1, 1, "a", "run here", 2, 2, None],
    ]
    assert "HGA (published)" not in dict(comparisons.group_table(part).groups)
