"""What the docs of release 2ff1429 name is still there, and can be called in the same way."""

import json
from pathlib import Path

import pytest

import dabo_dist
from dabo_dist import InputError, Instance, Objective, Schedule, SolverError, solve
from dabo_dist.cli.main import main
from dabo_dist.runner.registry import resolve_algorithm

TIMES = [[5, 3], [2, 6], [4, 4]]
NAMES = "InputError Instance Objective Result Run Schedule SolverError load read_runs solve sweep"
OPERATION = ("position", "job", "job_name", "machine", "machine_name", "start", "end")
RESULT = """value sequence schedule optimal lower_bound best_known rpd cpu_s wall_s time_to_best_s
    evaluations trace interrupted instance objective algorithm params seed"""
INSTANCE = "name jobs machines job_names machine_names times scale rounded digest"
SOLVE_JSON = """instance instance_digest jobs machines machine_names notes objective algorithm
    params seed value makespan flowtime sequence sequence_names optimal lower_bound best_known rpd
    file_order_value neh_value cpu_s wall_s time_to_best_s evaluations interrupted"""


def pinned(name):
    return dict(json.loads(Path(__file__).with_name(f"{name}.json").read_text()))


def lacking(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


def dabo(*arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return ending.value.code


def test_the_public_names_remain():
    assert set(NAMES.split()) <= set(dabo_dist.__all__)
    assert not lacking(dabo_dist, NAMES)
    assert callable(dabo_dist.sweep)
    assert callable(dabo_dist.solve)
    assert issubclass(InputError, ValueError)
    assert issubclass(SolverError, RuntimeError)
    assert (Objective.MAKESPAN, Objective.FLOWTIME) == ("makespan", "flowtime")


@pytest.mark.parametrize(("name", "released"), pinned("signatures").items())
def test_a_released_call_still_binds_with_the_same_defaults(observe, name, released):
    now = observe.signatures()[name]
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    defaults = {argument: default for argument, kind, default in now if "VAR" not in kind}
    for argument, _, default in released:
        assert defaults.pop(argument) == default, argument
    assert None not in defaults.values(), "a new argument needs a default"


@pytest.mark.parametrize(("name", "released"), pinned("commands").items())
def test_a_released_command_keeps_its_flags_and_needs_no_new_ones(observe, name, released):
    now = observe.commands()[name]
    for flag, was in released.items():
        assert now[flag]["takes_value"] == was["takes_value"], flag
    needed = [flag for flag in now if now[flag]["required"]]
    assert all(flag in released and released[flag]["required"] for flag in needed)


@pytest.mark.parametrize(("name", "released"), pinned("parameters").items())
def test_an_algorithm_takes_its_released_parameters(name, released):
    assert released.items() <= resolve_algorithm(name, released).params.items()


def test_instances_and_schedules_keep_their_attributes():
    instance = Instance(TIMES)
    schedule = Schedule(instance, (1, 2, 3))
    assert not lacking(instance, INSTANCE)
    assert instance.digest == "45f5b2d9b88c7fe3"
    assert (schedule.instance, schedule.sequence) == (instance, (1, 2, 3))
    assert (schedule.makespan, schedule.flowtime) == (18, 40)
    assert schedule.job_names == ("1", "2", "3")
    assert schedule.operations[0]._fields == OPERATION


@pytest.mark.slow
def test_a_result_and_its_progress_keep_their_attributes():
    seen = []
    result = solve(dabo_dist.load("ta021"), algorithm="ig", time_limit=0.2, on_progress=seen.append)
    assert not lacking(result, RESULT)
    assert not lacking(seen[0], "value lower_bound elapsed_s fraction")


@pytest.mark.slow
def test_a_sweeps_result_keeps_its_attributes(tmp_path):
    result = dabo_dist.sweep(instances="ta001", algorithms="neh", out=tmp_path, dry_run=True)
    assert not lacking(result, "folder report planned reused ran failed")


def test_solve_keeps_its_json_fields_and_its_schedules_columns(tmp_path, capsys):
    order = ",".join(map(str, range(1, 21)))
    for name in ("plan.csv", "plan.json"):
        code = dabo("solve", "ta001", "--sequence", order, "--json", "--schedule", tmp_path / name)
        assert not code
        assert set(SOLVE_JSON.split()) <= json.loads(capsys.readouterr().out).keys()
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").split()[0] == ",".join(OPERATION)
    document = json.loads((tmp_path / "plan.json").read_text())
    assert {"instance", "makespan", "flowtime", "sequence", "operations"} <= document.keys()
    assert tuple(document["operations"][0]) == OPERATION


def test_bad_input_exits_with_2():
    assert dabo("solve", "no-such-instance") == 2
