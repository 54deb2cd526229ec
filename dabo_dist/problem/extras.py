"""Checks a shop's releases, due dates, weights and setups, and turns them into whole numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_TICKS, check_setups_size
from dabo_dist.problem.problem import NO_DUE_DATE
from dabo_dist.problem.ticks import TOO_LARGE, Time, decimal_places, exact_time, scaled


@dataclass(frozen=True)
class Numbers:
    """An array of exact numbers. Each distinct one is kept once, as setups come in millions."""

    distinct: list[Time | None]  # None is a missing due date.
    picks: NDArray[np.integer[Any]]  # For each entry, its place in `distinct`.
    durations: bool

    @property
    def places(self) -> int:
        return max((decimal_places(each) for each in self.distinct if each), default=0)

    @property
    def scale(self) -> int:
        return int(10 ** min(self.places, MAX_DECIMALS))

    def ticks(self, scale: int, narrow: bool = False) -> NDArray[Any]:
        whole = [None if each is None else scaled(each, scale) for each in self.distinct]
        if any(abs(each or 0) >= MAX_TICKS for each in whole):
            raise InputError(TOO_LARGE)
        table = np.array([NO_DUE_DATE if each is None else each for each in whole], np.int64)
        return frozen((narrowed(table) if narrow else table)[self.picks])


def narrowed(ticks: NDArray[np.int64]) -> NDArray[Any]:
    return ticks.astype(np.min_scalar_type(ticks.max())) if ticks.max() < 2**32 else ticks


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def _is_duration(value: object) -> bool:
    return isinstance(value, timedelta | np.timedelta64)


def are_durations(given: Sequence[object], exact: Sequence[Time | None], what: str) -> bool:
    kinds = {_is_duration(value) for value, number in zip(given, exact, strict=True) if number}
    if len(kinds) > 1:
        raise InputError(f"{what} mixes durations with plain numbers, whose unit is unknown")
    return True in kinds


def for_each_job(given: Any, what: str, job_names: Sequence[str]) -> Numbers | None:
    """Only `due` may be negative (the job is late already) or None (the job has no due date)."""
    if given is None:
        return None
    unordered = isinstance(given, str | bytes | Mapping | set | frozenset)
    if unordered or not hasattr(given, "__len__") or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{what} must be a list with a number for each job")
    if len(given) != len(job_names):
        raise InputError(f"{what} has {len(given)} numbers for {len(job_names)} jobs")
    values = list(given)
    exact: list[Time | None] = []
    for job, value in zip(job_names, values, strict=True):
        try:
            if what == "weights" and _is_duration(value):
                raise InputError("a duration is not a weight")
            is_due = what == "due"
            exact.append(None if is_due and value is None else exact_time(value, signed=is_due))
        except InputError as error:
            cause = str(error).replace("the time", "the number")
            raise InputError(f"{what} of job {job}: {cause}") from None
    return Numbers(exact, np.arange(len(exact)), are_durations(values, exact, what))


def setup_tables(given: Any, jobs: int, machines: int) -> Numbers | None:
    """One table for each machine, or one for all. No job follows itself, so diagonals become 0."""
    if given is None:
        return None
    check_setups_size(jobs, machines)
    wanted = f"setups must be one table of {jobs} x {jobs} jobs, or {machines} such tables"
    try:
        tables = np.array(given)
    except ValueError:
        raise InputError(f"{wanted}, but its rows differ in length") from None
    if tables.shape not in ((jobs, jobs), (machines, jobs, jobs)):
        raise InputError(f"{wanted}, not an array of shape {tables.shape}")
    if tables.dtype.kind not in "iufmO":
        raise InputError("setups must be numbers")
    tables[..., range(jobs), range(jobs)] = 0
    distinct: list[Any]
    if tables.dtype.kind in "iu" and 0 <= tables.min() <= tables.max() < 2**10:
        distinct, picks = list(range(int(tables.max()) + 1)), tables
    elif tables.dtype.kind == "O":
        distinct, picks = tables.ravel().tolist(), np.arange(tables.size).reshape(tables.shape)
    else:
        unique, picks = np.unique(tables, return_inverse=True)
        distinct, picks = list(unique), picks.reshape(tables.shape)
    try:
        exact: list[Time | None] = [exact_time(value) for value in distinct]
    except InputError as error:
        raise InputError(f"setups: {error}") from None
    picks = np.broadcast_to(picks, (machines, jobs, jobs))
    return Numbers(exact, picks, are_durations(distinct, exact, "setups"))
