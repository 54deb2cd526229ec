"""A schedule as a planner reads it. The terminal, the workbook and the chart share these facts."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from dabo_dist.formats.reading import Reading
from dabo_dist.formats.words.vocabulary import SECONDS_IN
from dabo_dist.handout.machines import Machine, machines_of, step_names, use_of_steps
from dabo_dist.handout.zeros import about_zeros
from dabo_dist.problem import Instance, Objective, Schedule
from dabo_dist.problem.calendar import Calendar
from dabo_dist.problem.floor import Visit
from dabo_dist.wording import counted

TITLES = {
    Objective.MAKESPAN: "Makespan",
    Objective.FLOWTIME: "Total flow time",
    Objective.TARDINESS: "Total tardiness",
    Objective.WEIGHTED_FLOWTIME: "Weighted flow time",
    Objective.WEIGHTED_TARDINESS: "Weighted tardiness",
}
_SHORT_UNITS = {"d": 86400, "h": 3600, "min": 60, "s": 1}


class JobLine(NamedTuple):
    """A job's way through the shop, in ticks. Its position and number count from 1."""

    position: int
    job: int
    name: str
    start: int
    end: int
    due: int | None
    visits: list[Visit]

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
    second: Objective | None = None  # of a front, or for ties

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @property
    def objectives(self) -> list[Objective]:
        return [self.objective, *filter(None, [self.second])]

    @cached_property
    def jobs(self) -> list[JobLine]:
        schedule, lines = self.schedule, []
        for at, (job, name) in enumerate(zip(schedule.sequence, schedule.job_names, strict=True)):
            visits, lateness = schedule.visits[at], schedule.lateness_ticks[at]
            due = None if lateness is None else visits[-1].end - lateness
            lines.append(JobLine(at + 1, job, name, visits[0].start, visits[-1].end, due, visits))
        return lines

    @cached_property
    def end(self) -> int:
        return max(job.end for job in self.jobs)

    @cached_property
    def late_jobs(self) -> list[JobLine]:
        """Those that are later come first."""
        return sorted((job for job in self.jobs if job.late_by), key=lambda job: -job.late_by)

    @cached_property
    def step_names(self) -> list[str]:
        return step_names(self.instance)

    @cached_property
    def machines(self) -> list[Machine]:
        return machines_of(self.schedule)

    @cached_property
    def turns(self) -> dict[tuple[int, int], int]:
        """By job and step, the job's place in its machine's queue, if any. All count from 1."""
        return {
            (job, step): turn
            for step, queues in enumerate(self.schedule.queues or (), 1)
            for queue in queues
            for turn, job in enumerate(queue, 1)
        }

    @cached_property
    def calendars(self) -> list[Calendar]:
        return self.instance.problem(Objective.MAKESPAN).calendars

    def setup_start(self, visit: Visit) -> int:
        """The latest moment at which the setup can begin."""
        calendar = self.calendars[visit.step]
        before = calendar.open_until(visit.start) - visit.setup
        return calendar.first_open(calendar.finish(0, before)) if visit.setup else visit.start

    @cached_property
    def use(self) -> dict[int, float]:
        """The share of each limited step's open time in which it works, until the last job ends."""
        return use_of_steps(self.schedule, self.machines, self.end)

    @property
    def bottleneck(self) -> str:
        """The step with the highest use, or nothing if there is no other to compare it with."""
        if len(self.use) < 2:
            return ""
        return self.step_names[max(self.use, key=self.use.__getitem__)]

    @cached_property
    def totals(self) -> dict[Objective, int]:
        """The objective's value in ticks, then those of the others that this shop has data for."""
        others = [
            goal
            for goal in Objective
            if (self.instance.due is not None or not goal.needs_due_dates)
            and (self.instance.weights is not None or not goal.weighted)
        ]
        return {goal: self.schedule.ticks(goal) for goal in [*self.objectives, *others]}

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

    @cached_property
    def advice(self) -> list[str]:
        advice = []
        if self.late_jobs and not any(goal.needs_due_dates for goal in self.objectives):
            advice.append("--objective tardiness looks for the order with the least lateness.")
            if self.instance.weights is not None:
                advice.append("--objective weighted_tardiness also counts the jobs' weights.")
        if any(goal.weighted for goal in self.objectives) and self.instance.weights is None:
            advice.append("There are no weights, so each job counts as 1. --weight names a column.")
        if self.reading and self.reading.start and not self.start:
            advice.append("No clock times are shown: some would be before 1901 or after 9998.")
        is_users_file = self.reading and self.reading.preview
        return advice + (about_zeros(self.schedule) if is_users_file else [])

    @property
    def about_time(self) -> str:
        if self.instance.closed is None:
            return "Time runs without breaks: there are no shifts, nights or weekends."
        saving = " The clock does not change for daylight saving." if self.start else ""
        return f"Work pauses while a step is closed.{saving}"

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
        shown = [0, self.end, *(job.due or 0 for job in self.jobs)]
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
        moments = {at for job in self.jobs for each in job.visits for at in (each.start, each.end)}
        return any(self.moment(ticks).second for ticks in moments)

    def due_day(self, ticks: int) -> datetime | None:
        """The day at whose end a job is due, if it is due at midnight. A sheet gives it so."""
        if self.start and self.moment(ticks).time() == time():
            return self.moment(ticks) - timedelta(days=1)
        return None

    def format_moment(self, ticks: int) -> str:
        """A clock time if there is a start, and else the time since 0."""
        if not self.start:
            return self.instance.format_time(ticks)
        return self.moment(ticks).isoformat(" ", "seconds" if self.shows_seconds else "minutes")

    def format_total(self, goal: Objective) -> str:
        ticks = self.totals[goal]
        if goal.weighted:
            return self.instance.format_value(ticks, goal)
        text, wait = self.format_span(ticks), self.format_wait(ticks)
        return f"{text} ({wait})" if " d " in f"{wait} " and self.unit != "days" else text

    def format_span(self, ticks: int) -> str:
        return self.instance.format_time(ticks) + (f" {self.unit}" if self.unit else "")

    def format_wait(self, ticks: int) -> str:
        """Time on the clock in its two largest units, such as "11 d 13 h", if the unit is known."""
        seconds = round(ticks * self.tick_seconds) if self.reading and self.reading.unit else 0
        parts: list[str] = []
        for unit, length in _SHORT_UNITS.items():
            count, seconds = divmod(seconds, length)
            if count or parts:
                parts.append(f"{count} {unit}" if count else "")
        return " ".join(parts[:2]).strip() or self.format_span(ticks)
