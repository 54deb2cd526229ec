import tomllib
from pathlib import Path

import polars as pl
import pytest

from dabo_dist import InputError, read_runs, sweep
from dabo_dist.cli.main import main
from dabo_dist.experiment.tuning.config import read_tuning
from dabo_dist.experiment.tuning.instances import FIRST_FOR_TESTING, generated
from dabo_dist.experiment.tuning.tune import Tuning
from dabo_dist.problem import Goal
from dabo_dist.results.audit import audit

SAMPLER = """
def search(run, tries=1, colour="red"):
    if tries == 7:
        raise ValueError("unlucky")
    for _ in range(tries):
        run.offer(run.rng.permutation(run.jobs))
"""
FILE = """
algorithm = "sampler.py"
sizes = ["12x4", "15x3"]
train = 6
test = 10
runs = 60
iterations = 1
mlflow = false
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    Path("sampler.py").write_text(SAMPLER)


def tune(capsys, text, *flags):
    Path("tune.toml").write_text(text)
    with pytest.raises(SystemExit) as stopped:
        main(["tune", "tune.toml", *flags])
    said = capsys.readouterr()
    assert stopped.value.code == 0, said
    return said.out


@pytest.mark.slow
def test_tuning_finds_a_better_setting_prints_its_config_and_resumes(capsys):
    text = FILE + "space.tries = [1, 2, 7, 300]"
    said = tune(capsys, text, "--workers", "2")
    assert "It is better than the defaults" in said
    assert "1 had a run that failed" in said
    config = tomllib.loads(said[said.index("algorithms = [") : said.index("Report")])
    assert config["algorithms"][0]["params"] == {"tries": 300}
    assert sweep(instances="ta001", **config, dry_run=True).planned == 1

    search, test = read_runs("results/tune/search"), read_runs("results/tune")
    assert search.height + test.height <= 60
    assert not set(search["instance_digest"]) & set(test["instance_digest"])
    assert audit("results/tune").faults == {}
    assert list(audit("results/tune/search").faults) == ["failed"]

    # As if it had been killed before its last runs.
    search.head(search.height - 3).write_parquet("results/tune/search/runs.parquet")
    assert tune(capsys, text, "--workers", "1") == said
    again = read_runs("results/tune/search")
    assert sorted(again["run_id"]) == sorted(search["run_id"])
    assert again.head(search.height - 3).equals(search.head(search.height - 3))
    assert pl.read_parquet("results/tune/runs.parquet").equals(test)


@pytest.mark.slow
def test_a_pair_is_tuned_by_the_gap_in_hypervolume_and_resumes(capsys):
    text = FILE + 'objective = "makespan+flowtime"\nlines = 2\nspace.tries = [30, 300]'
    said = tune(capsys, text, "--workers", "1")
    assert "points of hypervolume gap below the defaults on average: better on 10" in said
    assert "Use it in a sweep as:" in said
    assert "tries = 300" in said
    assert tune(capsys, text) == said


def test_a_dry_run_says_what_would_be_tried_and_writes_nothing(capsys):
    text = FILE.replace("iterations = 1", "time_limit = 1") + "space.tries = { low = 1, high = 9 }"
    assert tune(capsys, text, "--dry-run") == (
        "Tuning sampler in results/tune: tries from 1 to 9.\n"
        "At most 40 runs on 6 instances, then 20 on 10 others: about 60 s of CPU time.\n"
    )
    assert not Path("results").exists()


def test_generated_instances_have_what_their_objective_needs():
    [plain], [full] = (
        generated([(30, 5)], 1, 1, Goal.parse(goal)) for goal in ("flowtime", "weighted_tardiness")
    )
    assert (plain.name, plain.due, plain.digest) == ("random30x5_1", None, full.digest)
    assert 0 < full.due.min() < full.due.max() < plain.times.sum()
    assert 1 == full.weights.min() < full.weights.max() == 9


def test_generated_instances_stay_the_same_so_that_a_tuning_resumes():
    [shop] = generated([(4, 2)], FIRST_FOR_TESTING, 1, Goal.parse("weighted_flowtime+tardiness"))
    assert shop.name == "random4x2_2000001_weighted_flowtime_tardiness"
    assert (shop.due.tolist(), shop.weights.tolist()) == ([200, 200, 313, 228], [2, 5, 3, 3])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("runs = 60", "runs = 31", "runs must be at least 32"),
        ("iterations = 1", "", "give the budget"),
        ("iterations = 1", "iterations = [1, 2]", "iterations: should be a valid integer"),
        ('"12x4"', '"12"', 'sizes, entry 1: write jobs and machines as in "50x10"'),
        ("train = 6\ntest = 10", "train = 'tai20_5'\ntest = ['ta010']", "ta010 is in both"),
        ('"sampler.py"', "{ name = 'sampler.py', params.tries = [1, 2] }", r"under \[space\]"),
        ("[1, 2]", "{ low = 3, high = 2 }", "space, tries: low must be below high"),
        ("[1, 2]", "{ low = 2, high = 2 }", "low must be below high"),
        ("[1, 2]", "{ low = 0, high = 2, log = true }", "low must be above 0"),
        ("runs = 60", "objective = 'cmax+tft'\nthen = 'tardiness'", "two are the most"),
        ('"12x4", "15x3"]\ntrain = 6', '"500x20"]\ntrain = 9999', "9,999 such instances have over"),
        ("[1, 2]", "{ min = 1, high = 2 }", "unknown key 'min'"),
        ("[1, 2]", "5", "space, tries: should be a valid list"),
        ("algorithm =", "algorithms =", "did you mean algorithm"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(old, new, cause):
    Path("tune.toml").write_text((FILE + "space.tries = [1, 2]").replace(old, new))
    with pytest.raises(InputError, match=cause):
        Tuning("tune.toml", {})
    assert not Path("results").exists()


def test_the_goal_and_the_options_for_a_shop_reach_both_sets_of_instances():
    shop = 'lines = 2\nparallel = "M2=3"\nfirst = [4]\nclosed = "M1=5..9"\n'
    goal = 'objective = "makespan"\nthen = "tardiness"\n'
    Path("tune.toml").write_text(FILE + shop + goal + "space.tries = [1, 2]")
    tuning = Tuning("tune.toml", {})
    for design in tuning._training, tuning._testing:
        assert design.objectives == ["makespan then tardiness"]
        one, other, *_ = design.instances.values()
        assert (one.times.shape, other.times.shape) == ((12, 4), (15, 3))
        assert (one.lines, one.parallel, one.first) == (2, (1, 3, 1, 1), (3,))
        assert one.closed[0].tolist() == [[5, 9]]
        assert (one.due is None, one.weights is None) == (False, True)
    assert tuning.describe_plan().endswith("then 20 on 10 others.")


def test_a_folder_starts_from_the_file_that_names_it_and_a_flag_from_here():
    Path("sub").mkdir()
    Path("sub/tune.toml").write_text(FILE + 'out = "kept"')
    assert read_tuning(Path("sub/tune.toml"), {})[1] == Path("sub/kept")
    assert read_tuning(Path("sub/tune.toml"), {"out": "here"})[1] == Path("here")
