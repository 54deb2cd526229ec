"""The expected areas were worked out on paper."""

import numpy as np
import pytest

from dabo_dist.analysis import Filters, load_study
from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.curves import curves
from dabo_dist.analysis.deviations import best_runs
from dabo_dist.analysis.fronts import attainment, best_fronts, hypervolume_gaps
from dabo_dist.analysis.query import run_query
from dabo_dist.analysis.statistics import compare
from dabo_dist.benchmarks import best_known_table

from .conftest import fronts_on, table_of

# Scaled, these are (0, 1), (0.5, 0.5) and (1, 0). Together they dominate an area of 0.69.
LEFT, MIDDLE, RIGHT = (100, 900), (110, 700), (120, 500)


def test_a_gap_is_the_share_of_the_best_fronts_area_that_is_lacking():
    fronts = [[LEFT, MIDDLE, RIGHT], [LEFT, RIGHT], [MIDDLE], [(122, 940)], [(125, 500)]]
    areas = np.array([0.69, 0.44, 0.49, 0.01, 0])
    assert hypervolume_gaps(fronts) == pytest.approx(100 * (1 - areas / 0.69))


def test_the_best_front_need_not_be_any_one_runs():
    assert hypervolume_gaps([[LEFT], [RIGHT]]) == pytest.approx([100 * 0.2 / 0.44] * 2)


def test_a_poor_run_moves_nobody_elses_gap():
    fronts = [[LEFT, RIGHT], [MIDDLE]]
    assert list(hypervolume_gaps([*fronts, [(500, 5000)]])) == [*hypervolume_gaps(fronts), 100]


@pytest.mark.parametrize(
    ("fronts", "areas"),
    [
        ([[(50, 0)], [(50, 0)]], [1.44, 1.44]),
        ([[(50, 0)], [(55, 0)], [(60, 0)]], [1.44, 0.84, 0.24]),
        ([[(0, 0)], [(0, 8), (4, 0)]], [1.44, 0.44]),
    ],
)
def test_a_best_front_of_one_point_is_scaled_by_the_worst(fronts, areas):
    assert hypervolume_gaps(fronts) == pytest.approx([100 * (1 - area / 1.44) for area in areas])


def test_attainment_is_what_one_half_and_all_of_the_runs_reach():
    fronts = [np.array([pair], float) for pair in [(1, 4), (2, 3), (3, 2), (4, 1)]]
    one, half, every = (each.tolist() for each in attainment(fronts))
    assert one == [[1, 4], [2, 3], [3, 2], [4, 1]]
    assert half == [[2, 4], [3, 3], [4, 2]]
    assert every == [[4, 4]]


@pytest.fixture(scope="module")
def folder(store, runs_of):
    rows = runs_of("p0", "c", ["failed"], objective="makespan+tardiness")
    for index in range(6):
        whole = [(first + index, second) for first, second in (LEFT, MIDDLE, RIGHT)]
        rows += fronts_on(f"p{index}", "a", [whole, whole[1:2]], "makespan+tardiness")
        rows += fronts_on(f"p{index}", "b", [whole[::2], [(200, 900)]], "makespan+tardiness")
    return store(rows)


def test_a_pair_goes_through_the_tables_and_tests_of_any_objective(folder):
    study = load_study(folder)
    columns = ["measure", "brd", "ard", "wrd", "sd", "success_rate", "points", "rank"]
    measure, *a = study.deviations.filter(instance="p3", algorithm="a").select(columns).row(0)
    gap = 100 * 0.2 / 0.69
    assert (measure, a) == ("hv_gap", pytest.approx([0, gap / 2, gap, gap / 2**0.5, 50, 2, 1]))
    assert compare(study.deviations, "a", "b").winner == "a"
    assert study.runs.select("rpd", "rdi").count().row(0) == (0, 0)
    assert coverage(study.comparisons()[0]).fronts_beyond == 6
    assert curves(study.comparisons()[0]) is None
    assert best_runs(study.runs).is_empty()


def test_a_filter_keeps_the_best_front_of_the_whole_study(folder):
    study = load_study(folder, Filters(algorithms=["b"]))
    assert study.deviations["brd"].to_list() == pytest.approx([100 * 0.25 / 0.69] * 6)
    assert best_fronts(study.runs)["p0"].tolist() == [list(LEFT), list(MIDDLE), list(RIGHT)]


def test_the_points_can_be_queried(folder):
    sql = "SELECT seed, point, value_1, value_2, on_best_front, sequence FROM points"
    assert run_query(
        load_study(folder), f"{sql} WHERE instance = 'p5' AND algorithm = 'b'"
    ).rows() == [
        (1, 1, 105, 900, True, [2, 3, 1]),
        (1, 2, 125, 500, True, [2, 3, 1]),
        (2, 1, 200, 900, False, [2, 3, 1]),
    ]


def test_a_tie_break_is_judged_by_its_first_objective_and_shows_its_second(store):
    entry = next(row for row in best_known_table() if row.objective == "makespan")
    facts = {"objective": "makespan then flowtime", "instance_digest": entry.digest}
    rows = table_of({"a": [2 * entry.value]}, then_value=9.0, **facts)
    rows += table_of({"b": [2 * entry.value]}, then_value=7.0, time_to_best_s=0.9, **facts)
    study = load_study(store(rows))
    assert study.deviations.select("ard", "then_value", "rank").rows() == [
        (100, 9, 1.5),
        (100, 7, 1.5),
    ]
    assert best_runs(study.runs)["algorithm"].item() == "b"


def test_two_runs_that_share_a_point_are_both_on_the_best_front(store):
    study = load_study(store(fronts_on("p", "a", [[LEFT, RIGHT], [LEFT]])))
    assert run_query(study, "SELECT on_best_front FROM points").to_series().to_list() == [True] * 3
    assert study.deviations["points"].item() == 1.5
