from dataclasses import dataclass

from dabo_dist.problem.instance import Instance


@dataclass(frozen=True)
class Schedule:
    """The earliest timetable of `sequence`, whose jobs are numbered from 1."""

    instance: Instance
    sequence: tuple[int, ...]
