"""What the docs of each release name is still there, and can be called in the same way."""

import json

import pytest

import dabo_dist
from dabo_dist import InputError, Instance, Objective, Schedule, SolverError
from dabo_dist.cli.main import main
from dabo_dist.runner.registry import resolve_algorithm

OPERATION = ("position", "job", "job_name", "machine", "machine_name", "start", "end")


def dabo(*arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return ending.value.code


@pytest.fixture(scope="module")
def names(observe):
    return observe.names()


@pytest.mark.slow
def test_a_released_name_remains(names, pinned_names):
    thing, released = pinned_names
    assert not set(released) - set(names[thing]), thing


def test_the_public_names_keep_their_kinds():
    assert all(callable(getattr(dabo_dist, name)) for name in dabo_dist.__all__)
    assert issubclass(InputError, ValueError)
    assert issubclass(SolverError, RuntimeError)
    assert (Objective.MAKESPAN, Objective.FLOWTIME) == ("makespan", "flowtime")


def test_a_released_call_still_binds_with_the_same_defaults(observe, pinned_signatures):
    name, released = pinned_signatures
    now = observe.signature(name)
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional, name
    defaults = {argument: default for argument, kind, default in now if "VAR" not in kind}
    for argument, _, default in released:
        assert defaults.pop(argument) == default, (name, argument)
    assert None not in defaults.values(), f"a new argument of {name} needs a default"


def test_a_released_command_keeps_its_flags_and_needs_no_new_ones(observe, pinned_commands):
    name, released = pinned_commands
    now = observe.commands()[name]
    for flag, was in released.items():
        assert now[flag]["takes_value"] == was["takes_value"], (name, flag)
    needed = [flag for flag in now if now[flag]["required"]]
    assert all(flag in released and released[flag]["required"] for flag in needed), name


def test_an_algorithm_takes_its_released_parameters(pinned_parameters):
    name, released = pinned_parameters
    assert released.items() <= resolve_algorithm(name, released).params.items()


def test_instances_and_schedules_keep_their_values():
    instance = Instance([[5, 3], [2, 6], [4, 4]])
    schedule = Schedule(instance, (1, 2, 3))
    assert instance.digest == instance.problem_digest == "45f5b2d9b88c7fe3"
    assert (schedule.instance, schedule.sequence) == (instance, (1, 2, 3))
    assert (schedule.makespan, schedule.flowtime, schedule.value("flowtime")) == (18, 40, 40)
    assert schedule.job_names == ("1", "2", "3")
    assert schedule.operations[0]._fields == OPERATION


def test_a_written_schedule_keeps_its_columns(tmp_path):
    order = ",".join(map(str, range(1, 21)))
    for name in ("plan.csv", "plan.json"):
        assert not dabo("solve", "ta001", "--sequence", order, "--schedule", tmp_path / name)
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").split()[0] == ",".join(OPERATION)
    document = json.loads((tmp_path / "plan.json").read_text())
    assert {"instance", "makespan", "flowtime", "sequence", "operations"} <= document.keys()
    assert tuple(document["operations"][0]) == OPERATION


def test_bad_input_exits_with_2():
    assert dabo("solve", "no-such-instance") == 2
