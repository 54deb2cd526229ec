"""A schedule as each machine sees it: its own jobs, and how much of its open time they take."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dabo_dist.formats.words.vocabulary import words_of
from dabo_dist.problem import Instance, Objective, Schedule
from dabo_dist.problem.floor import Visit


class Stop(NamedTuple):
    """A job at a machine."""

    place: int  # in the schedule's order, from 0
    visit: Visit


class Machine(NamedTuple):
    """A real machine, such as "CNC 2", or the whole of an unlimited step."""

    name: str
    step: int
    is_unlimited: bool
    stops: list[Stop]  # in the order in which it takes them


def step_names(instance: Instance) -> list[str]:
    """Without a heading's unit, such as "(min)", unless only that tells two steps apart."""

    def unless_unit(bracket: re.Match[str]) -> str:
        return "" if any(word.unit for word in words_of(bracket[0])[:1]) else bracket[0]

    names = [re.sub(r"(?<=\S) ?[(\[][\w./]+[)\]]$", unless_unit, n) for n in instance.machine_names]
    return names if len(set(names)) == len(names) else list(instance.machine_names)


def machines_of(schedule: Schedule) -> list[Machine]:
    """Line by line and step by step. The lines share an unlimited step, listed with the last."""
    instance, names, machines = schedule.instance, step_names(schedule.instance), []
    stops: list[dict[int, Stop]] = [{} for _ in range(instance.machines)]
    for place, (job, route) in enumerate(zip(schedule.sequence, schedule.visits, strict=True)):
        for visit in route:
            stops[visit.step][job] = Stop(place, visit)
    counts = instance.problem(Objective.MAKESPAN).machines_at
    for line in range(instance.lines):
        for step, (count, at_step) in enumerate(zip(counts, stops, strict=True)):
            for number in range(line * count, (line + 1) * count):
                queue = schedule.queues[step][number] if schedule.queues else at_step
                unit = instance.machine_names[step].removeprefix(names[step])
                name = instance.machine_name(step, number).replace(unit, "", 1)
                machines.append(Machine(name, step, False, [at_step[job] for job in queue]))
            if not count and line == instance.lines - 1:
                by_start = sorted(at_step.values(), key=lambda stop: stop.visit.start)
                machines.append(Machine(names[step], step, True, by_start))
    return machines


def use_of_steps(schedule: Schedule, machines: Sequence[Machine], end: int) -> dict[int, float]:
    """The share of each limited step's open time, up to `end`, that work and setups take."""
    instance = schedule.instance
    problem, work = instance.problem(Objective.MAKESPAN), instance.times.sum(axis=0).tolist()
    for machine in machines:
        work[machine.step] += sum(stop.visit.setup for stop in machine.stops)
    return {
        step: work[step] / max(1, count * instance.lines * problem.calendars[step].open_until(end))
        for step, count in enumerate(problem.machines_at)
        if count
    }
