"""The data of one flow shop."""

import hashlib
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dabo_dist import hooks
from dabo_dist.errors import InputError
from dabo_dist.problem.calendar import NO_SPANS, Spans, merged
from dabo_dist.problem.extras import for_each_job, frozen, narrowed, setup_tables
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_TICKS
from dabo_dist.problem.objective import Goal
from dabo_dist.problem.problem import NO_DUE_DATE, Problem
from dabo_dist.problem.steps import check_machine_count, closed_spans, count_of, parallel_counts
from dabo_dist.problem.table import (
    exact_times,
    holds_durations,
    names_of,
    rows_of,
    take_out_skips,
    whole_ticks,
    with_holes_missing,
)
from dabo_dist.problem.ticks import TOO_HEAVY, TOO_LARGE, to_ticks

# How durations were written. Values count the last field: seconds, or the "mm" of "h:mm".
Clock = Literal["h:mm:ss", "h:mm"]

_EXTRAS = ("release", "due", "weights", "setups")


class Instance:
    """Processing times, a row for each job and a column for each machine.

    `times` is a list of rows, a NumPy array, or a Polars or pandas frame. A frame's headings name
    the machines, and its index or its column of text names the jobs.

    `release`, `due` and `weights` have a number for each job. `setups[machine][before][after]` is
    the time that a machine needs between two jobs; one table serves every machine. `flow` is
    "free", "blocking" or "no-wait".

    A time of None is a step that the job does not visit. For each step, `closed` has the spans
    [from, to) in which it does no work, and `parallel` its number of identical machines, or None
    for as many as are needed. `lines` counts identical copies of the whole shop.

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
        closed: Any = None,
        parallel: Any = None,
        lines: int = 1,
    ) -> None:
        if hasattr(type(times), "columns") and hasattr(type(times), "dtypes"):
            times, frame_jobs, frame_machines = hooks.split_frame(times, machine_names is not None)
            times = with_holes_missing(times)
            job_names = frame_jobs if job_names is None else job_names
            machine_names = frame_machines if machine_names is None else machine_names
        rows = rows_of(times)
        self.name = str(name)
        self.jobs, self.machines = len(rows), len(rows[0])
        self.job_names = names_of(job_names, self.jobs, "job", prefix="")
        self.machine_names = names_of(machine_names, self.machines, "machine", prefix="M")
        self.skipped = take_out_skips(rows, self.job_names)
        self.closed: tuple[Spans, ...] | None = None
        self.hours: Any = None  # What `load` made `closed` from.
        self.first: tuple[int, ...] = ()
        durations = holds_durations(rows)
        self.clock: Clock | None = "h:mm:ss" if durations else clock
        ticks = whole_ticks(rows) or to_ticks(exact_times(rows, self.job_names, self.machine_names))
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
        if closed is not None:
            self._close(closed)
        self._arrange(flow, parallel, lines)

    @classmethod
    def from_ticks(
        cls,
        ticks: Any,
        scale: int = 1,
        name: str = "instance",
        *,
        weight_scale: int = 1,
        first: Iterable[int] = (),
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
        return instance.changed(first=first)

    def renamed(self, name: str) -> "Instance":
        return self._twin(name=name)

    def with_flow(self, flow: str) -> "Instance":
        return self.changed(flow=flow)

    def changed(self, **changes: Any) -> "Instance":
        """With another `flow`, `closed`, `parallel` or `lines`, or the jobs (from 0) `first`."""
        twin = self._twin(first=tuple(map(int, changes.pop("first", self.first))))
        if len(set(twin.first) & set(range(self.jobs))) < len(twin.first):
            raise InputError("the jobs that come first must be different jobs of the shop")
        if "closed" in changes:
            twin._close(changes.pop("closed"))
        twin._arrange(
            **{"flow": self.flow, "parallel": self.parallel, "lines": self.lines} | changes
        )
        return twin

    def problem(self, objective: str | Goal) -> Problem:
        """What a solver is told."""
        try:
            goal = Goal.parse(objective)
            return Problem(
                self.times,
                goal.first,
                second=goal.objectives[1] if len(goal.objectives) > 1 else None,
                is_front=goal.is_front,
                flow=self.flow,
                skipped=self.skipped,
                closed=self.closed,
                parallel=self.parallel,
                lines=self.lines,
                first=self.first,
                **self._extras(),
            )
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def rows(self) -> list[list[int | None]]:
        """The times in ticks, with None where a job skips a step."""
        times = self.times if self.skipped is None else np.ma.array(self.times, mask=self.skipped)
        return list(times.tolist())

    def machine_name(self, step: int, machine: int | None) -> str:
        """Such as "CNC", "CNC 2" or "CNC 2, line 1", for one of a step's machines, from 0."""
        name, count = self.machine_names[step], self.parallel[step] if self.parallel else 1
        if machine is None or count is None:
            return name
        line, unit = divmod(machine, count)
        if count > 1:  # The number goes before a unit: "Oven 2 (min)".
            name = re.sub(r"( ?[(\[][\w./]+[)\]])?$", rf" {unit + 1}\1", name, count=1)
        return name + f", line {line + 1}" * (self.lines > 1)

    @cached_property
    def digest(self) -> str:
        """Identifies the times, whatever the names, the file's layout and the other data."""
        times, scale = self.times, self.scale
        while scale > 1 and not (times % 10).any():
            times, scale = times // 10, scale // 10
        text = " ".join(map(str, [self.jobs, self.machines, *times.ravel().tolist()]))
        if scale != 1:
            text += f" /{scale}"
        if self.skipped is not None:
            text += f" skips {np.flatnonzero(self.skipped).tolist()}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def problem_digest(self) -> str:
        """Identifies all the numbers and the flow. For a plain shop it equals `digest`."""
        rest = self._extras_digest
        if self.parallel or self.lines > 1 or self.first:
            rest += f" {self.parallel} {self.lines} {self.first}"
        if self.flow == Flow.FREE and not rest:
            return self.digest
        text = f"{self.digest} {self.flow} {rest}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def value_scale(self, objective: str) -> int:
        """How many ticks of that objective's value make one of the user's units."""
        return self.scale * (self.weight_scale if Goal.parse(objective).first.weighted else 1)

    def in_units(self, ticks: int, objective: str = "makespan") -> int | float:
        """A time, or an objective's value, in the user's units."""
        scale = self.value_scale(objective)
        return int(ticks) if scale == 1 else int(ticks) / scale

    def format_value(self, ticks: int, objective: str) -> str:
        """An objective's value. A weighted sum is no duration, so it is shown as a number."""
        if Goal.parse(objective).first.weighted:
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

    def _twin(self, **changes: object) -> "Instance":
        twin = object.__new__(Instance)
        twin.__dict__.update(self.__dict__, **changes)
        return twin

    def _arrange(self, flow: str, parallel: Any, lines: Any) -> None:
        self.flow = Flow.parse(flow)
        self.parallel = parallel_counts(parallel, self.machine_names)
        self.lines = count_of(lines, "the number of lines")
        check_machine_count(self.parallel or [1] * self.machines, self.lines)
        if self.flow == Flow.NO_WAIT and self.closed:
            raise InputError(
                "no-wait does not combine with closed time (shifts): a job would wait in each pause"
            )
        if self.flow != Flow.FREE and self.parallel:
            raise InputError(f"{self.flow} flow does not combine with parallel machines")

    def _close(self, closed: Any) -> None:
        closed = [()] * self.machines if closed is None else closed
        numbers, splits = closed_spans(closed, self.machine_names)
        if numbers.durations and self.clock != "h:mm:ss":
            raise InputError("closed and the times must both be durations, or both numbers")
        factor = max(1, numbers.scale // self.scale)
        spans = tuple(map(merged, np.split(numbers.ticks(self.scale * factor), splits)))
        self.closed, self.hours = spans if any(map(len, spans)) else None, None
        self.rounded |= numbers.places > MAX_DECIMALS
        self.__dict__.pop("_extras_digest", None)
        self._check_range(int(self.times.sum()), factor)
        if factor > 1 and self.closed:
            self._refine_scale(factor)

    def _refine_scale(self, factor: int) -> None:
        self.scale, self.times = self.scale * factor, frozen(self.times * factor)
        if self.release is not None:
            self.release = frozen(self.release * factor)
        if self.setups is not None:
            self.setups = frozen(narrowed(self.setups.astype(np.int64) * factor))
        if self.due is not None:
            in_range = self.due < NO_DUE_DATE // factor
            self.due = frozen(np.where(in_range, self.due * factor, NO_DUE_DATE))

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
        closed = {f"closed {step}": spans for step, spans in enumerate(self.closed or ())}
        if not (extras := self._extras() | closed):
            return ""
        digest = hashlib.sha256(f"{self.scale} {self.weight_scale}".encode())
        for key, array in extras.items():
            # Setups are kept in the narrowest type that holds them, so equal ones have equal bytes.
            stored = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
            digest.update(f" {key} {array.itemsize} ".encode() + stored.tobytes())
        return digest.hexdigest()

    def _check_range(self, total_time: int, factor: int = 1) -> None:
        """No value may overflow 64 bits in any order, once there are `factor` ticks to each."""
        latest = total_time
        if self.release is not None:
            latest += int(self.release.max())
        if self.setups is not None:
            latest += sum(self.setups.max(axis=(0, 1)).tolist())
        if self.due is not None:
            latest -= min(0, int(self.due.min()))
        latest = latest * factor + max(
            int(spans.max(initial=0)) for spans in self.closed or [NO_SPANS]
        )
        weight = 0 if self.weights is None else sum(self.weights.tolist())
        if max(self.jobs, weight) * max(1, latest) >= MAX_TICKS:
            raise InputError(TOO_LARGE if weight <= self.jobs else TOO_HEAVY)

    def _reduce_scale(self) -> None:
        """Keeps one form for equal numbers, so that 1.50 and 1.5 have the same digest."""
        if not self.closed and self.release is self.due is self.setups is None:
            while self.scale > 1 and not (self.times % 10).any():
                self.times, self.scale = self.times // 10, self.scale // 10
                self.times.flags.writeable = False


def _exact_text(ticks: int, scale: int) -> str:
    whole, part = divmod(abs(int(ticks)), scale)
    digits = f"{whole}.{str(scale + part)[1:].rstrip('0')}" if part else str(whole)
    return "-" + digits if ticks < 0 else digits
