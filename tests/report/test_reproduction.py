"""scripts/reproduce_paper.py, on made-up runs whose verdicts are known."""

import re
import runpy
from pathlib import Path

import pytest

from dabo_dist.errors import InputError

SCRIPT = Path(__file__).parents[2] / "scripts" / "reproduce_paper.py"
FACTOR = 0.001
# For each instance: its suite and jobs, then the makespans of DABO, HTLBO and PSOvns.
RESULTS = {
    "car1": ("carlier", 11, 100, 100, 100),
    "rec01": ("reeves", 20, 100, 105, 106),
    "rec19": ("reeves", 30, 101, 100, 106),
    "rec21": ("reeves", 40, 100, 101, 106),
    "ta001": ("taillard", 20, 103, 102, 101),
}


@pytest.fixture(scope="module")
def write_page():
    return runpy.run_path(str(SCRIPT))["write_page"]


@pytest.fixture(scope="module")
def folder(store, runs_of):
    budget = {"budget": f"{FACTOR}*n*m s", "time_factor": FACTOR}
    rows = [
        row
        for instance, (suite, jobs, *values) in RESULTS.items()
        for name, value in zip(("dabo", "htlbo", "psovns", "neh"), (*values, 120), strict=True)
        for row in runs_of(instance, name, [value], suite=suite, jobs=jobs, **budget)
    ]
    # Neither another budget nor another algorithm is part of the study.
    rows += runs_of("ta001", "dabo", [100], suite="taillard", jobs=20)
    rows += runs_of("rec01", "ig", [100], suite="reeves", jobs=20, **budget)
    return store(rows, dict.fromkeys(RESULTS, 100))


@pytest.fixture(scope="module")
def page(write_page, folder, tmp_path_factory):
    return write_page(folder, tmp_path_factory.mktemp("docs"), FACTOR, seeds=1, draft=True)


def test_verdicts_follow_the_runs(page):
    verdicts = re.findall(r"^\| (\w+), makespan \| DABO .*\*\*(.*)\*\*", page.read_text(), re.M)
    assert [verdict for suite, verdict in verdicts if suite != "Extrusion"] == [
        *["holds", "only a tie", "only a tie", "only a tie"],
        *["holds", "holds", "holds in part", "holds in part"],
        *["does not hold"] * 4,
    ]


def test_our_counts_stand_beside_the_papers(page):
    assert "| Reeves, makespan (3) | DABO | 20 | 2 | 19 | 2 | 0.333 | 0.333 |" in page.read_text()


def test_the_extrusion_line_is_solved_and_every_figure_drawn(page):
    text = page.read_text()
    assert "| 13 | makespan | NEH | 1802 | 1802 |" in text
    figures = re.findall(r"\]\((figures/.*?)\)", text)
    assert sum("extrusion" in figure for figure in figures) == 4
    assert all((page.parent / figure).is_file() for figure in [*figures, "figures/study.png"])


def test_an_unfinished_study_makes_a_page_only_as_a_draft(write_page, folder, page, tmp_path):
    assert "Draft: only 20 of the 552 runs" in page.read_text()
    with pytest.raises(InputError, match="20 of the study's 552 runs"):
        write_page(folder, tmp_path, FACTOR, seeds=1, draft=False)
    assert not list(tmp_path.iterdir())


def test_a_folder_with_two_versions_of_an_algorithm_is_refused(
    write_page, store, runs_of, tmp_path
):
    rows = [*runs_of("car1", "dabo", [1]), *runs_of("car1", "dabo", [1], algorithm_digest="new")]
    with pytest.raises(InputError, match="mixes dabo"):
        write_page(store(rows), tmp_path, FACTOR, seeds=1, draft=True)
