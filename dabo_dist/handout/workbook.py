"""The workbook to hand out: all operations, a summary, the jobs, and a list for each machine."""

import io
import math
import re
import textwrap
from collections.abc import Container, Iterable, Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from dabo_dist.handout.facts import NO_BREAKS, TITLES, Handout, shown_width
from dabo_dist.problem import Flow, Operation
from dabo_dist.wording import one_line

_WIDEST_COLUMN = 30
_PORTRAIT_WIDTH = 95  # In letters, as are the widths of columns.
_SUMMARY_WIDTHS = (22, 22, 51)
_LINE_HEIGHT = 15
_MOST_LINES = 12
_LATE_LOOK = {"bold": True, "bg_color": "#fde0dd"}  # Bold shows on a printer without colour too.
_HEADING_LOOK = {"bold": True, "bg_color": "#e7e9ec", "text_wrap": True}
_ROW_LOOK = {"bottom": 1, "bottom_color": "#c8c8c8", "valign": "top"}


class _Cell(NamedTuple):
    value: str | float | datetime
    number_format: str = "General"


class _Column(NamedTuple):
    heading: str
    cells: list[_Cell]


def as_workbook(handout: Handout) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, handout)
        writer.table("Schedule", "all operations", _operations(handout))
        writer.summary(_summary(handout), _notes(handout))
        late = {job.position for job in handout.late_jobs}
        writer.table("Jobs", "jobs in order", _jobs(handout), late)
        for machine, name in enumerate(handout.instance.machine_names):
            writer.table(_sheet_name(machine, name), name, _machine_list(handout, machine), late)
    return content.getvalue()


def _plain(value: str | float | datetime) -> _Cell:
    if isinstance(value, datetime):
        if value.year <= 1900:  # A spreadsheet has no such dates.
            return _Cell(str(value), "@")
        return _Cell(value, "yyyy-mm-dd" if value.time() == time() else "yyyy-mm-dd hh:mm")
    if isinstance(value, str) or not abs(value) < 1e15:  # It keeps 15 digits of a number.
        return _Cell(str(value), "@")
    return _Cell(value, "0" if isinstance(value, int) else "General")


def _span(handout: Handout, ticks: int | None) -> _Cell:
    instance = handout.instance
    if ticks is None:
        return _Cell("")
    if not instance.clock:
        return _Cell(instance.in_units(ticks))
    if ticks < 0:  # Excel shows a negative duration as ####.
        return _plain(instance.format_time(ticks))
    per_day = 1440 if instance.clock == "h:mm" else 86400
    return _Cell(instance.in_units(ticks) / per_day, instance.clock.replace("h", "[h]"))


def _moment(handout: Handout, ticks: int | None) -> _Cell:
    if ticks is None or not handout.start:
        return _span(handout, ticks)
    return _Cell(handout.moment(ticks), "yyyy-mm-dd hh:mm" + ":ss" * handout.shows_seconds)


def _values(heading: str, values: Iterable[str | float | datetime]) -> _Column:
    return _Column(heading, [_plain(value) for value in values])


def _spans(handout: Handout, heading: str, ticks: Iterable[int | None]) -> _Column:
    heading += f" ({handout.unit})" if handout.unit else ""
    return _Column(heading, [_span(handout, each) for each in ticks])


def _moments(handout: Handout, heading: str, ticks: Iterable[int | None]) -> _Column:
    if not handout.start:
        return _spans(handout, heading, ticks)
    return _Column(heading, [_moment(handout, each) for each in ticks])


def _operations(handout: Handout) -> list[_Column]:
    """Programs read this sheet, so its columns are the same for every shop and option."""
    schedule = handout.schedule
    columns = [
        _values(name, (operation[at] for operation in schedule.operations))
        for at, name in enumerate(Operation._fields[:5])
    ]
    for name, rows in (("start", schedule.start_ticks), ("end", schedule.end_ticks)):
        columns.append(_Column(name, [_span(handout, ticks) for row in rows for ticks in row]))
    return columns


