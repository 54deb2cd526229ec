"""scripts/reproduce_paper.py, on made-up runs whose verdicts are known."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.runs import make_design
from dabo_dist.experiment.design.source import read_request

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).parents[2] / "scripts"
FACTOR = 0.001
LABELS = ("dabo", "dabo searched=survivor keep_ties=false", "htlbo", "psovns", "neh")
# For each instance: its suite and jobs, then the makespans of both DABOs, HTLBO and PSOvns.
RESULTS = {
    "car1": ("carlier", 11, 100, 101, 100, 100),
    "rec01": ("reeves", 20, 100, 110, 105, 106),
    "rec19": ("reeves", 30, 101, 110, 100, 106),
    "rec21": ("reeves", 40, 100, 110, 101, 106),
    "ta001": ("taillard", 20, 103, 100, 102, 101),
}


def at_factor(factor):
    return {"budget": f"{factor}*n*m s", "time_factor": factor}


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SCRIPTS)
        return runpy.run_path(str(SCRIPTS / "reproduce_paper.py"))


@pytest.fixture(scope="module")
def out(store, runs_of, tmp_path_factory):
    def runs(factor):
        # DABO is so fast that, at the others' evaluations, it has only its first sequence.
        return [
            row | {"evaluations": 10**9 if name == "dabo" else 10**6}
            for instance, (suite, jobs, *values) in RESULTS.items()
            for name, value in zip(LABELS, (*values, 120), strict=True)
            for row in runs_of(instance, name, [value], suite=suite, jobs=jobs, **at_factor(factor))
        ]

    # Neither another budget nor another algorithm is part of the study.
    others = runs_of("ta001", "dabo", [100], suite="taillard", jobs=20)
    others += runs_of("rec01", "ig", [100], suite="reeves", jobs=20, **at_factor(FACTOR))
    choices = [
        row
        for name, values in {"dabo": (100, 100, 100), "dabo k_max=10": (104, 105, 106)}.items()
        for number, value in enumerate(values, 1)
        for row in runs_of(f"generated{number}", name, [value], **at_factor(FACTOR))
    ]
    out = tmp_path_factory.mktemp("out")
    sweeps = {"study": runs(FACTOR) + others, "spot-check": runs(0.1), "choices": choices}
    for name, rows in sweeps.items():
        shutil.copytree(store(rows, dict.fromkeys(RESULTS, 100)), out / name)
    return out


@pytest.fixture(scope="module")
def page(script, out, tmp_path_factory):
    return script["write_page"](out, tmp_path_factory.mktemp("docs"), FACTOR, seeds=1, draft=True)


def section(page, heading):
    return page.read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def test_each_reading_is_judged_against_the_rivals_alone(page):
    rows = re.findall(r"^\| [CRT].*?\*\*(.*?)\*\*.*\*\*(.*?)\*\*", section(page, "Claims"), re.M)
    child, survivor = map(list, zip(*rows, strict=True))
    assert child == [
        *["holds", "only a tie", "only a tie", "only a tie"],
        *["holds", "holds", "holds in part", "holds in part"],
        *["does not hold"] * 4,
    ]
    assert survivor == ["does not hold"] * 8 + ["holds"] * 4


def test_our_counts_stand_beside_the_papers(page):
    assert "| Reeves, makespan (3) | DABO | 20 / 19 | 2 / 2 | 0 / 0 |" in section(page, "Counts")


def test_an_open_choice_is_paired_with_the_defaults(page):
    # The differences are 4, 5 and 6, and Student's t for two degrees of freedom is 4.303.
    assert "| `k_max=10` | 5.000 | – | **+5.000 ± 2.484** |" in section(page, "The open choices")


def test_the_spot_check_has_only_the_first_instance_of_a_size(page):
    text = section(page, "At the paper's full time")
    assert re.findall(r"^\| (\w+) \(", text, re.M) == ["car1", "rec01", "rec19"]
    assert "| All 3 | 0.333 | 7.000 | 1.667 | 4.000 | 20.000 |" in text


def test_at_equal_evaluations_a_faster_search_is_cut_short(page):
    row = "| Taillard, makespan | 106.000 | 0.000 | 2.000 | 1.000 |"
    assert row in section(page, "At equal evaluations")


def test_the_extrusion_line_is_solved_and_every_figure_drawn(page):
    text = page.read_text()
    assert "| 13 | makespan | NEH | 1802 | 1802 |" in text
    figures = re.findall(r"\]\((figures/.*?)\)", text)
    assert sum("extrusion" in figure for figure in figures) == 4
    assert all((page.parent / figure).is_file() for figure in [*figures, "figures/study.png"])


def test_an_unfinished_study_makes_a_page_only_as_a_draft(script, out, page, tmp_path):
    assert "Draft: only 46 of the 902 runs" in page.read_text()
    with pytest.raises(InputError, match="46 of the study's 902 runs"):
        script["write_page"](out, tmp_path, FACTOR, seeds=1, draft=False)
    assert not list(tmp_path.iterdir())


def test_a_folder_with_two_settings_of_an_algorithm_is_refused(script, store, runs_of, tmp_path):
    rows = [
        *runs_of("car1", "dabo", [1], params='{"k":1}'),
        *runs_of("car1", "dabo", [1], params='{"k":2}'),
    ]
    shutil.copytree(store(rows), tmp_path / "study")
    with pytest.raises(InputError, match="mixes dabo"):
        script["write_page"](tmp_path, tmp_path, FACTOR, seeds=1, draft=True)


def test_the_sweep_of_open_choices_plans_the_runs_that_the_page_expects(script, tmp_path):
    script["write_generated"](tmp_path)
    choices = script["sweeps_in"](tmp_path, FACTOR, 1)["choices"]
    choices.run(["--dry-run"])  # It leaves the config of its last objective.
    runs = make_design(read_request(tmp_path / "choices.toml", {"out": tmp_path / "x"})).runs()
    assert 2 * runs.height == choices.planned
    assert set(runs["algorithm"]) == {script["label"](*each) for each in choices.contenders}
