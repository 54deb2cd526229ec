"""What `dabo solve` prints and writes."""

import json
import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from dabo_dist.benchmarks import BestKnown, best_known, recognise
from dabo_dist.engine.result import Result
from dabo_dist.formats.reading import Reading
from dabo_dist.problem import Objective, Schedule

_TITLES = {Objective.MAKESPAN: "Makespan", Objective.FLOWTIME: "Total flow time"}
_LABEL_WIDTH = 17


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
        return 100 * (self.ticks - record.value) / record.value if record else None


def print_reading(reading: Reading, *, to_stderr: bool) -> None:
    instance = reading.instance
    entry = recognise(instance)
    known = f" (the benchmark {entry.name})" if entry and entry.name != instance.name else ""
    sizes = f"{_count(instance.jobs, 'job')}, {_count(instance.machines, 'machine')}"
    lines = [f"{instance.name}: {sizes}{known}"]
    if instance.machine_names != tuple(f"M{n}" for n in range(1, instance.machines + 1)):
        lines += _listed("  machines: ", instance.machine_names)
    lines += [f"  {note}" for note in reading.notes]
    _say(lines, sys.stderr if to_stderr else sys.stdout)


def print_text(answer: Answer) -> None:
    schedule, result = answer.schedule, answer.result
    instance = schedule.instance
    values = {
        goal: instance.format_time(schedule.ticks(goal))
        for goal in (Objective.MAKESPAN, Objective.FLOWTIME)
    }
    rows = [(_TITLES[answer.objective], f"{values.pop(answer.objective)}  ({_standing(answer)})")]
    rows += [(_TITLES[goal], value) for goal, value in values.items()]
    lines = ["", *(f"{label:<{_LABEL_WIDTH}}{text}" for label, text in rows)]
    lines += _listed("Order".ljust(_LABEL_WIDTH), schedule.job_names)

    rows = [("File's order", _gain(answer, answer.file_order))]
    if answer.neh:
        rows.append(("NEH", _gain(answer, answer.neh)))
    elif result and result.algorithm != "neh" and not answer.interrupted:
        rows.append(("NEH", "not run at this size (--algorithm neh runs it)"))
    if record := answer.record:
        proof = "optimal, " if record.proven_optimal else ""
        rows.append(("Best known", f"{record.value}  ({proof}deviation {answer.rpd:+.3f}%)"))
    lines += ["", f"{_TITLES[answer.objective]} compared with"]
    lines += [f"  {label:<{_LABEL_WIDTH - 2}}{text}" for label, text in rows]
    if result:
        took = f"{result.cpu_s:.2f} CPU s, best after {result.time_to_best_s:.2f} s"
        lines += ["", f"{result.algorithm}, seed {result.seed}: {took}"]
    _say(lines, sys.stdout)


def print_json(answer: Answer, reading: Reading) -> None:
    schedule, result, record = answer.schedule, answer.result, answer.record
    instance = schedule.instance
    others = {"file_order_value": answer.file_order, "neh_value": answer.neh}
    if result and result.algorithm == "neh" and not answer.interrupted:
        others["neh_value"] = schedule
    document = {
        "instance": instance.name,
        "instance_digest": instance.digest,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "objective": answer.objective,
        "algorithm": result.algorithm if result else "given",
        "params": dict(result.params) if result else {},
        "seed": result.seed if result else None,
        "value": instance.in_units(answer.ticks),
        "makespan": schedule.makespan,
        "flowtime": schedule.flowtime,
        "sequence": schedule.sequence,
        "sequence_names": schedule.job_names,
        "machine_names": instance.machine_names,
        "best_known": record.value if record else None,
        "rpd": answer.rpd,
        "optimal": result.optimal if result else False,
        "lower_bound": result.lower_bound if result else None,
        **{
            key: instance.in_units(other.ticks(answer.objective)) if other else None
            for key, other in others.items()
        },
        "cpu_s": result.cpu_s if result else 0.0,
        "wall_s": result.wall_s if result else 0.0,
        "time_to_best_s": result.time_to_best_s if result else 0.0,
        "evaluations": result.evaluations if result else 0,
        "interrupted": answer.interrupted,
        "notes": reading.notes,
    }
    print(json.dumps(document), flush=True)


def write_files(answer: Answer, schedule_path: Path | None, gantt_path: Path | None) -> None:
    if schedule_path:
        from dabo_dist.formats.export.schedules import save_schedule

        save_schedule(answer.schedule, schedule_path)
        _say([f"Wrote {schedule_path}"], sys.stderr)
    if gantt_path:
        from dabo_dist.report.gantt import save_gantt

        save_gantt(answer.schedule, gantt_path)
        _say([f"Wrote {gantt_path}"], sys.stderr)


def _standing(answer: Answer) -> str:
    result = answer.result
    if result is None:
        return "your order"
    if result.optimal:
        return "proven optimal"
    instance = result.instance
    bound = instance.format_time(round(result.lower_bound * instance.scale))
    gap = 100 * (result.value - result.lower_bound) / result.value
    stopped = "interrupted, best so far; " if result.interrupted else ""
    return f"{stopped}lower bound {bound}, gap {gap:.2f}%"


def _gain(answer: Answer, other: Schedule) -> str:
    theirs, show = other.ticks(answer.objective), other.instance.format_time
    if theirs == answer.ticks:
        return f"{show(theirs)}  (the same)"
    change = abs(theirs - answer.ticks)
    word = "gain" if answer.ticks < theirs else "loss"
    return f"{show(theirs)}  ({word} {show(change)}, {100 * change / theirs:.2f}%)"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _listed(label: str, names: Iterable[str]) -> list[str]:
    """Names after a label, wrapped between names, and quoted as `--sequence` takes them."""
    width = min(100, shutil.get_terminal_size((100, 24)).columns) - 1
    lines = [label]
    for name in names:
        item = '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        if len(label) < len(lines[-1]) > width - len(item) - 1:
            lines.append(" " * len(label))
        lines[-1] += f"{item}, "
    return [*(line.rstrip() for line in lines[:-1]), lines[-1].removesuffix(", ")]


def _say(lines: list[str], stream: TextIO) -> None:
    """Names may hold control codes, or letters that the terminal's encoding lacks."""
    text = "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
