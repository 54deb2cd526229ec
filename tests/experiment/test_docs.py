"""The examples of docs/sweeps.md, docs/results.md and docs/tuning.md."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from dabo_dist import read_runs, sweep
from dabo_dist.cli.main import main
from dabo_dist.experiment.design.config import Config
from dabo_dist.experiment.design.source import PRESETS
from dabo_dist.experiment.tuning.config import TuningConfig
from dabo_dist.results import RUN_SCHEMA
from dabo_dist.tracking import needs_sync

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    assert found
    return found


def run_commands(page, *extra):
    for line in "".join(blocks(page, "sh")).splitlines():
        with pytest.raises(SystemExit) as stopped:
            main([*shlex.split(line)[1:], *extra])
        assert stopped.value.code == 0, line


@pytest.fixture(autouse=True)
def _offline_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    monkeypatch.setenv("DABO_ORLIB_URL", "http://127.0.0.1:9/flowshop1.txt")


def test_the_sweep_commands_and_the_config_are_accepted():
    run_commands("sweeps.md", "--dry-run")
    Path("study.toml").write_text(blocks("sweeps.md", "toml")[0])
    Path("line.csv").write_text("job,cut,weld\nA,1.5,2\nB,4,1.5\nC,2.5,3\n")
    Path("mine.py").write_text("def search(run):\n    run.offer(range(run.jobs))\n")
    Path("rival").write_text("#!/bin/sh\n")
    Path("table3.csv").write_text(blocks("sweeps.md", "csv")[0])
    assert sweep("study.toml", dry_run=True).planned == 11 * 2 * 5 * 2 * 8


def test_the_tuning_example_is_accepted():
    Path("tune.toml").write_text(blocks("tuning.md", "toml")[0])
    run_commands("tuning.md", "--dry-run")


def test_the_table_of_presets_has_each_one():
    text = (DOCS / "sweeps.md").read_text()
    assert [name for name in PRESETS if f"| `{name}` |" not in text] == []


@pytest.mark.slow
def test_the_python_sweep_runs_and_its_folder_serves_the_other_examples():
    exec(blocks("sweeps.md", "python")[0], {})
    assert read_runs("results/small")["time_limit_s"].to_list() == [0.1] * 8
    assert not needs_sync("results/small", None)
    for name in ("quick", "other"):
        shutil.copytree("results/small", f"results/{name}")
    exec(blocks("results.md", "python")[0], {})
    run_commands("results.md")
    assert read_runs("results/both").height == 8


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("sweeps.md", Config.model_fields.keys() - {"reading"}),
        ("tuning.md", TuningConfig.model_fields.keys() - {"reading"}),
        ("results.md", RUN_SCHEMA),
    ],
    ids=["sweeps", "tuning", "results"],
)
def test_every_key_and_column_is_documented(page, names):
    text = (DOCS / page).read_text()
    assert [name for name in names if not re.search(rf"`{name}[` ]", text)] == []
