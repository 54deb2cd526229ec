import json
import shutil

import pytest

from dabo_dist import InputError, sweep
from dabo_dist.cli.main import main
from dabo_dist.experiment.design import folder
from dabo_dist.experiment.design.runs import make_design
from dabo_dist.experiment.design.source import read_request
from dabo_dist.results import Store, read_custom_best_known

PLUGIN = "def search(run, tries=3):\n    run.offer(range(run.jobs))\n"
STUDY = """\
# Größe
instances = ["ta001", "line.txt"]
objectives = "cmax, tft"
seeds = [7, 9]
time-factor = 0.01
out = "kept"
algorithms = [
  "neh",
  { name = "dabo", label = "small", params = { population = 6 } },
  { name = "mine.py", params = { tries = 5 } },
]

[best_known.line]
makespan = 15
"""


def design_of(source=None, **flags):
    return make_design(read_request(source, flags))


def ids(source=None, **flags):
    return set(design_of(source, **flags).runs()["run_id"])


@pytest.fixture
def without_data(tmp_path, monkeypatch):
    monkeypatch.delenv("DABO_DATA", raising=False)
    monkeypatch.setenv("DABO_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def config(tmp_path):
    home = tmp_path / "my study"
    home.mkdir()
    (home / "line.txt").write_text("3 2\n0 5 1 3\n0 2 1 6\n0 4 1 4\n")
    (home / "mine.py").write_text(PLUGIN)
    (home / "study.toml").write_text(STUDY)
    return home / "study.toml"


def test_a_file_says_all_that_the_flags_do_with_paths_from_its_own_folder(config):
    runs = design_of(config).runs()
    assert runs.height == runs["run_id"].n_unique() == 2 * 3 * 2 * 2
    assert read_request(config, {}).out == config.parent / "kept"
    run = runs.filter(instance="ta001", algorithm="small", objective="flowtime", seed=9)
    assert run.select("solver", "time_limit_s", "budget").rows() == [("dabo", 1, "0.01*n*m s")]
    assert json.loads(run["params"].item())["population"] == 6


def test_flags_override_the_file_and_pick_its_variants(config):
    runs = design_of(config, instances="ta002", algorithms="small,mine", iterations=4).runs()
    assert set(runs.select("instance", "algorithm", "budget").rows()) == {
        ("ta002", "small", "4 iterations"),
        ("ta002", "mine", "4 iterations"),
    }
    assert runs.filter(algorithm="mine")["params"][0] == '{"tries":5}'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same_runs(config, encoding):
    clean = ids(config)
    config.write_text(STUDY, encoding, newline="\r\n")
    assert ids(config) == clean


def test_other_inputs_make_other_runs_and_other_names_do_not(config):
    mine = {"instances": config.parent / "line.txt", "algorithms": config.parent / "mine.py"}
    before = ids(**mine)
    variant = {"name": mine["algorithms"]}
    renamed = shutil.copy(mine["instances"], "other.txt")
    assert ids(instances=renamed, algorithms=[variant | {"label": "x"}]) == before
    assert ids(**mine, seeds=2) > before
    for change in (
        {"time_factor": 0.1000001},
        {"iterations": 1},
        {"objectives": "tft"},
        {"algorithms": [variant | {"params": {"tries": 4}}]},
    ):
        assert not ids(**mine | change) & before
    mine["algorithms"].write_text(PLUGIN + "# edited\n")
    assert not ids(**mine) & before


def test_a_folder_stands_alone(config, tmp_path):
    design, out = design_of(config), tmp_path / "out"
    folder.prepare(Store(out), design, design.runs(), folder.stored_runs(out))
    shutil.rmtree(config.parent)
    moved = out.rename(tmp_path / "moved")
    again = design_of(moved)
    assert again.runs().equals(design.runs())
    assert list(again.best_known.values()) == [15]
    assert again.best_known == read_custom_best_known(moved)
    assert read_request(moved / "sweep.toml", {}).out == moved


def test_long_runs_come_first_and_constructions_last():
    design = design_of(instances="ta001,ta021,ta011", algorithms="neh,dabo")
    order = design.longest_first(design.runs()).select("algorithm", "instance").rows()
    assert order[:3] == [("dabo", "ta021"), ("dabo", "ta011"), ("dabo", "ta001")]


def test_a_dry_run_gives_the_count_the_hours_and_the_duration(capsys, tmp_path):
    flags = "--instances ta001-ta010 --algorithms neh,dabo --seeds 36 --workers 4 --dry-run"
    with pytest.raises(SystemExit) as stopped:
        main(["sweep", *flags.split()])
    assert stopped.value.code == 0
    assert capsys.readouterr().out == (
        "720 runs planned in results/sweep: 1.0 CPU hours, about 15 min on 4 cores.\n"
    )
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("seeds", "meant"),
    [("3", [1, 2, 3]), ("6-8", [6, 7, 8]), ("0, 4..5", [0, 4, 5]), ([9, "2-3", 3], [9, 2, 3])],
)
def test_seeds_are_a_count_or_ranges(seeds, meant):
    assert design_of(instances="ta001", algorithms="neh", seeds=seeds).seeds == meant


