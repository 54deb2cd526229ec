"""Jobs as a user names them: names or numbers, a file of them, or a schedule that we wrote."""

import csv
import os
import re
from collections import Counter
from contextlib import suppress

from dabo_dist.errors import InputError, SolverError
from dabo_dist.formats.decoding import read_text
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.written import read_written
from dabo_dist.problem import Instance, Objective, Schedule, score
from dabo_dist.problem.job_lists import initial_order
from dabo_dist.problem.queues import renumbered


def parse_sequence(text: str, instance: Instance) -> Schedule:
    """A whole order, with its queues if it is a written schedule that has them."""
    if written := read_written(text, instance):
        return written.schedule()
    jobs, counts = job_list(text, instance), Counter(instance.job_names)
    for name in (job for job in jobs if isinstance(job, str)):
        if not counts[name]:
            raise InputError(
                f"the sequence has {shorten(name)!r}, which is no job's name: "
                f"give all names, or all numbers from 1 to {instance.jobs}"
            )
        if counts[name] > 1:
            raise InputError(f"several jobs are named {name!r}: give the sequence as numbers")
    number_of = {name: number for number, name in enumerate(instance.job_names, 1)}
    return Schedule(instance, tuple(number_of[j] if isinstance(j, str) else j for j in jobs))


def starting_plan(text: str, instance: Instance) -> Schedule:
    """Without the jobs that have gone, and with new ones last. Queues stay if all else does."""
    with suppress(InputError):
        if (written := read_written(text, instance)) and leads(whole := written.schedule()):
            return whole
    order = initial_order(instance, job_list(text, instance, some_gone=True))
    return Schedule(instance, tuple(job + 1 for job in order))


def leads(schedule: Schedule) -> bool:
    """Whether the jobs that must come first do, on every machine too."""
    order = [job - 1 for job in schedule.sequence]
    queues = schedule.queues and renumbered(schedule.queues, lambda job: job - 1)
    try:
        score(schedule.instance.problem(Objective.MAKESPAN), order, queues)
    except SolverError:
        return False
    return True


def job_list(text: str, instance: Instance, *, some_gone: bool = False) -> list[str | int]:
    """Names, or numbers from 1. Digits are names if all are; with `some_gone`, if any is."""
    if written := read_written(text, instance):
        return written.jobs()
    names, path = set(instance.job_names), os.path.expanduser(text)
    if text not in names and os.path.isfile(path):
        text = read_text(path)
    items = _items(text.strip(), instance)
    by_name = (any if some_gone else all)(item in names for item in items)
    if not by_name and all(re.fullmatch(r"[0-9]{1,9}", item) for item in items):
        return list(map(int, items))
    return list(items)


def _items(text: str, instance: Instance) -> list[str]:
    """The split that gives the most names, since a name may hold a space or a comma."""
    names = set(instance.job_names)
    bare = text.strip("[]() ")
    splits = [text.splitlines(), re.split(r"[\s,;]+", bare)]
    for delimiter in ",;\t":
        with suppress(csv.Error):
            rows = csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True)
            splits.append([cell for row in rows for cell in row])
    if re.fullmatch(r"[0-9]+(-[0-9]+)+", bare):
        splits.append(bare.split("-"))
    tidied = [[item.strip() for item in split if item.strip()] for split in splits]
    return max(
        tidied,
        key=lambda items: (
            all(item in names for item in items),
            sum(item in names or item.isdigit() for item in items) / max(len(items), 1),
        ),
    )
