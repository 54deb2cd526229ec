"""What MLflow is given for new kinds of shop, several budgets, variants and overruns."""

import math

import pytest

from dabo_dist.problem import Instance
from dabo_dist.tracking.entries import row_entry, summary_entries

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
