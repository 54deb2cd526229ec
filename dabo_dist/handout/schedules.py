"""Writes a schedule as CSV, JSON or a workbook, as the file's name says."""

import csv
import io
import json
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.writing import SCHEDULE_SUFFIXES, write_whole
from dabo_dist.handout.facts import Handout, JobLine
from dabo_dist.handout.workbook import as_workbook
from dabo_dist.problem import Flow, Operation
from dabo_dist.problem.floor import Visit
from dabo_dist.spreadsheet import inert


def save_schedule(handout: Handout, path: str | Path) -> None:
    path = Path(path)
    writers = {".csv": _as_csv, ".xlsx": as_workbook, ".json": _as_json}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: a schedule's file must end in {', '.join(SCHEDULE_SUFFIXES)}")
    write_whole(path, writers[path.suffix.lower()](handout))


def job_as_json(handout: Handout, job: JobLine) -> dict[str, Any]:
    instance = handout.instance
    times = {"start": job.start, "end": job.end, "due": job.due, "lateness": job.lateness}
    entry: dict[str, Any] = {"position": job.position, "job": job.job, "job_name": job.name}
    entry |= {key: None if at is None else instance.in_units(at) for key, at in times.items()}
    if handout.start:
        for key in ("start", "end", "due"):
            at = times[key]
            entry[f"{key}_at"] = None if at is None else handout.moment(at).isoformat()
    for key in _other_times(handout):
        by_step = {visit.step: instance.in_units(_time(visit, key)) for visit in job.visits}
        entry[key] = [by_step.get(step) for step in range(instance.machines)]
    return entry


def _other_times(handout: Handout) -> list[str]:
    """The times of a visit that only some shops have."""
    instance = handout.instance
    has = {"setup": instance.setups is not None, "blocked": instance.flow == Flow.BLOCKING}
    return [key for key in has if has[key]]


def _time(visit: Visit, key: str) -> int:
    return visit.leave - visit.end if key == "blocked" else int(getattr(visit, key))


def _as_json(handout: Handout) -> bytes:
    schedule, instance = handout.schedule, handout.instance
    document: dict[str, object] = {
        "instance": instance.name,
        **{str(goal): instance.in_units(ticks, goal) for goal, ticks in handout.totals.items()},
        "sequence": schedule.sequence,
        **({"queues": schedule.queues} if schedule.queues else {}),
        "operations": [operation._asdict() for operation in schedule.operations],
        "jobs": [job_as_json(handout, job) for job in handout.jobs],
    }
    return (json.dumps(document, indent=1) + "\n").encode()


def _as_csv(handout: Handout) -> bytes:
    """A program may count on seven columns, so only a newer option or kind of shop adds any."""
    show = handout.instance.format_time
    times = ["start", "end", *_other_times(handout)]
    lateness = ["due", "lateness"] if handout.objective.needs_due_dates else []
    moments = ["start", "end"] if handout.start else []
    turns = handout.turns
    extras = [*lateness, *(f"{key}_at" for key in moments), *["turn"] * bool(turns)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*Operation._fields[:5], *times, *extras])
    operations = iter(handout.schedule.operations)
    for job in handout.jobs:
        of_job = ["" if job.due is None else show(getattr(job, key)) for key in lateness]
        for visit in job.visits:
            writer.writerow(
                [
                    *map(inert, next(operations)[:5]),
                    *(show(_time(visit, key)) for key in times),
                    *of_job,
                    *(handout.format_moment(_time(visit, key)) for key in moments),
                    *([turns.get((job.job, visit.step + 1), "")] if turns else []),
                ]
            )
    # Without the mark, Excel reads names in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
