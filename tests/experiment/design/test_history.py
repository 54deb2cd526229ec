"""Which code and data are current, as a folder grows, is merged, or comes from a release."""

import shutil
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest

from dabo_dist import Instance, sweep
from dabo_dist.analysis import Filters, load_study
from dabo_dist.analysis.history import retire
from dabo_dist.errors import InputError
from dabo_dist.experiment.completion import completing_designs
from dabo_dist.experiment.design.source import read_request
from dabo_dist.experiment.merge import merge
from dabo_dist.results import layout, read_runs
from dabo_dist.results.files import FORMAT_KEY


@pytest.fixture
def run_version(fill):
    """Sweeps one version of a plug-in on one version of an instance, and gives their digests."""

    def run(number, out="out", iterations=1):
        Path("mine.py").write_text(f"def search(run):\n    return [{number}] and range(run.jobs)\n")
        shop = Instance([[number, 2], [3, 4]], "week")
        design, _ = fill(out=out, instances=[shop], algorithms=["mine.py"], iterations=iterations)
        return design.contenders["mine"].algorithm_digest, shop.problem_digest

    return run


def current(folder="out"):
    runs = load_study(folder).runs.filter(algorithm="mine", instance="week")
    return runs.select("algorithm_digest", "instance_digest").unique().rows()


def another_sweep(fill, out="out"):
    fill(out=out, instances=["ta001"], algorithms=["neh"], iterations=1)


def test_a_reverted_edit_is_current_again_and_stays_so(run_version, fill):
    first = run_version(1)
    second = run_version(2)
    assert current() == [second]
    run_version(1)
    assert current() == [first]
    another_sweep(fill)
    fill("out")
    assert current() == [first]


def as_format_2(folder, head):
    """That format lists the runs that are not the latest sweep's in the order of their storing."""
    path = Path(folder) / layout.DESIGN
    design = pl.read_parquet(path)
    stored = read_runs(folder).select(design.columns)
    rest = stored.join(design.head(head), on="run_id", how="anti", maintain_order="left")
    table = pl.concat([design.head(head), rest]).to_arrow()
    pq.write_table(table.replace_schema_metadata({FORMAT_KEY: "2"}), path)


@pytest.mark.parametrize("latest", ["reverted", "another"])
def test_a_folder_of_format_2_knows_what_is_current(run_version, fill, latest):
    *_, newest = [run_version(number) for number in (1, 2, 3)]
    if latest == "reverted":
        newest = run_version(2)
    else:
        another_sweep(fill)
    as_format_2("out", head=1)
    assert current() == [newest]
    before = Path("out", layout.DESIGN).read_bytes()
    fill("out")
    assert Path("out", layout.DESIGN).read_bytes() == before
    fill(out="out", instances=["ta002"], algorithms=["neh"], iterations=1)
    assert current() == [newest]


@pytest.mark.parametrize("folders", [["old", "new"], ["new", "old"]])
@pytest.mark.parametrize("old_budget", [1, 2])
def test_of_merged_folders_the_one_that_ran_last_is_current(run_version, fill, folders, old_budget):
    run_version(1, out="old", iterations=old_budget)
    newest = run_version(2, out="new")
    merge(folders, "both")
    assert current("both") == [newest]
    assert fill("both")[1] == 0
    assert current("both") == [newest]


def test_retired_runs_stay_so_in_a_merge_and_are_not_run(run_version, fill, capsys):
    run_version(1)
    another_sweep(fill)
    retire("out", Filters(algorithms=["neh"]))
    merge(["out"], "copy")
    assert load_study("copy").algorithms == ["mine"]
    lost = pl.read_parquet("copy/runs.parquet").filter(algorithm="mine")
    lost.write_parquet("copy/runs.parquet")
    result = sweep("copy", dry_run=True)
    assert result.planned == result.reused == 1
    assert "Retired, so neither run nor reported: 1 run" in capsys.readouterr().err


ENTRIES = {
    "built-in": {"name": "ig", "params": {"tau": 0.3}},
    "file": {"name": "scrap.py", "params": {"k": 5}},
    "program": {
        "command": ["./scrap.sh", "{instance}", "{k}"],
        "params": {"k": 5},
        "layout": "json",
    },
}


@pytest.fixture
def piloted(fill):
    """A folder in which `scrap` has one of three shops, and whose latest sweep is another."""

    def make(entry):
        Path("scrap.py").write_text("def search(run, k=1):\n    return range(run.jobs)\n")
        Path("scrap.sh").write_text("#!/bin/sh\necho 1 2 3\n")
        Path("scrap.sh").chmod(0o755)
        shops = [Instance([[n, 2], [3, 4], [1, 1]], f"p{n}", flow="blocking") for n in (1, 2, 3)]
        flags = {"out": "out", "time_factor": 0.01, "objectives": "flowtime"}
        scrap = entry | {"label": "scrap"}
        whole, _ = fill(instances=shops, algorithms=[scrap], seeds="4-5", **flags | {"out": "x"})
        fill(instances=shops[:1], algorithms=["neh", scrap], seeds="3-4", **flags)
        fill(instances=shops, algorithms=["beam"], seeds=[4], **flags)
        fill(instances=shops, algorithms=["neh", "dabo"], seeds="4-5", **flags)
        another_sweep(fill)
        for name in ("scrap.py", "scrap.sh"):
            Path(name).unlink()
        return whole.runs()

    return make


def planned_to_complete(name):
    (design,) = completing_designs(read_request("out", {}), [name])
    return design.runs()


@pytest.mark.parametrize("kind", ENTRIES)
def test_an_algorithm_is_completed_from_the_folder_alone(piloted, kind):
    expected = piloted(ENTRIES[kind])
    assert planned_to_complete("scrap").sort("run_id").equals(expected.sort("run_id"))


def test_a_folder_of_format_2_completes_a_file_and_says_what_a_program_needs(piloted):
    for kind in ("file", "program"):
        shutil.rmtree("out", ignore_errors=True)
        expected = piloted(ENTRIES[kind])
        for entry in Path("out", layout.PLUGINS).glob("*.toml"):
            entry.unlink()
        if kind == "file":
            assert set(planned_to_complete("scrap")["run_id"]) == set(expected["run_id"])
    with pytest.raises(InputError, match="does not record the command of scrap"):
        planned_to_complete("scrap")


def test_completing_takes_no_flag_that_changes_the_study(run_version):
    run_version(1)
    with pytest.raises(InputError, match="no flag that changes the study"):
        sweep("out", complete="mine", seeds=3)
    with pytest.raises(InputError, match=r"--complete nine: .* It has mine"):
        sweep("out", complete="nine")
