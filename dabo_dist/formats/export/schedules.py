"""Writes each operation's start and end as CSV, xlsx or JSON."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.writing import SCHEDULE_SUFFIXES, write_whole
from dabo_dist.problem import Operation, Schedule


def save_schedule(schedule: Schedule, path: str | Path) -> None:
    path = Path(path)
    writers = {".csv": _as_csv, ".xlsx": _as_workbook, ".json": _as_json}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a schedule's file must end in {', '.join(SCHEDULE_SUFFIXES)}")
    write_whole(path, writers[path.suffix.lower()](schedule))


def _as_json(schedule: Schedule) -> bytes:
    document = {
        "instance": schedule.instance.name,
        "makespan": schedule.makespan,
        "flowtime": schedule.flowtime,
        "sequence": schedule.sequence,
        "operations": [operation._asdict() for operation in schedule.operations],
    }
    return (json.dumps(document, indent=1) + "\n").encode()


def _as_csv(schedule: Schedule) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(Operation._fields)
    for operation, start, end in _with_ticks(schedule):
        names = [_inert(cell) if isinstance(cell, str) else cell for cell in operation[:-2]]
        writer.writerow([*names, *map(schedule.instance.format_time, (start, end))])
    # Without the mark, Excel reads names in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _inert(name: str) -> str:
    """CSV has no types, so an apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _as_workbook(schedule: Schedule) -> bytes:
    from xlsxwriter import Workbook

    instance = schedule.instance
    buffer = io.BytesIO()
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with Workbook(buffer, plain) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        # A spreadsheet counts durations in days.
        per_day = {None: 1, "h:mm": 1440, "h:mm:ss": 86400}[instance.clock]
        clock = book.add_format(
            {"num_format": instance.clock.replace("h", "[h]")} if instance.clock else {}
        )
        sheet = book.add_worksheet("Schedule")
        sheet.write_row(0, 0, Operation._fields, bold)
        for row, operation in enumerate(schedule.operations, 1):
            for column, value in enumerate(operation[:-2]):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, text)
                else:
                    sheet.write_number(row, column, value)
            sheet.write_row(row, 5, (operation.start / per_day, operation.end / per_day), clock)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(schedule.operations), len(Operation._fields) - 1)
        sheet.set_column(0, 6, 12)
        for column, names in ((2, instance.job_names), (4, instance.machine_names)):
            sheet.set_column(column, column, min(60, max(16, *(len(name) + 2 for name in names))))
    return buffer.getvalue()


def _with_ticks(schedule: Schedule) -> Iterator[tuple[Operation, int, int]]:
    starts = (start for row in schedule.start_ticks for start in row)
    ends = (end for row in schedule.end_ticks for end in row)
    return zip(schedule.operations, starts, ends, strict=True)
