"""The data of one flow shop."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.extras import for_each_job, setup_tables
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_TICKS, check_size
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.problem import NO_DUE_DATE, Problem
from dabo_dist.problem.ticks import TOO_HEAVY, TOO_LARGE, Ticks, Time, exact_time, to_ticks

# How durations were written. Values count the last field: seconds, or the "mm" of "h:mm".
Clock = Literal["h:mm:ss", "h:mm"]

_EXTRAS = ("release", "due", "weights", "setups")
_SHAPE = "times must be a table with a row for each job and a column for each machine"


class Instance:
    """Processing times, a row for each job and a column for each machine.

    `times` is a list of rows, a NumPy array, or a Polars or pandas frame. A frame's headings name
    the machines, and its index or its column of text names the jobs.

    `release`, `due` and `weights` have a number for each job. `setups[machine][before][after]` is
    the time that a machine needs between two jobs; one table serves every machine. `flow` is
    "free", "blocking" or "no-wait".

    The attributes hold whole ticks, `scale` of them to the user's unit (`weight_scale` for the
    weights), so decimals are solved exactly. Numbers with more decimals than fit (nine at most) are
    rounded, and `rounded` says so.
    """

    def __init__(
        self,
        times: Any,
        name: str = "instance",
        *,
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        clock: Clock | None = None,
        release: Any = None,
        due: Any = None,
        weights: Any = None,
        setups: Any = None,
        flow: str = "free",
    ) -> None:
        if hasattr(type(times), "columns") and hasattr(type(times), "dtypes"):
            # The one import against the direction: a frame has headings, as a sheet does.
            from dabo_dist.formats.sheets.frames import split_frame

            times, frame_jobs, frame_machines = split_frame(times, machine_names is not None)
            job_names = frame_jobs if job_names is None else job_names
            machine_names = frame_machines if machine_names is None else machine_names
        rows = _rows_of(times)
        self.name = str(name)
        self.jobs, self.machines = len(rows), len(rows[0])
        self.job_names = _names(job_names, self.jobs, "job", prefix="")
        self.machine_names = _names(machine_names, self.machines, "machine", prefix="M")
        self.flow = Flow.parse(flow)
        durations = _are_durations(rows)
        self.clock: Clock | None = "h:mm:ss" if durations else clock
        ticks = _whole_ticks(rows) or to_ticks(self._exact_times(rows))
        timed = {
            "release": for_each_job(release, "release", self.job_names),
            "due": for_each_job(due, "due", self.job_names),
            "setups": setup_tables(setups, self.jobs, self.machines),
        }
        for what, numbers in timed.items():
            if numbers and any(numbers.distinct) and numbers.durations != durations:
                raise InputError(f"{what} and the times must both be durations, or both numbers")
        self.scale = max([ticks.scale, *(each.scale for each in timed.values() if each)])
        self.release, self.due, self.setups = (
            numbers.ticks(self.scale, narrow=what == "setups") if numbers else None
            for what, numbers in timed.items()
        )
        weighing = for_each_job(weights, "weights", self.job_names)
        self.weight_scale = weighing.scale if weighing else 1
        self.weights = weighing.ticks(self.weight_scale) if weighing else None
        self.rounded = ticks.rounded or any(
            each.places > MAX_DECIMALS for each in (*timed.values(), weighing) if each
        )
        self._check_range(sum(map(sum, ticks.rows)) * (self.scale // ticks.scale))
        self.times: NDArray[np.int64] = np.array(ticks.rows, np.int64) * (self.scale // ticks.scale)
        self.times.flags.writeable = False
        self._reduce_scale()

    @classmethod
    def from_ticks(
        cls,
        ticks: Any,
        scale: int = 1,
        name: str = "instance",
        *,
        weight_scale: int = 1,
        **rest: Any,
    ) -> "Instance":
        """Rebuilds an instance from its stored attributes; the digests are the same."""
        if rest.get("due") is not None:
            rest["due"] = [None if due == NO_DUE_DATE else due for due in rest["due"]]
        instance = cls(ticks, name, **rest)
        scales = [10**places for places in range(MAX_DECIMALS + 1)]
        if instance.scale * instance.weight_scale != 1 or not {scale, weight_scale} <= {*scales}:
            raise InputError("ticks must be whole, and their scale a power of ten")
        instance.scale, instance.weight_scale = int(scale), int(weight_scale)
        instance._reduce_scale()
        return instance

    def renamed(self, name: str) -> "Instance":
        return self._twin(name=name)

    def with_flow(self, flow: str) -> "Instance":
        return self._twin(flow=Flow.parse(flow))

    def problem(self, objective: str) -> Problem:
        """What a solver is told."""
        try:
            return Problem(self.times, Objective.parse(objective), flow=self.flow, **self._extras())
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @cached_property
    def digest(self) -> str:
        """Identifies the times, whatever the names, the file's layout and the other data."""
        times, scale = self.times, self.scale
        while scale > 1 and not (times % 10).any():
            times, scale = times // 10, scale // 10
        text = " ".join(map(str, [self.jobs, self.machines, *times.ravel().tolist()]))
        if scale != 1:
            text += f" /{scale}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def problem_digest(self) -> str:
        """Identifies all the numbers and the flow. For a plain shop it equals `digest`."""
        if self.flow == Flow.FREE and not self._extras_digest:
            return self.digest
        text = f"{self.digest} {self.flow} {self._extras_digest}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def value_scale(self, objective: str) -> int:
        """How many ticks of that objective's value make one of the user's units."""
        return self.scale * (self.weight_scale if Objective.parse(objective).weighted else 1)

    def in_units(self, ticks: int, objective: str = "makespan") -> int | float:
        """A time, or an objective's value, in the user's units."""
        scale = self.value_scale(objective)
        return int(ticks) if scale == 1 else int(ticks) / scale

    def format_value(self, ticks: int, objective: str) -> str:
        """An objective's value. A weighted sum is no duration, so it is shown as a number."""
        if Objective.parse(objective).weighted:
            return _exact_text(ticks, self.value_scale(objective))
        return self.format_time(ticks)

    def format_number(self, ticks: int) -> str:
        """`ticks` in the user's units, with every digit exact."""
        return _exact_text(ticks, self.scale)

    def format_time(self, ticks: int) -> str:
        """`ticks` as the user wrote times: a number, or a duration such as 1:30:00."""
        if self.clock is None:
            return self.format_number(ticks)
        if ticks < 0:
            return "-" + self.format_time(-ticks)
        sixties, rest = divmod(int(ticks), 60 * self.scale)
        last = ("0" if rest < 10 * self.scale else "") + self.format_number(rest)
        if self.clock == "h:mm":
            return f"{sixties}:{last}"
        return f"{sixties // 60}:{sixties % 60:02}:{last}"

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.jobs} jobs, {self.machines} machines>"

    def _exact_times(self, rows: Sequence[Sequence[object]]) -> list[list[Time]]:
        exact: list[list[Time]] = []
        for job, row in zip(self.job_names, rows, strict=True):
            exact.append([])
            for machine, value in zip(self.machine_names, row, strict=True):
                try:
                    exact[-1].append(exact_time(value))
                except InputError as error:
                    raise InputError(f"job {job}, machine {machine}: {error}") from None
        return exact

    def _twin(self, **changes: object) -> "Instance":
        twin = object.__new__(Instance)
        twin.__dict__.update(self.__dict__, **changes)
        return twin

    def _extras(self) -> dict[str, Any]:
        """The optional arrays, without releases, setups and weights that change nothing."""
        extras = {key: array for key in _EXTRAS if (array := getattr(self, key)) is not None}
        neutral = {"release": 0, "setups": 0, "weights": 1 if self.weight_scale == 1 else -1}
        return {
            key: array
            for key, array in extras.items()
            if key not in neutral or (array != neutral[key]).any()
        }

    @cached_property
    def _extras_digest(self) -> str:
        if not (extras := self._extras()):
            return ""
        digest = hashlib.sha256(f"{self.scale} {self.weight_scale}".encode())
        for key, array in extras.items():
            # Setups are kept in the narrowest type that holds them, so equal ones have equal bytes.
            stored = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
            digest.update(f" {key} {array.itemsize} ".encode() + stored.tobytes())
        return digest.hexdigest()

    def _check_range(self, total_time: int) -> None:
        """No objective's value may overflow 64 bits, whatever the order."""
        latest = total_time
        if self.release is not None:
            latest += int(self.release.max())
        if self.setups is not None:
            latest += sum(self.setups.max(axis=(0, 1)).tolist())
        if self.due is not None:
            latest -= min(0, int(self.due.min()))
        weight = 0 if self.weights is None else sum(self.weights.tolist())
        if max(self.jobs, weight) * max(1, latest) >= MAX_TICKS:
            raise InputError(TOO_LARGE if weight <= self.jobs else TOO_HEAVY)

    def _reduce_scale(self) -> None:
        """Keeps one form for equal numbers, so that 1.50 and 1.5 have the same digest."""
        if self.release is self.due is self.setups is None:
            while self.scale > 1 and not (self.times % 10).any():
                self.times, self.scale = self.times // 10, self.scale // 10
                self.times.flags.writeable = False


