"""What `dabo solve` prints and writes."""

import json
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from rich.cells import cell_len

from dabo_dist.cli.solve_plan import Plan
from dabo_dist.engine.result import Result
from dabo_dist.formats.reading import Reading
from dabo_dist.formats.writing import write_whole
from dabo_dist.handout.facts import TITLES, Handout
from dabo_dist.handout.schedules import job_as_json, save_schedule
from dabo_dist.problem import Flow, Objective, Schedule
from dabo_dist.wording import counted

_MOST_LATE_JOBS = 50
_MOST_POINTS = 12
_MOST_QUEUED = 200  # operations, for each machine's jobs to be printed
_NO_SEARCH: dict[str, object] = {
    "algorithm": "given",
    "params": {},
    "seed": None,
    "then": None,
    "front": None,
    "optimal": False,
    "lower_bound": None,
    "cpu_s": 0.0,
    "wall_s": 0.0,
    "time_to_best_s": 0.0,
    "evaluations": 0,
}


def print_text(plan: Plan, reading: Reading) -> None:
    handout, result = plan.handout(reading), plan.result
    width = 2 + max(len(TITLES[goal]) for goal in handout.totals)
    remarks = [*_going_on(plan, handout), *handout.advice]
    remarks += [handout.about_time] if handout.start else []
    paragraphs = [
        _front(result, handout) if result and result.front else [],
        _totals(handout, width),
        _queues(handout),
        [handout.punctuality, *_late_jobs(handout)] if handout.punctuality else [],
        remarks,
        [f"{TITLES[plan.objective]} compared with"]
        + [f"  {label:<{width - 2}}{text}" for label, text in _comparisons(plan)],
        [_effort(result)] if result else [],
    ]
    say([line for lines in paragraphs if lines for line in ("", *lines)], sys.stdout)


def print_warnings(reading: Reading, stream: TextIO) -> None:
    if reading.warnings:
        say(["", *(f"Warning: {warning}" for warning in reading.warnings)], stream)


def as_json(plan: Plan, reading: Reading) -> str:
    schedule, record = plan.schedule, plan.record
    instance, handout = schedule.instance, plan.handout(reading)
    others = {"file_order_value": plan.file_order, "neh_value": plan.neh}
    if plan.result and plan.result.algorithm == "neh" and not plan.interrupted:
        others["neh_value"] = schedule
    document: dict[str, object] = {
        "instance": instance.name,
        "instance_digest": instance.problem_digest,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "flow": instance.flow,
        "unit": reading.unit,
        "objective": plan.objective,
        "value": schedule.value(plan.objective),
        **{
            str(goal): schedule.value(goal) if goal in handout.totals else None
            for goal in Objective
        },
        "sequence": schedule.sequence,
        "sequence_names": schedule.job_names,
        "queues": schedule.queues,
        "machine_names": instance.machine_names,
        "use": [handout.use.get(step) for step in range(instance.machines)],
        "late_jobs": [job_as_json(handout, job) for job in handout.late_jobs],
        "best_known": record.value if record else None,
        "rpd": plan.rpd,
        **{key: other and other.value(plan.objective) for key, other in others.items()},
        **(_search_fields(plan.result) if plan.result else _NO_SEARCH),
        "interrupted": plan.interrupted,
        "notes": reading.notes,
        "warnings": reading.warnings,
        "advice": [*_going_on(plan, handout), *handout.advice],
    }
    return json.dumps(document)


def _search_fields(result: Result) -> dict[str, object]:
    fields = {key: getattr(result, key) for key in _NO_SEARCH if key != "then"}
    goal = (
        {"objective": str(result.goal), "then": None} if result.front else {"then": result.second}
    )
    return {**fields, **goal, "params": dict(result.params)}


def write_files(
    plan: Plan, reading: Reading, schedule: Path | None, gantt: Path | None, fronts: Sequence[Path]
) -> None:
    handout = plan.handout(reading)
    for path in fronts:
        _save_front(plan, reading, path)
        say([f"Wrote {path}"], sys.stderr)
    if schedule:
        save_schedule(handout, schedule)
        say([f"Wrote {schedule}"], sys.stderr)
    if gantt:
        from dabo_dist.handout.gantt import save_gantt

        save_gantt(handout, gantt)
        say([f"Wrote {gantt}"], sys.stderr)


def _save_front(plan: Plan, reading: Reading, path: Path) -> None:
    if path.suffix.lower() == ".json":
        write_whole(path, f"{as_json(plan, reading)}\n".encode())
    elif plan.result and plan.result.front:
        from dabo_dist.handout.front import save_front

        values, title = [each["values"] for each in plan.result.front], _front_title(plan.result)
        save_front(plan.handout(reading), values, _spread(len(values)), title, path)


def _front(result: Result, handout: Handout) -> list[str]:
    instance, points, goals = result.instance, result.front or [], handout.objectives
    rows = [["Point", *(TITLES[goal] for goal in goals)]]
    for number in _spread(len(points)):
        values = zip(points[number - 1]["values"], goals, strict=True)
        texts = (instance.format_value(round(v * instance.value_scale(g)), g) for v, g in values)
        rows.append([str(number), *texts])
    shown = f", of which {len(rows) - 1} are shown" * (len(rows) <= len(points))
    return [
        _front_title(result) + shown,
        *_table(rows),
        "Point 1 follows. --front front.json saves all, and --sequence front.json#N hands out any.",
    ]


