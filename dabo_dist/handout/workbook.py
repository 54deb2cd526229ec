"""The workbook to hand out: all operations, a summary, the jobs, and a list for each machine."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, time

from dabo_dist.formats.reading import OtherColumn
from dabo_dist.formats.words.vocabulary import fold, words_of
from dabo_dist.handout.facts import TITLES, Handout, JobLine
from dabo_dist.handout.machines import Machine
from dabo_dist.handout.printer import Cell, Column, Printer, plain
from dabo_dist.problem import Flow, Operation
from dabo_dist.problem.floor import Visit
from dabo_dist.wording import counted, one_line

_DAY = "ddd dd mmm"
_MOST_OWN_COLUMNS = 4  # on a machine's sheet
_CUSTOMER = re.compile("cust|client|kund|klient|klant|musteri|клиент|заказчик|客")


def as_workbook(handout: Handout) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        printer = Printer(book, handout.instance.name, handout.about_time)
        printer.table("Schedule", "all operations", _operations(handout))
        printer.summary(_summary(handout), _notes(handout))
        printer.table("Jobs", "jobs in order", _jobs(handout), _late_rows(handout.jobs))
        for number, machine in enumerate(handout.machines, 1):
            jobs = [handout.jobs[stop.place] for stop in machine.stops]
            columns, name = _machine_list(handout, machine, jobs), _sheet_name(number, machine.name)
            printer.table(
                name, machine.name, columns, _late_rows(jobs), _new_days(handout, machine)
            )
    return content.getvalue()


def _span(handout: Handout, ticks: int | None) -> Cell:
    instance = handout.instance
    if ticks is None:
        return Cell("")
    if not instance.clock:
        return Cell(instance.in_units(ticks))
    if ticks < 0:  # Excel shows a negative duration as ####.
        return plain(instance.format_time(ticks))
    per_day = 1440 if instance.clock == "h:mm" else 86400
    return Cell(instance.in_units(ticks) / per_day, instance.clock.replace("h", "[h]"))


def _moment(handout: Handout, ticks: int | None, day: str = "ddd yyyy-mm-dd") -> Cell:
    if ticks is None or not handout.start:
        return _span(handout, ticks)
    return Cell(handout.moment(ticks), f"{day} hh:mm{':ss' * handout.shows_seconds}".strip())


def _values(heading: str, values: Iterable[str | float | datetime]) -> Column:
    return Column(heading, [plain(value) for value in values])


def _spans(handout: Handout, heading: str, ticks: Iterable[int | None]) -> Column:
    heading += f" ({handout.unit})" if handout.unit else ""
    return Column(heading, [_span(handout, each) for each in ticks])


def _moments(
    handout: Handout, heading: str, ticks: Sequence[int | None], days: Sequence[datetime] = ()
) -> Column:
    """A moment on its row's own day, of `days`, shows only the time."""
    if not handout.start:
        return _spans(handout, heading, ticks)
    cells = []
    for row, at in enumerate(ticks):
        is_today = at is not None and days and handout.moment(at).date() == days[row].date()
        cells.append(_moment(handout, at, "" if is_today else _DAY))
    return Column(heading, cells)


def _waits(handout: Handout, heading: str, ticks: Iterable[int | None]) -> Column:
    if not (handout.reading and handout.reading.unit):
        return _spans(handout, heading, ticks)
    return _values(heading, ("" if each is None else handout.format_wait(each) for each in ticks))


def _due(handout: Handout, jobs: Sequence[JobLine]) -> list[Column]:
    if handout.instance.due is None:
        return []
    due = _moments(handout, "Due by", [job.due for job in jobs])
    for row, job in enumerate(jobs):
        if job.due is not None and (day := handout.due_day(job.due)):
            due.cells[row] = Cell(day, _DAY)
    return [due, _waits(handout, "Late by", (job.late_by or None for job in jobs))]


def _late_rows(jobs: Sequence[JobLine]) -> set[int]:
    return {row for row, job in enumerate(jobs, 1) if job.late_by}


def _operations(handout: Handout) -> list[Column]:
    """Programs read this sheet, so its first seven columns are the same for every shop."""
    operations = handout.schedule.operations
    columns = [
        _values(name, (operation[at] for operation in operations))
        for at, name in enumerate(Operation._fields[:5])
    ]
    visits = [visit for job in handout.jobs for visit in job.visits]
    for name in ("start", "end"):
        columns.append(Column(name, [_span(handout, getattr(visit, name)) for visit in visits]))
    if turns := handout.turns:
        columns.append(_values("turn", (turns.get((o.job, o.machine), "") for o in operations)))
    return columns


def _who(jobs: Sequence[JobLine], own: Iterable[OtherColumn]) -> list[Column]:
    return [
        _values("Position", range(1, len(jobs) + 1)),
        _values("Job", (job.name for job in jobs)),
        *(_values(heading, (cells[job.job - 1] for job in jobs)) for heading, cells in own),
    ]


