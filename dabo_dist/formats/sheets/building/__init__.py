"""Applies a reading that has no open field. Nothing here guesses."""

from dataclasses import replace
from itertools import compress

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import Reading
from dabo_dist.formats.sheets.building.job_data import read_families, read_job_data
from dabo_dist.formats.sheets.building.routing import Routing
from dabo_dist.formats.sheets.building.times import processing_times
from dabo_dist.formats.values.times import Times
from dabo_dist.problem import Instance


def build(routing: Routing, name: str) -> tuple[Routing, Reading]:
    """The routing comes back without the jobs that visit no machine."""
    routing, times = _without_idle_jobs(routing, processing_times(routing))
    instance = Instance(
        times.rows,
        name,
        job_names=routing.job_names,
        machine_names=routing.machine_names,
        clock=times.clock,
        **read_job_data(routing, times),
    )
    built = Reading(instance, tuple(times.notes), unit=times.unit, families=read_families(routing))
    return routing, built.settling(decimal=times.mark)


def _without_idle_jobs(routing: Routing, times: Times) -> tuple[Routing, Times]:
    visits = [any(time is not None for time in row) for row in times.rows]
    if all(visits):
        return routing, times
    if not any(visits):
        raise InputError("no job visits any machine")
    idle = [name for name, busy in zip(routing.job_names, visits, strict=True) if not busy]
    routing.reading.notes.append(f"left out the jobs that visit no machine: {listed(idle)}")
    jobs, names = list(compress(routing.jobs, visits)), list(compress(routing.job_names, visits))
    rows = list(compress(times.rows, visits))
    return replace(routing, jobs=jobs, job_names=names), replace(times, rows=rows)
