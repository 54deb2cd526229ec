"""A schedule as a planner reads it. The terminal, the workbook and the chart share these facts."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from dabo_dist.formats.reading import SECONDS_IN, Reading
from dabo_dist.problem import Instance, Objective, Schedule
from dabo_dist.wording import counted

TITLES = {
    Objective.MAKESPAN: "Makespan",
    Objective.FLOWTIME: "Total flow time",
    Objective.TARDINESS: "Total tardiness",
    Objective.WEIGHTED_FLOWTIME: "Weighted flow time",
    Objective.WEIGHTED_TARDINESS: "Weighted tardiness",
}
NO_BREAKS = "Time runs without breaks: there are no shifts, nights or weekends."


def shown_width(text: str) -> int:
    """In letters, of which an East Asian character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


class Visit(NamedTuple):
    """A job on one machine, in ticks. The setup ends as the job starts."""

    setup: int
    start: int
    end: int
    blocked: int  # How long the finished job stays on the machine.


class JobLine(NamedTuple):
    """A job's way through the shop, in ticks. Its position and number count from 1."""

    position: int
    job: int
    name: str
    start: int
    end: int
    due: int | None

    @property
    def lateness(self) -> int | None:
        """Below 0 if the job is early."""
        return None if self.due is None else self.end - self.due

    @property
    def late_by(self) -> int:
        return max(0, self.lateness or 0)


@dataclass(frozen=True)
class Handout:
    schedule: Schedule
    objective: Objective = Objective.MAKESPAN
    standing: str = ""  # What is known of the objective's value, such as "proven optimal".
    reading: Reading | None = None

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @cached_property
    def jobs(self) -> list[JobLine]:
        schedule, lines = self.schedule, []
        for at, (job, name) in enumerate(zip(schedule.sequence, schedule.job_names, strict=True)):
            start, end = schedule.start_ticks[at][0], schedule.end_ticks[at][-1]
            lateness = schedule.lateness_ticks[at]
            due = None if lateness is None else end - lateness
            lines.append(JobLine(at + 1, job, name, start, end, due))
        return lines

    @cached_property
    def late_jobs(self) -> list[JobLine]:
        """Those that are later come first."""
        return sorted((job for job in self.jobs if job.late_by), key=lambda job: -job.late_by)

    def visit(self, job: JobLine, machine: int) -> Visit:
        schedule, at = self.schedule, job.position - 1
        end = schedule.end_ticks[at][machine]
        return Visit(
            schedule.setup_ticks[at][machine],
            schedule.start_ticks[at][machine],
            end,
            schedule.leave_ticks[at][machine] - end,
        )

    @cached_property
    def totals(self) -> dict[Objective, int]:
        """The objective's value in ticks, then those of the others that this shop has data for."""
        others = [
            goal
            for goal in Objective
            if (self.instance.due is not None or not goal.needs_due_dates)
            and (self.instance.weights is not None or not goal.weighted)
        ]
        return {goal: self.schedule.ticks(goal) for goal in [self.objective, *others]}

    @property
    def punctuality(self) -> str:
        """How many jobs are late, or nothing in a shop without due dates."""
        if self.instance.due is None:
            return ""
        if not (late := len(self.late_jobs)):
            return "No job is late"
        return (
            f"{late:,} of {counted(self.instance.jobs, 'job')} {'is' if late == 1 else 'are'} late"
        )

    @property
    def advice(self) -> list[str]:
        advice = []
        if self.late_jobs and not self.objective.needs_due_dates:
            advice.append("--objective tardiness looks for the order with the least lateness.")
            if self.instance.weights is not None:
                advice.append("--objective weighted_tardiness also counts the jobs' weights.")
        if self.objective.weighted and self.instance.weights is None:
            advice.append("There are no weights, so each job counts as 1. --weight names a column.")
        if self.reading and self.reading.start and not self.start:
            advice.append("No clock times are shown: some would be before 1901 or after 9998.")
        return advice

    @property
    def unit(self) -> str | None:
        """The unit to name beside numbers. Durations such as 1:30 need none."""
        return self.reading.unit if self.reading and not self.instance.clock else None

    @cached_property
    def tick_seconds(self) -> float:
        """Only for a file whose unit is known, as it is whenever there is a start."""
        assert self.reading
        assert self.reading.unit
        return SECONDS_IN[self.reading.unit] / self.instance.scale

    @cached_property
    def start(self) -> datetime | None:
        """The moment of time 0, if one was given and a spreadsheet can hold every date."""
        if not self.reading or not self.reading.start:
            return None
        start = self.reading.start.replace(tzinfo=None)
        shown = [0, self.jobs[-1].end, *(job.due or 0 for job in self.jobs)]
        first, last = ((datetime(year, 1, 1) - start).total_seconds() for year in (1901, 9999))
        fits = all(first <= ticks * self.tick_seconds < last for ticks in shown)
        return start if fits else None

    def moment(self, ticks: float) -> datetime:
        """The clock time, to the second. It needs a start."""
        assert self.start
        return self.start + timedelta(seconds=round(ticks * self.tick_seconds))

    @cached_property
    def shows_seconds(self) -> bool:
        """Whether any operation starts or ends off the full minute."""
        rows = (*self.schedule.start_ticks, *self.schedule.end_ticks)
        return any(self.moment(ticks).second for row in rows for ticks in row)

    def format_moment(self, ticks: int) -> str:
        """A clock time if there is a start, and else the time since 0."""
        if not self.start:
            return self.instance.format_time(ticks)
        return self.moment(ticks).isoformat(" ", "seconds" if self.shows_seconds else "minutes")

    def format_total(self, goal: Objective) -> str:
        ticks = self.totals[goal]
        return self.instance.format_value(ticks, goal) if goal.weighted else self.format_span(ticks)

    def format_span(self, ticks: int) -> str:
        return self.instance.format_time(ticks) + (f" {self.unit}" if self.unit else "")