def _order(handout: Handout) -> list[_Column]:
    return [
        _values("Position", (job.position for job in handout.jobs)),
        _values("Job", (job.name for job in handout.jobs)),
    ]


def _jobs(handout: Handout) -> list[_Column]:
    jobs, columns = handout.jobs, _order(handout)
    for heading, cells in handout.reading.other_columns if handout.reading else ():
        columns.append(_values(heading, (cells[job.job - 1] for job in jobs)))
    columns.append(_moments(handout, "Start", (job.start for job in jobs)))
    columns.append(_moments(handout, "End", (job.end for job in jobs)))
    if handout.instance.due is not None:
        early = (None if job.lateness is None or job.late_by else -job.lateness for job in jobs)
        columns.append(_moments(handout, "Due by", (job.due for job in jobs)))
        columns.append(_spans(handout, "Late by", (job.late_by or None for job in jobs)))
        columns.append(_spans(handout, "Early by", early))
    return columns


def _machine_list(handout: Handout, machine: int) -> list[_Column]:
    visits, columns = [handout.visit(job, machine) for job in handout.jobs], _order(handout)
    if handout.instance.setups is not None:
        latest = (visit.start - visit.setup if visit.setup else None for visit in visits)
        columns.append(_moments(handout, "Set up from", latest))
        columns.append(_spans(handout, "Setup", (visit.setup or None for visit in visits)))
    columns.append(_moments(handout, "Start", (visit.start for visit in visits)))
    columns.append(_moments(handout, "End", (visit.end for visit in visits)))
    columns.append(_spans(handout, "Time", (visit.end - visit.start for visit in visits)))
    if handout.instance.flow == Flow.BLOCKING:
        columns.append(_spans(handout, "Blocked", (visit.blocked or None for visit in visits)))
    if handout.instance.due is not None:
        columns.append(_spans(handout, "Job late by", (j.late_by or None for j in handout.jobs)))
    return columns


def _summary(handout: Handout) -> list[tuple[str, _Cell, str]]:
    """Rows of a label, a value and a remark."""
    instance = handout.instance
    rows = [("Jobs", _plain(instance.jobs), ""), ("Machines", _plain(instance.machines), "")]
    if instance.flow != Flow.FREE:
        rows.append(("Flow", _plain(instance.flow), ""))
    if handout.start:
        rows.append(("Start", _moment(handout, 0), ""))
        rows.append(("Last job ends", _moment(handout, handout.jobs[-1].end), ""))
    for goal, ticks in handout.totals.items():
        value = _Cell(instance.in_units(ticks, goal)) if goal.weighted else _span(handout, ticks)
        remarks = [None if goal.weighted else handout.unit]
        remarks += ["the objective", handout.standing] if goal == handout.objective else []
        rows.append((TITLES[goal], value, "; ".join(filter(None, remarks))))
    if instance.due is not None:
        marked = "shaded and in bold in the lists" if handout.late_jobs else ""
        rows.append(("Late jobs", _plain(len(handout.late_jobs)), marked))
    return rows


def _notes(handout: Handout) -> list[str]:
    notes = [NO_BREAKS, *handout.advice]
    if handout.reading and handout.reading.notes:
        notes += ["", "How the file was read:", *(f"· {note}" for note in handout.reading.notes)]
    return notes


