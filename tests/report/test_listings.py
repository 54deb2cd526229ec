import pytest

from dabo_dist import Instance
from dabo_dist.analysis import load_study
from dabo_dist.benchmarks import best_known_table
from dabo_dist.report.tables import listings

from ..analysis.conftest import runs_on, table_of


def records(table):
    return [dict(zip((c.key for c in table.columns), row, strict=True)) for row in table.rows]


def test_the_best_sequence_is_that_of_the_best_run_under_any_budget(store):
    shop = Instance([[1.5, 5], [5, 1]], "line")
    rows = runs_on(shop, "a", [[1, 0]]) + runs_on(shop, "b", [[1, 0], [0, 1], [0, 1]], budget="2 s")
    (best,) = records(listings.sequence_table(load_study(store(rows, instances=[shop]))))
    keys = ("value", "sequence", "algorithm", "seed", "budget", "runs_equal")
    assert [best[key] for key in keys] == [7.5, "1 2", "b", 2, "2 s", 2]


@pytest.mark.parametrize(
    ("wanted", "doubt"),
    [
        (lambda entry: entry.source == "peer-run" and not entry.proven_optimal, "not tight"),
        (lambda entry: entry.suite == "sdst10", "the table is old"),
        (lambda entry: entry.proven_optimal, "reported optimal"),
    ],
)
def test_not_every_value_below_a_listed_one_is_a_record(store, wanted, doubt):
    entry = next(filter(wanted, best_known_table()))
    facts = {"instance_digest": entry.digest, "objective": str(entry.objective)}
    beaten = listings.beaten_values(load_study(store(table_of({"a": [entry.value - 1]}, **facts))))
    assert beaten["source"].item() == entry.source
    assert doubt in beaten["doubt"].item()


def test_a_value_that_a_paper_in_the_folder_has_reached_is_no_record(store):
    published = {"HGA": {"p0": 98, "p1": 99}}
    folder = store(table_of({"a": [98, 98]}), {"p0": 100, "p1": 100}, published=published)
    doubts = listings.beaten_values(load_study(folder))["doubt"].to_list()
    assert doubts == ["no record: 98 is published for HGA", None]


def test_a_late_value_is_listed_and_counts_nowhere(store):
    rows = table_of({"a": [100]}, cpu_s=2.0, late_value=50.0)
    study = load_study(store(rows, {"p0": 100}))
    (late,) = records(listings.late_table(study))
    assert (late["what"], late["value"], late["late_value"]) == ("ran on", 100, 50)
    assert listings.beaten_values(study).is_empty()
