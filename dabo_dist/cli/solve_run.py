"""What `dabo solve` does with its flags: it checks them, reads, plans, prints and writes."""

import sys
from pathlib import Path
from typing import Any

from dabo_dist.cli import solve_output as output
from dabo_dist.cli.solve_plan import Plan
from dabo_dist.cli.solve_reading import read_and_show
from dabo_dist.cli.solve_search import search
from dabo_dist.errors import InputError
from dabo_dist.formats.loading import resolve_path
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sequences import leads, parse_sequence, starting_plan
from dabo_dist.formats.writing import GANTT_SUFFIXES, SCHEDULE_SUFFIXES, check_output
from dabo_dist.problem import Goal, Instance

_SETTINGS = ("algorithm", "seed", "time_limit", "time_factor", "iterations", "threads")


def run(flags: dict[str, Any]) -> Plan:
    goal = Goal.parse(flags["objective"], flags["then"])
    settings = {name: flags[name] for name in _SETTINGS if flags[name] is not None}
    settings |= {"params": _parameters(flags["param"])} if flags["param"] else {}
    _check_flags(flags, goal)
    files = _output_files(flags)
    reading = read_and_show(
        flags["instance"],
        ReadOptions.picked_from(flags),
        flags["flow"],
        save_to=flags["save_reading"],
        to_stderr=flags["as_json"],
    )
    plan = _plan(reading.instance, goal, flags, settings)
    try:
        if flags["as_json"]:
            print(output.as_json(plan, reading), flush=True)
        else:
            output.print_text(plan, reading)
    finally:
        # A reader that has gone (`| head`) must not cost the files.
        output.write_files(plan, reading, *files)
    output.print_warnings(reading, sys.stderr if flags["as_json"] else sys.stdout)
    return plan


def _check_flags(flags: dict[str, Any], goal: Goal) -> None:
    for name in (*_SETTINGS, "param", "then", "initial", "front"):
        if flags["sequence"] is not None and flags[name] is not None:
            flag = name.replace("_", "-")
            raise InputError(f"--sequence scores your order and searches for none: drop --{flag}")
    if flags["front"] and not goal.is_front:
        raise InputError("--front needs two objectives, as in --objective makespan+flowtime")


def _output_files(flags: dict[str, Any]) -> tuple[Path | None, Path | None, list[Path]]:
    """The schedule, the chart and the front, checked before the work.

    Today's schedule may replace that of `--initial`, but no other input.
    """
    names = (flags[name] or "" for name in ("instance", "sequence", "setups", "first"))
    taken = [resolve_path(each) for name in names for each in (name, name.rpartition("#")[0])]
    written: set[Path] = set()

    def checked(given: Path, *suffixes: str) -> Path:
        check_output(path := resolve_path(str(given)), suffixes, taken)
        if path.resolve() in written:
            raise InputError(f"{path} would be written twice: choose another name")
        written.add(path.resolve())
        return path

    return (
        flags["schedule"] and checked(flags["schedule"], *SCHEDULE_SUFFIXES),
        flags["gantt"] and checked(flags["gantt"], *GANTT_SUFFIXES),
        [checked(path, ".json", *GANTT_SUFFIXES) for path in flags["front"] or ()],
    )


def _plan(instance: Instance, goal: Goal, flags: dict[str, Any], settings: dict[str, Any]) -> Plan:
    for objective in goal.objectives:
        if objective.needs_due_dates and instance.due is None:
            raise InputError(
                f"{objective} needs due dates, and none were read: name their column with --due, "
                "and give --start if they are real dates"
            )
    if flags["sequence"] is None:
        initial = None if flags["initial"] is None else starting_plan(flags["initial"], instance)
        return search(instance, goal, initial, settings)
    schedule = parse_sequence(flags["sequence"], instance)
    if instance.first and not leads(schedule):
        raise InputError("the sequence does not begin with the jobs of --first")
    return Plan(schedule, goal.first)


def _parameters(pairs: list[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"--param takes KEY=VALUE, not {pair!r}")
        if parameters.setdefault(key, value) != value:
            raise InputError(f"--param gives {key} two values")
    return parameters