def _sheet_name(machine: int, name: str) -> str:
    """Excel allows 31 UTF-16 units and few signs. The number keeps equal names apart."""
    text = f"{machine + 1} " + re.sub(r"[\[\]:*?/\\]", " ", one_line(name))
    return text.encode("utf-16-le")[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _width(cell: _Cell) -> int:
    if isinstance(cell.value, str):
        return shown_width(cell.value)
    if cell.number_format in ("General", "0"):
        return len(str(cell.value))
    return len(cell.number_format)


def _line_count(text: str, width: int) -> int:
    text = text[: _MOST_LINES * width]
    wrapped = sum(len(textwrap.wrap(line, max(1, width))) for line in text.splitlines())
    return min(_MOST_LINES, max(1, wrapped, math.ceil(shown_width(text) / max(1, width))))


class _Writer:
    def __init__(self, book: Any, handout: Handout) -> None:
        self._book, self._name = book, handout.instance.name
        self._formats: dict[tuple[Any, ...], Any] = {}

    def table(
        self, name: str, title: str, columns: Sequence[_Column], late_rows: Container[int] = ()
    ) -> None:
        sheet, widths = self._sheet(name, title), []
        lines: dict[int, int] = {}  # Not every program makes a row as high as its wrapped text.
        for at, (heading, cells) in enumerate(columns):
            is_text = any(isinstance(cell.value, str) and cell.value for cell in cells)
            side = {"align": "left", "indent": 1} if is_text else {"align": "right"}
            # A heading wraps before its unit.
            widest_part = max(map(shown_width, re.split(r" (?=\()", heading)))
            width = min(_WIDEST_COLUMN, max(widest_part, *map(_width, set(cells))))
            widths.append(width + 3)
            sheet.set_column(at, at, widths[-1])
            look = _ROW_LOOK | side | {"text_wrap": width == _WIDEST_COLUMN}
            late_look = look | _LATE_LOOK
            self._write(sheet, 0, at, _plain(heading), look | _HEADING_LOOK)
            # The spare line is for the filter's buttons.
            lines[0] = max(lines.get(0, 0), 1 + _line_count(heading, width))
            for row, cell in enumerate(cells, 1):
                self._write(sheet, row, at, cell, late_look if row in late_rows else look)
                if look["text_wrap"]:
                    lines[row] = max(lines.get(row, 0), _line_count(str(cell.value), width))
        for row, count in lines.items():
            sheet.set_row(row, _LINE_HEIGHT * count)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
        sheet.repeat_rows(0)
        if sum(widths) > _PORTRAIT_WIDTH:
            sheet.set_landscape()

    def summary(self, rows: list[tuple[str, _Cell, str]], notes: list[str]) -> None:
        sheet = self._sheet("Summary", "summary")
        for at, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(at, at, width)
        self._write(sheet, 0, 0, _plain(self._name), {"bold": True, "font_size": 14})
        for row, (label, value, remark) in enumerate(rows, 2):
            self._write(sheet, row, 0, _plain(label), _ROW_LOOK | {"bold": True})
            self._write(sheet, row, 1, value, _ROW_LOOK | {"align": "right"})
            self._write(sheet, row, 2, _plain(remark), _ROW_LOOK | {"align": "left", "indent": 1})
        for row, note in enumerate(notes, len(rows) + 3):
            sheet.merge_range(row, 0, row, 2, "")
            sheet.set_row(row, _LINE_HEIGHT * _line_count(note, _PORTRAIT_WIDTH))
            self._write(sheet, row, 0, _plain(note), {"text_wrap": True, "valign": "top"})

    def _sheet(self, name: str, title: str) -> Any:
        """A sheet that prints one page wide, under its title and over its page number."""
        sheet = self._book.add_worksheet(name)
        heading = f"{one_line(self._name)[:50]}: {one_line(title)[:60]}".replace("&", "&&")
        sheet.set_header(f"&L&B{heading}")
        sheet.set_footer(f"&L&8{NO_BREAKS}&R&8Page &P of &N")
        sheet.set_margins(0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: _Cell, look: dict[str, Any]) -> None:
        key = (cell.number_format, *look.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(look | {"num_format": cell.number_format})
        if cell.value == "":
            write = sheet.write_blank
        elif isinstance(cell.value, str):
            write = sheet.write_string  # Never `write`, which takes "=1" for a formula.
        else:
            write = sheet.write_datetime if isinstance(cell.value, datetime) else sheet.write_number
        write(row, column, cell.value, self._formats[key])
