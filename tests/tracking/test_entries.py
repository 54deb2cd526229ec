"""What MLflow is given for new kinds of shop, several budgets, variants and overruns."""

import math
import sqlite3
from contextlib import closing

import pytest

from dabo_dist.analysis import Filters
from dabo_dist.analysis.history import retire
from dabo_dist.problem import Instance
from dabo_dist.tracking import sync
from dabo_dist.tracking.entries import row_entry, summary_entries

from ..analysis.conftest import fronts_on, store, table_of  # noqa: F401

TIMES = [[5, 3], [2, 6], [4, 4]]


def metrics(entry):
    assert all(math.isfinite(point.value) for point in entry.points)
    return {point.key: point.value for point in entry.points}


def test_a_best_tardiness_of_zero_gives_a_gap_and_no_ratio(row):
    entry = row_entry(row(0, objective="tardiness", value=7.0, best_known=0.0, rpd=None))
    assert (metrics(entry)["gap"], "rpd" in metrics(entry)) == (7, False)


@pytest.mark.parametrize("number", [math.inf, math.nan])
def test_a_number_that_is_not_finite_is_left_out(row, number):
    entry = row_entry(row(0, rpd=number, best_known=number))
    assert metrics(entry).keys().isdisjoint({"rpd", "best_known", "gap"})


def test_a_variant_has_its_label_its_flow_and_all_its_parameters(row):
    changes = {"params": '{"tau": 0.2}', "default_params": '{"depth": 3}', "flow": "blocking"}
    entry = row_entry(row(1, algorithm="ig tau=0.2", **changes))
    assert entry.name == "ig tau=0.2 tiny blocking makespan seed 1"
    expected = {"solver": "ig", "flow": "blocking", "param.tau": "0.2", "param.depth": "3"}
    assert entry.params.items() >= expected.items()


def test_an_overrun_is_the_time_past_the_limit_once_the_grace_is_spent(row):
    assert metrics(row_entry(row(0, cpu_s=1.01)))["overrun_s"] == 0
    late = metrics(row_entry(row(0, cpu_s=1.5, late_value=14.0)))
    assert (late["overrun_s"], late["late_value"]) == (0.5, 14)
    assert "overrun_s" not in metrics(row_entry(row(0, time_limit_s=None)))


def test_a_failed_run_keeps_its_overrun_and_the_end_of_its_output(row):
    entry = row_entry(row(0, status="failed", cpu_s=3.0, output="x" * 9000 + "\0end"))
    assert metrics(entry) == {"overrun_s": 2}
    assert entry.tags["output"] == "x" * 4996 + " end"


def test_a_run_carries_its_queues_front_and_warnings(row):
    front = [{"values": [10.0, 30.05]}, {"values": [12.0, 20.0]}]
    doubts = {"warnings": ["One.", "Two."], "order_only": False, "shared_cores": True}
    entry = row_entry(row(0, queues=[[[1, 3], [2]], []], front=front, **doubts))
    assert entry.tags["queues"] == "[[[1,3],[2]],[]]"
    assert entry.tags["front"] == "[[10,30.05],[12,20]]"
    assert entry.tags["warnings"] == "One.\nTwo."
    counts = {"points": 2, "warnings": 2, "order_only": 0, "shared_cores": 1}
    assert metrics(entry).items() >= counts.items()


def test_queues_that_do_not_fit_are_left_out_whole(row):
    assert "queues" not in row_entry(row(0, queues=[[list(range(1, 800))]] * 2)).tags


def test_the_summaries_agree_with_the_standings(store):  # noqa: F811
    rows = table_of({"a": [110, 120, 190], "b": [100, 100], "c": [130, 130], "scrap": [100]})
    rows += table_of({"b": [100, 100, 100]}, algorithm_digest="old")
    known = dict.fromkeys(["p0", "p1", "p2"], 100)
    found = {
        entry.params["algorithm"]: (entry.params["standing"], metrics(entry)["ard"])
        for entry in summary_entries(store(rows, known))
    }
    assert found == {
        "a": ("compared", 15),
        "b": ("compared", 0),
        "c": ("compared", 30),
        "scrap": ("too few instances", 0),
    }


@pytest.mark.slow
def test_a_logged_run_follows_when_it_is_retired_and_brought_back(store):  # noqa: F811
    folder = store(table_of({"a": [1], "b": [2]}) + table_of({"a": [3]}, algorithm_digest="old"))

    def standings():
        sync(folder)
        sql = "SELECT value FROM params NATURAL JOIN runs WHERE key = 'standing'"
        sql += " AND lifecycle_stage = 'active'"
        with closing(sqlite3.connect(folder / "mlflow.db")) as database:
            return sorted(value for (value,) in database.execute(sql))

    whole = ["compared", "compared", "current", "current", "earlier code"]
    assert standings() == whole
    retire(folder, Filters(algorithms=["b"]))
    assert standings() == ["compared", "current", "earlier code", "retired"]
    retire(folder, Filters(), undo=True)
    assert standings() == whole


def test_a_fronts_summary_has_its_gap_in_hypervolume(store):  # noqa: F811
    rows = fronts_on("p", "a", [[(1, 9), (2, 8)]]) + fronts_on("p", "b", [[(1, 9)]])
    gaps = [metrics(entry)["hv_gap"] for entry in summary_entries(store(rows))]
    assert gaps == pytest.approx([0, 100 * 0.2 / 0.44])


def test_each_shop_and_budget_has_its_own_summary_with_the_index_beside_the_gap(
    tmp_path, row, write_sweep
):
    free = Instance(TIMES, due=[9, 9, 9], name="tiny")
    shops = [free, free.with_flow("blocking")]
    rows = [
        row(
            number,
            **{"instance_digest": shop.problem_digest, "flow": str(shop.flow), "budget": budget},
            **{"objective": "tardiness", "value": value, "best_known": 0.0, "rpd": None},
            cpu_s=1.0 + number,
        )
        for shop in shops
        for budget in ("1 s", "2 s")
        for number, value in enumerate([2.0, 8.0])
    ]
    entries = summary_entries(write_sweep(tmp_path, rows, instances=shops))

    assert len({entry.key for entry in entries}) == len({entry.name for entry in entries}) == 8
    for entry in entries:
        found = [metrics(entry)[name] for name in ("rdi", "gap", "overruns")]
        assert found == ([25, 2, 0] if entry.params["algorithm"] == "dabo" else [100, 8, 1])
        assert entry.params["measure"] == "rdi"