def _exact_text(ticks: int, scale: int) -> str:
    whole, part = divmod(abs(int(ticks)), scale)
    digits = f"{whole}.{str(scale + part)[1:].rstrip('0')}" if part else str(whole)
    return "-" + digits if ticks < 0 else digits


def _rows_of(times: Any) -> list[list[Any]]:
    if isinstance(times, np.ndarray):
        if times.ndim != 2:
            raise InputError(f"{_SHAPE}, not an array of {times.ndim} dimensions")
        check_size(*times.shape)
        if np.ma.is_masked(times):
            return list(times.tolist())
        # tolist() would widen float32 and strip the unit from durations.
        if times.dtype.kind in "iu" or times.dtype == np.float64:
            return list(times.tolist())
        return [list(row) for row in np.asarray(times)]
    if not _is_list(times) or not all(map(_is_list, times)):
        hint = "; load() reads names and files" if isinstance(times, str) else ""
        raise InputError(_SHAPE + hint)
    width = len(next(iter(times), ()))
    check_size(len(times), width)
    for number, row in enumerate(times, 1):
        if len(row) != width:
            raise InputError(f"job {number} has {len(row)} times, but job 1 has {width}")
    return [list(row) for row in times]


def _is_list(value: object) -> bool:
    unfit = isinstance(value, str | bytes | Mapping | set | frozenset)
    return not unfit and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _are_durations(rows: list[list[Any]]) -> bool:
    kinds = {type(value) for row in rows for value in row}
    durations = {kind for kind in kinds if issubclass(kind, timedelta | np.timedelta64)}
    if durations and any(
        type(value) not in durations and isinstance(value, int | float | np.number) and value != 0
        for row in rows
        for value in row
    ):
        raise InputError("the times mix durations with plain numbers, whose unit is unknown")
    return bool(durations)


def _whole_ticks(rows: list[list[Any]]) -> Ticks | None:
    """The quick way for the usual case, Python integers that are all valid."""
    if {type(value) for row in rows for value in row} != {int} or min(map(min, rows)) < 0:
        return None
    if len(rows) * sum(map(sum, rows)) >= MAX_TICKS:
        raise InputError(TOO_LARGE)
    return Ticks(rows, scale=1, rounded=False)


def _names(given: Iterable[object] | None, count: int, what: str, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if isinstance(given, str):
        raise InputError(f"{what}_names must be a list of names, not one string")
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"there are {len(names)} {what} names for {count} {what}s")
    return names
