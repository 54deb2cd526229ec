"""The table of times as Python users give it: its rows, its skipped steps and its names."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.limits import MAX_TICKS, check_size
from dabo_dist.problem.ticks import TOO_LARGE, Ticks, Time, exact_time

_SHAPE = "times must be a table with a row for each job and a column for each machine"


def rows_of(times: Any) -> list[list[Any]]:
    if isinstance(times, np.ndarray):
        if times.ndim != 2:
            raise InputError(f"{_SHAPE}, not an array of {times.ndim} dimensions")
        check_size(*times.shape)
        if np.ma.is_masked(times):
            return with_holes_missing(times.tolist())
        # tolist() would widen float32 and strip the unit from durations.
        if times.dtype.kind in "iu" or times.dtype == np.float64:
            return list(times.tolist())
        return [list(row) for row in np.asarray(times)]
    if not is_list(times) or not all(map(is_list, times)):
        hint = "; load() reads names and files" if isinstance(times, str) else ""
        raise InputError(_SHAPE + hint)
    width = len(next(iter(times), ()))
    check_size(len(times), width)
    for number, row in enumerate(times, 1):
        if len(row) != width:
            raise InputError(f"job {number} has {len(row)} times, but job 1 has {width}")
    return [list(row) for row in times]


def is_list(value: object) -> bool:
    unfit = isinstance(value, str | bytes | Mapping | set | frozenset)
    return not unfit and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def holds_durations(rows: list[list[Any]]) -> bool:
    kinds = {type(value) for row in rows for value in row}
    durations = {kind for kind in kinds if issubclass(kind, timedelta | np.timedelta64)}
    if durations and any(
        type(value) not in durations and isinstance(value, int | float | np.number) and value != 0
        for row in rows
        for value in row
    ):
        raise InputError("the times mix durations with plain numbers, whose unit is unknown")
    return bool(durations)


def whole_ticks(rows: list[list[Any]]) -> Ticks | None:
    """The quick way for the usual case, Python integers that are all valid."""
    if {type(value) for row in rows for value in row} != {int} or min(map(min, rows)) < 0:
        return None
    if len(rows) * sum(map(sum, rows)) >= MAX_TICKS:
        raise InputError(TOO_LARGE)
    return Ticks(rows, scale=1, rounded=False)


def names_of(given: Iterable[object] | None, count: int, what: str, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if isinstance(given, str):
        raise InputError(f"{what}_names must be a list of names, not one string")
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"there are {len(names)} {what} names for {count} {what}s")
    return names


def with_holes_missing(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    """A hole in a frame or a masked array may be a mistake, so it is no skipped step."""
    return [[math.nan if value is None else value for value in row] for row in rows]


def take_out_skips(rows: list[list[Any]], job_names: Sequence[str]) -> NDArray[np.bool_] | None:
    """Where the rows have None, which becomes 0 in them."""
    if not any(value is None for row in rows for value in row):
        return None
    skipped = np.array([[value is None for value in row] for row in rows])
    if (idle := skipped.all(axis=1)).any():
        raise InputError(f"job {job_names[int(idle.argmax())]} visits no machine: leave it out")
    for job, step in np.argwhere(skipped).tolist():
        rows[job][step] = 0
    skipped.flags.writeable = False
    return skipped


def exact_times(
    rows: Sequence[Sequence[object]], job_names: Sequence[str], machine_names: Sequence[str]
) -> list[list[Time]]:
    exact: list[list[Time]] = []
    for job, row in zip(job_names, rows, strict=True):
        exact.append([])
        for machine, value in zip(machine_names, row, strict=True):
            try:
                exact[-1].append(exact_time(value))
            except InputError as error:
                raise InputError(f"job {job}, machine {machine}: {error}") from None
    return exact
