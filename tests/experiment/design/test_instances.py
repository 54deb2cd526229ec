from pathlib import Path

import pytest

from dabo_dist import InputError, Instance, Objective, load, read_runs, sweep
from dabo_dist.experiment.merge import merge
from dabo_dist.results import deferred, read_instances, read_shops
from dabo_dist.results.audit import audit

TIMES = [[5, 3], [2, 6], [4, 4]]
SETUPS = [[0, 1, 2], [2, 0, 1], [1, 0.5, 0]]


def test_every_objective_of_a_full_shop_is_stored_in_its_units_and_survives_a_merge(fill):
    shop = Instance(
        TIMES, "shop", release=[0, 1, 2], due=[9, 9, 30], weights=[1, 0.5, 2], setups=SETUPS
    )
    fill(instances=shop, algorithms="neh", objectives=list(Objective), flow="blocking", out="a")
    runs = read_runs("a")
    # In the file's order the jobs end at 8, 15 and 20.
    assert dict(runs.select("objective", "value").rows()) == {
        "makespan": 20,
        "flowtime": 40,
        "tardiness": 6,
        "weighted_flowtime": 51,
        "weighted_tardiness": 3,
    }
    assert set(runs["instance_digest"]) == {shop.with_flow("blocking").problem_digest}
    merge(["a"], "b")
    assert audit("b").faults == {}
    assert fill("b")[1] == 0


def test_shops_with_equal_times_and_one_name_are_different_instances(fill):
    shops = [Instance(TIMES, due=[day, 9, 9]) for day in (1, 2, 2)]
    design, ran = fill(instances=shops, algorithms="neh", objectives="tardiness", out="out")
    assert ran == len({each.name for each in design.instances.values()}) == 2
    assert fill("out")[1] == 0


def test_an_instance_whose_numbers_have_changed_is_named(fill):
    fill(instances=Instance(TIMES, "line"), algorithms="neh", out="out")
    design, ran = fill(
        instances=Instance(TIMES, "line", due=[1, 2, 3]), algorithms="neh", out="out"
    )
    assert ran == 1
    assert "line: its numbers differ" in design.notes[0]


def test_a_flow_makes_other_runs_with_their_own_best_known_values(fill):
    study = {"instances": "ta001", "algorithms": "neh", "out": "out"}
    assert [fill(**study, flow=flow)[1] for flow in (None, "free", "no-wait")] == [1, 0, 1]
    assert read_runs("out").select("flow", "best_known").rows() == [
        ("free", 1278),
        ("no-wait", 1486),
    ]
    assert fill("out")[0].flow == "no-wait"


def test_tardiness_without_due_dates_is_refused_before_any_work():
    with pytest.raises(InputError, match="needs due dates, and ta001 and 1 more have none"):
        sweep(instances="tt_0.2_0.2_50_10_1,ta001,sdst10_ta001", objectives="cmax,tardiness")
    assert not Path("results").exists()


def test_runs_on_one_instance_and_objective_share_their_problem(design_of):
    design = design_of(
        instances="sdst10_ta001", algorithms="neh,ig", objectives="cmax,tft", seeds=2
    )
    problems = [design.task(run).problem for run in design.runs().to_dicts()]
    assert len(set(map(id, problems))) == 2
    assert problems[0].setups is problems[-1].setups


@pytest.fixture
def generated(monkeypatch):
    names, generate = [], deferred.setup_instance
    monkeypatch.setattr(
        deferred, "setup_instance", lambda name: names.append(name) or generate(name)
    )
    return names


def test_planning_the_setup_benchmarks_generates_only_a_small_one(design_of, generated):
    assert design_of(instances="setups", algorithms="neh").runs().height == 480
    assert generated == ["sdst125_ta030"]


@pytest.mark.parametrize("flow", [None, "blocking"])
def test_a_setup_benchmark_is_stored_by_name_and_a_rerun_does_not_generate_it(
    fill, generated, flow
):
    study = {"instances": ["sdst10_ta001", "sdst50_ta041"], "algorithms": "neh", "flow": flow}
    fill(**study, out="out")
    assert not Path("out/inputs/setups").exists()
    assert read_shops("out")["setups"].all()
    assert audit("out").faults == {}
    generated.clear()
    assert fill(**study, out="out")[1] == fill("out")[1] == 0
    assert "sdst50_ta041" not in generated
    assert fill(**study | {"instances": load("sdst50_ta041")}, out="out")[1] == 0
    assert not Path("out/inputs/setups").exists()


def test_a_config_takes_reading_options_for_all_its_files_and_for_one(design_of):
    Path("square.txt").write_text("2 2\n1 2\n3 4\n")
    Path("other.txt").write_text("2 2\n5 6\n7 8\n")
    config = Path("study.toml")
    config.write_text('instances = ["square.txt"]')
    with pytest.raises(InputError, match="as the key `layout`"):
        design_of(config)
    config.write_text(
        'layout = "jobs"\n'
        'instances = ["square.txt", "ta001", { file = "other.txt", layout = "machines" }]'
    )
    square, _, other = design_of(config).instances.values()
    assert (square.times.tolist(), other.times.tolist()) == ([[1, 2], [3, 4]], [[5, 7], [6, 8]])


def test_a_real_shop_is_stored_whole_with_its_queues(fill):
    times = [[5, None], [2, 6], [4, 0]]
    shop = Instance(times, "shop", closed=[[[1, 2.5]], []], parallel=[2, None], lines=2)
    fill(instances=shop, algorithms="neh", first="3", out="a")
    (run,) = read_runs("a").to_dicts()
    assert (run["sequence"], run["order_only"]) == ([3, 1, 2], True)
    assert run["queues"] == [[[3], [1], [2], []], []]
    merge(["a"], "b")
    assert audit("b").faults == {}
    assert list(read_instances("b")) == [shop.changed(first=[2]).problem_digest]


@pytest.mark.parametrize("name", ["ta001", "sdst10_ta001"])
def test_shop_options_reach_benchmarks_and_do_not_outlast_their_sweep(fill, design_of, name):
    design, _ = fill(instances=name, algorithms="neh", lines=2, out="a")
    assert list(design.instances) == [load(name, lines=2).problem_digest]
    assert list(design_of("a").instances) == list(design.instances)
    assert list(design_of("a", instances=name).instances) == [load(name).problem_digest]
