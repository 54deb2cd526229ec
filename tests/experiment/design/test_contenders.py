"""A folder outlives new parameters and new revisions of its algorithms."""

import dataclasses
import json

import polars as pl
import pytest

from dabo_dist import read_runs, sweep
from dabo_dist.analysis import load_study
from dabo_dist.experiment.merge import merge
from dabo_dist.results.audit import audit
from dabo_dist.runner.registry import BUILT_IN, built_in_module


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def give_a_parameter(monkeypatch, name):
    module = built_in_module(name)
    more = dataclasses.make_dataclass(
        "Parameters", [("novelty", int, 3)], bases=(module.Parameters,), frozen=True
    )
    monkeypatch.setattr(module, "Parameters", more)


def revise(monkeypatch, name, revision=99):
    monkeypatch.setattr(built_in_module(name), "REVISION", revision)


def lose_a_run(folder, label):
    runs = pl.read_parquet(folder / "runs.parquet")
    lost = runs.filter(algorithm=label)["run_id"][0]
    runs.filter(pl.col("run_id") != lost).write_parquet(folder / "runs.parquet")


@pytest.mark.parametrize("changes", [[], [give_a_parameter], [revise], [give_a_parameter, revise]])
def test_a_released_folder_has_nothing_to_run_and_no_file_changes(
    released, fill, monkeypatch, changes
):
    for change in changes:
        for name in BUILT_IN:
            change(monkeypatch, name)
    before = contents(released)
    design, ran = fill(released)
    assert (design.runs().height, ran) == (36, 0)
    assert contents(released) == before
    assert audit(released).faults == {}


@pytest.mark.slow
def test_the_command_itself_finds_nothing_to_run_in_a_released_folder(released):
    result = sweep(released, mlflow=False)
    assert (result.planned, result.reused, result.ran) == (36, 36, 0)
    assert result.report.is_file()
    assert result.deviations().height == 18


def test_a_new_parameter_enters_an_id_only_away_from_its_default(design_of, monkeypatch):
    def run(**params):
        variant = {"name": "ig", "params": params}
        return design_of(instances="ta001", algorithms=[variant]).runs().row(0, named=True)

    before = run()
    give_a_parameter(monkeypatch, "ig")
    assert run()["run_id"] == run(novelty=3)["run_id"] == before["run_id"]
    assert json.loads(run()["default_params"])["novelty"] == 3
    assert run(novelty=4)["run_id"] != before["run_id"]
    assert json.loads(run(novelty=4)["params"])["novelty"] == 4


def test_a_revised_algorithm_with_runs_missing_starts_anew_under_another_label(
    released, fill, monkeypatch
):
    revise(monkeypatch, "ig")
    lose_a_run(released, "ig")
    old = read_runs(released)
    design, ran = fill(released)
    [note] = [note for note in design.notes if note.startswith("ig:")]
    assert "has been revised" in note
    assert "1 missing run cannot be made" in note
    runs = read_runs(released)
    assert ran == runs.filter(algorithm="ig (revision 99)").height == 4
    assert runs.head(old.height).equals(old)
    study = load_study(released)
    assert {"ig", "ig (revision 99)"} & set(study.algorithms) == {"ig (revision 99)"}
    assert set(study.left_out["algorithm"]) == {"ig (earlier revision 1)"}
    assert fill(released)[1] == 0
    assert audit(released).faults == {}


def test_a_missing_run_of_an_unrevised_algorithm_is_just_run(released, fill):
    lose_a_run(released, "shuffle")
    assert fill(released)[1] == 1
    assert read_runs(released).filter(algorithm="shuffle").height == 4
    assert audit(released).faults == {}


def test_a_config_means_todays_code_and_never_takes_an_earlier_revisions_label(fill, monkeypatch):
    study = {"instances": "ta001", "algorithms": "ig", "out": "out"}
    revise(monkeypatch, "ig", 98)
    fill(**study)
    revise(monkeypatch, "ig", 99)
    assert fill("out")[1] == 0
    assert [fill(**study)[1], fill(**study)[1]] == [1, 0]
    assert read_runs("out").select("algorithm", "algorithm_digest").rows() == [
        ("ig", "ig-98"),
        ("ig (revision 99)", "ig-99"),
    ]


def test_a_merge_keeps_two_revisions_apart(released, fill, monkeypatch):
    revise(monkeypatch, "neh")
    fill(instances="ta001", algorithms="neh", iterations=2, out="new")
    merge([released, "new"], "both")
    labels = read_runs("both").filter(solver="neh")["algorithm"].value_counts()
    assert dict(labels.rows()) == {"neh": 4, "neh (revision 99)": 1}
    assert audit("both").faults == {}
    assert fill("both")[1] == 0