def _front_title(result: Result) -> str:
    kind = "The exact front" if result.optimal else "The best front found"
    return f"{kind}: {counted(len(result.front or ()), 'point')}"


def _spread(points: int) -> list[int]:
    """The numbers of a few points, from the first to the last."""
    return sorted({1 + at * (points - 1) // (_MOST_POINTS - 1) for at in range(_MOST_POINTS)})


def _totals(handout: Handout, width: int) -> list[str]:
    instance = handout.instance
    totals = {TITLES[goal]: handout.format_total(goal) for goal in handout.totals}
    totals[TITLES[handout.objective]] += f"  ({handout.standing})"
    if instance.flow != Flow.FREE:
        totals["Flow"] = instance.flow
    if handout.start:
        totals["Last job ends"] = handout.format_moment(handout.end)
    lines = [f"{label:<{width}}{text}" for label, text in totals.items()]
    lines += listed("Order".ljust(width), handout.schedule.job_names)
    if handout.bottleneck:
        use = (f"{handout.step_names[step]} {share:.0%}" for step, share in handout.use.items())
        lines += ["Bottleneck".ljust(width) + handout.bottleneck]
        lines += listed("Open time used".ljust(width), use)
    return lines


def _queues(handout: Handout) -> list[str]:
    if not handout.turns:
        return []
    if len(handout.turns) > _MOST_QUEUED:
        return ["Each machine has an order of its own, which --schedule and --json give."]
    machines = [each for each in handout.machines if not each.is_unlimited]
    width = 2 + max(cell_len(machine.name) for machine in machines)
    lines = ["Each machine's jobs"]
    for machine in machines:
        names = (handout.jobs[stop.place].name for stop in machine.stops)
        lines += listed(f"  {machine.name}{' ' * (width - cell_len(machine.name))}", names)
    return lines


def _late_jobs(handout: Handout) -> list[str]:
    rows = [["Job", "Due", "Ends", "Late by"]]
    for job in handout.late_jobs[:_MOST_LATE_JOBS]:
        due, end = map(handout.format_moment, (job.end - job.late_by, job.end))
        if day := handout.due_day(job.end - job.late_by):
            due = f"{day:%Y-%m-%d} 24:00"
        rows.append([job.name, due, end, handout.format_wait(job.late_by)])
    lines = _table(rows) if handout.late_jobs else []
    if (more := len(handout.late_jobs) - _MOST_LATE_JOBS) > 0:
        lines.append(f"  and {more:,} more; --json and --schedule plan.xlsx list them all")
    return lines


def _table(rows: list[list[str]]) -> list[str]:
    """Names on the left, and numbers aligned right."""
    names, *widths = (max(map(cell_len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join(["", name + " " * (names - cell_len(name)), *map(str.rjust, numbers, widths)])
        for name, *numbers in rows
    ]


def _going_on(plan: Plan, handout: Handout) -> list[str]:
    if plan.first_on_time is None:
        return []
    before = plan.first_on_time.ticks(Objective.MAKESPAN)
    gain = "and found no shorter plan"
    if handout.end < before:
        gain = f"from {handout.instance.format_time(before)} to {handout.format_span(handout.end)}"
    return [f"With no job late, the search went on to shorten the makespan, {gain}."]


def _effort(result: Result) -> str:
    took = f"{result.cpu_s:.2f} CPU s, best after {result.time_to_best_s:.2f} s"
    return f"{result.algorithm}, seed {result.seed}: {took}"


def _comparisons(plan: Plan) -> list[tuple[str, str]]:
    rows = [("File's order", _gain(plan, plan.file_order))]
    if plan.initial:
        rows.append(("--initial", _gain(plan, plan.initial)))
    if plan.neh:
        rows.append(("NEH", _gain(plan, plan.neh)))
    elif plan.result and plan.result.algorithm != "neh" and not plan.interrupted:
        rows.append(("NEH", "not run at this size (--algorithm neh runs it)"))
    if record := plan.record:
        proof = "optimal, " if record.proven_optimal else ""
        if record.own:
            proof = f"our own; published {record.published}, "
        difference = f"difference {plan.schedule.value(plan.objective) - record.value:+}"
        distance = difference if plan.rpd is None else f"deviation {plan.rpd:+.3f}%"
        rows.append(("Best known", f"{record.value}  ({proof}{distance})"))
    return rows


def _gain(plan: Plan, other: Schedule) -> str:
    theirs = other.ticks(plan.objective)
    value, change = (
        other.instance.format_value(ticks, plan.objective)
        for ticks in (theirs, abs(theirs - plan.ticks))
    )
    if theirs == plan.ticks:
        return f"{value}  (the same)"
    share = f", {100 * abs(theirs - plan.ticks) / theirs:.2f}%" if theirs else ""
    return f"{value}  ({'gain' if plan.ticks < theirs else 'loss'} {change}{share})"


def listed(label: str, names: Iterable[str]) -> list[str]:
    """Names after a label, wrapped between names, and quoted as `--sequence` takes them."""
    width = min(100, shutil.get_terminal_size((100, 24)).columns) - 1
    lines = [label]
    for name in names:
        item = '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        if lines[-1] != label and cell_len(f"{lines[-1]}{item},") > width:
            lines.append(" " * cell_len(label))
        lines[-1] += f"{item}, "
    return [*(line.rstrip() for line in lines[:-1]), lines[-1].removesuffix(", ")]


def say(lines: list[str], stream: TextIO) -> None:
    """Names may hold control codes, or letters that the terminal's encoding lacks."""
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
