"""Where a Gantt chart's bars lie: across in ticks, and down in rows from the top."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dabo_dist.handout.facts import Handout
from dabo_dist.handout.machines import Machine
from dabo_dist.problem.calendar import NO_SPANS, Spans

Bars = NDArray[np.float64]
"""A row for each bar: its start, end, middle and height, and its job's place in the order."""

_LANE, _TALLEST_ROW = 0.5, 4


@dataclass(frozen=True)
class Rows:
    """A row for each machine, and one for the due dates if there are any."""

    middles: list[float]
    height: float
    closed: Bars
    setups: Bars
    work: Bars
    late: Bars
    blocked: Bars


def rows_of(handout: Handout) -> Rows:
    bars: dict[str, list[tuple[float, ...]]] = {
        kind: [] for kind in ("closed", "setups", "work", "late", "blocked")
    }
    edges = [0.0]
    for machine in handout.machines:
        closed = handout.instance.closed[machine.step] if handout.instance.closed else NO_SPANS
        closed, lanes = closed[closed[:, 0] < handout.end], _lanes(machine)
        count, top = max(lanes, default=0) + 1, edges[-1]
        height = min(max(1, count * _LANE), _TALLEST_ROW)
        edges.append(top + height)
        bars["closed"] += [(*span, top + height / 2, height, 0) for span in closed.tolist()]
        for (place, visit), lane in zip(machine.stops, lanes, strict=True):
            where = top + (lane + 0.5) * height / count, height / count, place
            work = [(*part, *where) for part in _open_parts(visit.start, visit.end, closed)]
            setup = _open_parts(handout.setup_start(visit), visit.start, closed)
            bars["work"] += work
            bars["late"] += work * bool(handout.jobs[place].late_by)
            bars["setups"] += [(*part, *where) for part in setup]
            bars["blocked"] += [(visit.end, visit.leave, *where)] * (visit.leave > visit.end)
    edges += [edges[-1] + 1] * (handout.instance.due is not None)
    arrays = {kind: np.array(each, float).reshape(-1, 5) for kind, each in bars.items()}
    return Rows([(top + bottom) / 2 for top, bottom in pairwise(edges)], edges[-1], **arrays)


def _lanes(machine: Machine) -> list[int]:
    """At an unlimited step, jobs that are there at the same time lie below each other."""
    free_from: list[int] = []
    lanes = []
    for _, visit in machine.stops:
        free = (lane for lane, moment in enumerate(free_from) if moment <= visit.start)
        lanes.append(lane := next(free, len(free_from)))
        free_from[lane : lane + 1] = [visit.end]
    return lanes


def _open_parts(start: int, end: int, closed: Spans) -> Iterator[tuple[int, int]]:
    pauses = closed[closed[:, 1].searchsorted(start) :] if len(closed) and start < end else ()
    for closes, opens in pauses:
        if closes >= end:
            break
        if closes > start:
            yield start, closes
        start = opens
    if start < end:
        yield start, end