def _jobs(handout: Handout) -> list[Column]:
    jobs = handout.jobs
    columns = _who(jobs, handout.reading.other_columns if handout.reading else ())
    columns.append(_moments(handout, "Start", [job.start for job in jobs]))
    columns.append(_moments(handout, "End", [job.end for job in jobs]))
    columns += _due(handout, jobs)
    if handout.instance.due is not None:
        early = (None if job.lateness is None or job.late_by else -job.lateness for job in jobs)
        columns.append(_waits(handout, "Early by", early))
    return columns


def _machine_list(handout: Handout, machine: Machine, jobs: list[JobLine]) -> list[Column]:
    instance, visits = handout.instance, [stop.visit for stop in machine.stops]
    days, columns = _days(handout, machine), _who(jobs, _for_the_floor(handout))
    if days:
        columns.insert(0, Column("Day", [Cell(day, _DAY) for day in days]))
    columns += _setups(handout, visits, days)
    columns.append(_moments(handout, "Start", [visit.start for visit in visits], days))
    columns.append(_moments(handout, "End", [visit.end for visit in visits], days))
    times = (int(instance.times[job.job - 1, machine.step]) for job in jobs)
    columns.append(_spans(handout, "Time", times))
    if instance.flow == Flow.BLOCKING:
        columns.append(_spans(handout, "Blocked", (v.leave - v.end or None for v in visits)))
    return columns + _due(handout, jobs)


def _setups(handout: Handout, visits: list[Visit], days: list[datetime]) -> list[Column]:
    if not any(visit.setup for visit in visits):
        return []
    latest = [handout.setup_start(visit) if visit.setup else None for visit in visits]
    return [
        _moments(handout, "Set up from", latest, days),
        _spans(handout, "Setup", (visit.setup or None for visit in visits)),
    ]


def _days(handout: Handout, machine: Machine) -> list[datetime]:
    """The day on which each of its jobs starts, if there are clock times."""
    stops = machine.stops if handout.start else []
    return [datetime.combine(handout.moment(stop.visit.start), time()) for stop in stops]


def _for_the_floor(handout: Handout) -> list[OtherColumn]:
    """A few of the planner's own columns, among them the customer and the quantity."""

    def says(column: OtherColumn, kind: str) -> bool:
        return any(word.is_a(kind) and not word.is_a("loose") for word in words_of(column.heading))

    def is_needed(column: OtherColumn) -> bool:
        return says(column, "quantity") or bool(_CUSTOMER.search(fold(column.heading)))

    own = list(handout.reading.other_columns if handout.reading else ())
    if handout.instance.due is not None:  # The list has a column of its own for them.
        own = [column for column in own if not says(column, "due")]
    chosen = sorted(own, key=is_needed, reverse=True)[:_MOST_OWN_COLUMNS]
    return [column for column in own if column in chosen]


def _new_days(handout: Handout, machine: Machine) -> set[int]:
    days = _days(handout, machine)
    return {row + 1 for row in range(1, len(days)) if days[row] != days[row - 1]}


def _summary(handout: Handout) -> list[tuple[str, Cell, str]]:
    """Rows of a label, a value and a remark."""
    instance, machines = handout.instance, sum(not each.is_unlimited for each in handout.machines)
    steps = f"at {counted(len(handout.use), 'step')}" * bool(handout.turns)
    rows = [("Jobs", plain(instance.jobs), ""), ("Machines", plain(machines), steps)]
    if instance.flow != Flow.FREE:
        rows.append(("Flow", plain(instance.flow), ""))
    if handout.start:
        rows.append(("Start", _moment(handout, 0), ""))
        rows.append(("Last job ends", _moment(handout, handout.end), ""))
    for goal, ticks in handout.totals.items():
        value = Cell(instance.in_units(ticks, goal)) if goal.weighted else _span(handout, ticks)
        remarks = [handout.format_total(goal).partition(" ")[2]]
        remarks += ["the objective", handout.standing] if goal == handout.objective else []
        rows.append((TITLES[goal], value, "; ".join(filter(None, remarks))))
    if instance.due is not None:
        marked = "shaded and in bold in the lists" if handout.late_jobs else ""
        rows.append(("Late jobs", plain(len(handout.late_jobs)), marked))
    return rows + _use(handout)


def _use(handout: Handout) -> list[tuple[str, Cell, str]]:
    rows = [("", Cell(""), "")]
    if handout.bottleneck:
        rows.append(("Bottleneck", plain(handout.bottleneck), "the step with the highest use"))
    for step, use in handout.use.items():
        name = handout.step_names[step]
        rows.append((name, Cell(use, "0%"), "of its open time is used, until the last job ends"))
    return rows


def _notes(handout: Handout) -> list[str]:
    reading, notes = handout.reading, [handout.about_time, *handout.advice]
    notes += [f"Warning: {warning}" for warning in (reading.warnings if reading else ())]
    if reading and reading.notes:
        notes += ["", "How the file was read:", *(f"· {note}" for note in reading.notes)]
    return notes


def _sheet_name(number: int, name: str) -> str:
    """Excel allows 31 UTF-16 units and few signs. The number keeps equal names apart."""
    text = f"{number} " + re.sub(r"[\[\]:*?/\\]", " ", one_line(name))
    return text.encode("utf-16-le")[:62].decode("utf-16-le", "ignore").rstrip("' ")
