"""Reads back what `dabo solve` wrote: a schedule in any format, or `FILE#N`, a front's point."""

import json
import os
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import decode, read_bytes
from dabo_dist.formats.grids.grid import Grid, listed
from dabo_dist.formats.grids.text import read_grid
from dabo_dist.formats.grids.workbooks import Workbook, is_workbook
from dabo_dist.problem import Instance, Objective, Operation, Schedule
from dabo_dist.problem.queues import Queues, renumbered
from dabo_dist.spreadsheet import inert

_COLUMNS = Operation._fields[:5]
_SAME_SHOP = "give the --parallel and --lines with which it was made"


@dataclass(frozen=True)
class Written:
    """Its jobs have the numbers of the day on which it was written, so they go by their names."""

    instance: Instance
    names: dict[int, str]  # In the schedule's order.
    queues: Queues | None
    unknown_machines: tuple[str, ...] = ()

    @cached_property
    def _numbers(self) -> dict[int, int | None]:
        """Each job's number in the instance. Only its old number tells namesakes apart."""
        names = [_plain(name) for name in self.instance.job_names]
        counts = Counter(names)
        only = {name: number for number, name in enumerate(names, 1) if counts[name] == 1}
        return {
            old: old if names[old - 1 : old] == [_plain(name)] else only.get(_plain(name))
            for old, name in self.names.items()
        }

    def jobs(self) -> list[str | int]:
        """The number of each job that the instance has, and the name of each other one."""
        return [self._numbers[old] or name for old, name in self.names.items()]

    def schedule(self) -> Schedule:
        numbers = {old: number for old, number in self._numbers.items() if number}
        if gone := [name for old, name in self.names.items() if old not in numbers]:
            raise InputError(
                f"the schedule has {listed(gone)}, which the shop lacks: "
                "--initial starts from a schedule whose jobs have changed"
            )
        queues = self.queues and renumbered(self.queues, lambda old: numbers.get(old, 0))
        counts = list(map(len, _machines(self.instance)))
        if self.unknown_machines or (queues and list(map(len, queues)) != counts):
            such = f", such as {self.unknown_machines[0]!r}" if self.unknown_machines else ""
            raise InputError(f"the schedule is for other machines{such}: {_SAME_SHOP}")
        return Schedule(self.instance, tuple(numbers.values()), queues)


def read_written(spec: str, instance: Instance) -> Written | None:
    """None if `spec` names no file, or one that only lists jobs."""
    path, point = os.path.expanduser(spec), None
    if not os.path.isfile(path) and "#" in path:
        path, _, point = path.rpartition("#")
    if spec in instance.job_names or not os.path.isfile(path):
        return None
    try:
        return _read(read_bytes(Path(path)), point, instance)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(f"{path} is not a schedule as `dabo solve` writes them") from None


def _read(data: bytes, point: str | None, instance: Instance) -> Written | None:
    text = "" if is_workbook(data) else decode(data)[0].lstrip()
    if text.startswith("{") and '"sequence"' in text:
        return _from_json(json.loads(text), point, instance)
    if point is not None:
        raise InputError("it holds no front: save one with --front FILE.json")
    if is_workbook(data):
        return _from_table(Workbook(data).read("Schedule")[0], instance)
    return _from_table(read_grid(text), instance) if "job_name" in text[:1000].lower() else None


def _from_json(document: dict[str, Any], point: str | None, instance: Instance) -> Written:
    if "operations" in document:
        names = {row["job"]: row["job_name"] for row in document["operations"]}
    else:
        names = dict(zip(document["sequence"], document["sequence_names"], strict=True))
    if point is not None:
        points = {str(at): each for at, each in enumerate(document.get("front") or (), 1)}
        if point not in points:
            choice = f"choose #1 to #{len(points)}" if points else "it holds no front"
            raise InputError(f"there is no point {point!r}: {choice}")
        document = points[point]
    queues = document.get("queues")
    order = {int(job): str(names[job]) for job in document["sequence"]}
    return Written(instance, order, renumbered(queues) if queues else None)


def _from_table(grid: Grid, instance: Instance) -> Written:
    """The column `position` gives the order, and `turn` each machine's own."""
    rows = sorted(_rows(grid), key=lambda row: _number(row, "position"))
    names = {int(_number(row, "job")): row["job_name"] for row in rows}
    queued = sorted((row for row in rows if row.get("turn")), key=lambda row: _number(row, "turn"))
    steps = [{_plain(name): list[int]() for name in step} for step in _machines(instance)]
    by_number, unknown = dict(enumerate(steps, 1)), []
    for row in queued:
        queues = by_number.get(int(_number(row, "machine")), {})
        if (queue := queues.get(_plain(row["machine_name"]))) is None:
            unknown.append(row["machine_name"])
        else:
            queue.append(int(_number(row, "job")))
    found = renumbered(step.values() for step in steps) if queued else None
    return Written(instance, names, found, tuple(unknown))


def _rows(grid: Grid) -> list[dict[str, str]]:
    """Each row's cells by their headings."""
    for at, top in enumerate(grid.rows):
        headings = [cell.lower() for cell in top.cells]
        if set(headings) >= set(_COLUMNS):
            return [dict(zip(headings, row.cells, strict=True)) for row in grid.rows[at + 1 :]]
    raise InputError(f"a written schedule has the columns {', '.join(_COLUMNS)}")


def _machines(instance: Instance) -> list[list[str]]:
    counts = instance.problem(Objective.MAKESPAN).machines_at
    return [
        [instance.machine_name(step, machine) for machine in range(count * instance.lines)]
        for step, count in enumerate(counts)
    ]


def _number(row: dict[str, str], heading: str) -> float:
    if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]+)?", cell := row[heading]):
        raise InputError(
            f"the job {row['job_name']!r} has {cell!r} as its {heading}: give a number"
        )
    return float(cell.replace(",", "."))


def _plain(name: str) -> str:
    """As it comes back from CSV."""
    return " ".join(inert(name).split())