def test_several_budgets_are_the_runs_of_each(fill):
    study = {"instances": "ta001", "algorithms": "neh"}
    both = ids(**study, time_factor=[0.015, 0.03])
    assert both == ids(**study, time_factor=0.015) | ids(**study, time_factor=0.03)
    fill(**study, time_factor=[0.015, 0.03], out="out")
    assert ids("out") == both


def test_a_repeated_budget_flag_adds_a_budget(capsys):
    flags = "--instances ta001 --algorithms neh --time-factor 0.1 --time-factor 0.2,0.3 --dry-run"
    with pytest.raises(SystemExit):
        main(["sweep", *flags.split()])
    said = capsys.readouterr()
    assert said.out.startswith("3 runs planned")
    assert said.err == "Budgets: 0.1*n*m s; 0.2*n*m s; 0.3*n*m s.\n"


def test_the_presets_that_need_no_file_have_their_sizes(without_data):
    assert sweep("quick", dry_run=True).planned == 60
    assert sweep("taillard", dry_run=True).planned == 3600


def test_missing_benchmarks_stop_a_sweep_unless_they_are_skipped(without_data):
    for preset in ("paper", "vrf"):
        with pytest.raises(InputError, match="--skip-missing"):
            sweep(preset)
    design = design_of("paper", skip_missing=True)
    assert (len(design.instances), len(design.missing)) == (40, 29)
    assert design.runs().height * 69 // 40 == 5520


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed = 3", "unknown key 'seed': did you mean seeds"),
        ("seeds = 0", "seeds: must be a count"),
        ("seeds = true", "seeds: must be a count"),
        ("seeds = [1, -1]", "seeds, entry 2"),
        ("seeds = 999999", "the limit for a sweep is 1,000,000"),
        ("seeds = '9-3'", "count upwards"),
        ("seeds = '1-999999999999'", "at most 1,000,000 seeds"),
        ("time_factor = []", "time_factor: none given"),
        ("time_factor = [0.1, 0]", "time_factor, entry 2: should be greater than 0"),
        ("flow = 'fast'", "unknown flow 'fast'"),
        ("decimal = 'dot'", "unknown decimal mark"),
        ("header = 'two'", "bad.toml: header: should be a valid integer"),
        ("format_version_99 = true", "format version 99"),
        ("time_factor = nan", "time_factor"),
        ("time_limit = 1\niterations = 2", "one budget"),
        ("time_limit = 0,5", r"not valid TOML.*line 2"),
        ("objectives = [“tft”]", "curly quotes"),
        ("objectives = ['speed']", "unknown objective 'speed'"),
        ("algorithms = []", "algorithms: none given"),
        ("algorithms = ['dbao']", "unknown algorithm 'dbao'"),
        ("algorithms = ['absent.py']", r"absent\.py"),
        ("algorithms = [{name = 'dabo', params = {size = 3}}]", "size"),
        ("algorithms = [{label = 'x'}]", "algorithms, entry 1: give a name or a command"),
        ("algorithms = ['dabo', {name = 'dabo', params = {cr = 0.5}}]", "its own label"),
        ("algorithms = ['dabo', {name = 'dabo', label = 'x'}]", "the same algorithm"),
        ("[[algorithms]]\nname = 'dabo'\nseeds = 3", "move it above"),
        ("best_known.ta2.makespan = 5", "not among the instances"),
        ("best_known.ta001.makespan = 0", "greater than 0"),
        ("address = 'http://127.0.0.1:9'", "bad Ray address"),
        ("tracking_uri = 'http://127.0.0.1:9'\nmlflow = false", "not both"),
        ("out = 'bad.toml'", "it is a file"),
        ("out = 'bad.toml/below'", "cannot write to"),
    ],
)
def test_a_bad_config_gets_one_message_before_any_work(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(f"instances = ['ta001']\n{text}\n")
    with pytest.raises(InputError, match=cause):
        sweep("bad.toml")
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give a preset"),
        ("qiuck", "neither a preset"),
        ("quick --time-factor -1", "--time-factor: should be greater than 0"),
        ("quick --workers 0", "--workers"),
        ("quick --instances ta999", "ta999"),
        ("quick --time-limit 1 --iterations 1", "one budget"),
    ],
)
def test_bad_flags_exit_with_2(capsys, arguments, cause):
    with pytest.raises(SystemExit) as stopped:
        main(["sweep", *arguments.split()])
    assert stopped.value.code == 2
    assert cause in capsys.readouterr().err


def test_a_users_own_sweep_toml_is_not_overwritten(tmp_path):
    (tmp_path / "sweep.toml").write_text("instances = ['ta001']  # mine\n")
    with pytest.raises(InputError, match="would overwrite"):
        sweep("sweep.toml", out=".")
    assert (tmp_path / "sweep.toml").read_text().endswith("# mine\n")
