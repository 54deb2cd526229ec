"""What `dabo solve` prints and writes."""

import json
import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from dabo_dist.benchmarks import BestKnown, best_known
from dabo_dist.engine.result import Result, relative_deviation, standing
from dabo_dist.formats.reading import Reading
from dabo_dist.handout.facts import NO_BREAKS, TITLES, Handout, shown_width
from dabo_dist.handout.schedules import job_as_json, save_schedule
from dabo_dist.problem import Flow, Objective, Schedule

_MOST_LATE_JOBS = 50


@dataclass(frozen=True)
class Answer:
    """`result` is None for an order that the user gave."""

    schedule: Schedule
    objective: Objective
    result: Result | None = None
    neh: Schedule | None = None
    interrupted: bool = False

    @property
    def ticks(self) -> int:
        return self.schedule.ticks(self.objective)

    @property
    def file_order(self) -> Schedule:
        instance = self.schedule.instance
        return Schedule(instance, tuple(range(1, instance.jobs + 1)))

    @property
    def record(self) -> BestKnown | None:
        return best_known(self.schedule.instance, self.objective)

    @property
    def rpd(self) -> float | None:
        record = self.record
        value = self.schedule.value(self.objective)
        return relative_deviation(value, record.value if record else None, self.objective)

    def handout(self, reading: Reading | None) -> Handout:
        quality = standing(self.result) if self.result else "your order"
        return Handout(self.schedule, self.objective, quality, reading)


def print_text(answer: Answer, reading: Reading | None = None) -> None:
    handout, result = answer.handout(reading), answer.result
    instance = handout.instance
    width = 2 + max(len(TITLES[goal]) for goal in handout.totals)
    totals = {TITLES[goal]: handout.format_total(goal) for goal in handout.totals}
    totals[TITLES[answer.objective]] += f"  ({handout.standing})"
    if instance.flow != Flow.FREE:
        totals["Flow"] = instance.flow
    if handout.start:
        totals["Last job ends"] = handout.format_moment(handout.jobs[-1].end)
    lines = ["", *(f"{label:<{width}}{text}" for label, text in totals.items())]
    lines += listed("Order".ljust(width), answer.schedule.job_names)
    if handout.punctuality:
        lines += ["", handout.punctuality, *_late_jobs(handout)]
    if remarks := [*handout.advice, *([NO_BREAKS] if handout.start else [])]:
        lines += ["", *remarks]
    lines += ["", f"{TITLES[answer.objective]} compared with"]
    lines += [f"  {label:<{width - 2}}{text}" for label, text in _comparisons(answer)]
    if result:
        took = f"{result.cpu_s:.2f} CPU s, best after {result.time_to_best_s:.2f} s"
        lines += ["", f"{result.algorithm}, seed {result.seed}: {took}"]
    say(lines, sys.stdout)


def print_json(answer: Answer, reading: Reading) -> None:
    schedule, result, record = answer.schedule, answer.result, answer.record
    instance, handout = schedule.instance, answer.handout(reading)
    others = {"file_order_value": answer.file_order, "neh_value": answer.neh}
    if result and result.algorithm == "neh" and not answer.interrupted:
        others["neh_value"] = schedule
    document: dict[str, object] = {
        "instance": instance.name,
        "instance_digest": instance.problem_digest,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "flow": instance.flow,
        "objective": answer.objective,
        "algorithm": result.algorithm if result else "given",
        "params": dict(result.params) if result else {},
        "seed": result.seed if result else None,
        "value": schedule.value(answer.objective),
        **{
            str(goal): schedule.value(goal) if goal in handout.totals else None
            for goal in Objective
        },
        "sequence": schedule.sequence,
        "sequence_names": schedule.job_names,
        "machine_names": instance.machine_names,
        "late_jobs": [job_as_json(handout, job) for job in handout.late_jobs],
        "best_known": record.value if record else None,
        "rpd": answer.rpd,
        "optimal": result.optimal if result else False,
        "lower_bound": result.lower_bound if result else None,
        **{key: other and other.value(answer.objective) for key, other in others.items()},
        "cpu_s": result.cpu_s if result else 0.0,
        "wall_s": result.wall_s if result else 0.0,
        "time_to_best_s": result.time_to_best_s if result else 0.0,
        "evaluations": result.evaluations if result else 0,
        "interrupted": answer.interrupted,
        "notes": reading.notes,
        "advice": handout.advice,
    }
    print(json.dumps(document), flush=True)


def write_files(
    answer: Answer,
    schedule_path: Path | None,
    gantt_path: Path | None,
    reading: Reading | None = None,
) -> None:
    handout = answer.handout(reading)
    if schedule_path:
        save_schedule(handout, schedule_path)
        say([f"Wrote {schedule_path}"], sys.stderr)
    if gantt_path:
        from dabo_dist.handout.gantt import save_gantt

        save_gantt(handout, gantt_path)
        say([f"Wrote {gantt_path}"], sys.stderr)


def _late_jobs(handout: Handout) -> list[str]:
    if not handout.late_jobs:
        return []
    rows = [("Job", "Due", "Ends", "Late by")]
    for job in handout.late_jobs[:_MOST_LATE_JOBS]:
        due, end = map(handout.format_moment, (job.end - job.late_by, job.end))
        rows.append((job.name, due, end, handout.format_span(job.late_by)))
    names, *widths = (max(map(shown_width, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join(["", name + " " * (names - shown_width(name)), *map(str.rjust, times, widths)])
        for name, *times in rows
    ]
    if (more := len(handout.late_jobs) - _MOST_LATE_JOBS) > 0:
        lines.append(f"  and {more:,} more; --json and --schedule plan.xlsx list them all")
    return lines


def _comparisons(answer: Answer) -> list[tuple[str, str]]:
    rows = [("File's order", _gain(answer, answer.file_order))]
    if answer.neh:
        rows.append(("NEH", _gain(answer, answer.neh)))
    elif answer.result and answer.result.algorithm != "neh" and not answer.interrupted:
        rows.append(("NEH", "not run at this size (--algorithm neh runs it)"))
    if record := answer.record:
        proof = "optimal, " if record.proven_optimal else ""
        if record.own:
            proof = f"our own; published {record.published}, "
        difference = f"difference {answer.schedule.value(answer.objective) - record.value:+}"
        distance = difference if answer.rpd is None else f"deviation {answer.rpd:+.3f}%"
        rows.append(("Best known", f"{record.value}  ({proof}{distance})"))
    return rows


def _gain(answer: Answer, other: Schedule) -> str:
    theirs = other.ticks(answer.objective)
    value, change = (
        other.instance.format_value(ticks, answer.objective)
        for ticks in (theirs, abs(theirs - answer.ticks))
    )
    if theirs == answer.ticks:
        return f"{value}  (the same)"
    share = f", {100 * abs(theirs - answer.ticks) / theirs:.2f}%" if theirs else ""
    return f"{value}  ({'gain' if answer.ticks < theirs else 'loss'} {change}{share})"


def listed(label: str, names: Iterable[str]) -> list[str]:
    """Names after a label, wrapped between names, and quoted as `--sequence` takes them."""
    width = min(100, shutil.get_terminal_size((100, 24)).columns) - 1
    lines = [label]
    for name in names:
        item = '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        if len(label) < len(lines[-1]) > width - len(item) - 1:
            lines.append(" " * len(label))
        lines[-1] += f"{item}, "
    return [*(line.rstrip() for line in lines[:-1]), lines[-1].removesuffix(", ")]


def say(lines: list[str], stream: TextIO) -> None:
    """Names may hold control codes, or letters that the terminal's encoding lacks."""
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
