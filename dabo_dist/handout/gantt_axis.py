"""A Gantt chart's time axis. It folds nights and weekends, so that they leave room for the work."""

import math
from bisect import bisect, insort
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from dabo_dist.handout.facts import Handout
from dabo_dist.problem.calendar import Spans, merged

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200)
_DAY = 86400
_FOLD = 1 / 70  # of a strip
_ALL_FOLDS = 1 / 4  # of the rest, at most
_MARK_ROOM = 0.85  # inches


class TimeAxis:
    """A place on it counts ticks, of which a fold takes only a few."""

    def __init__(self, handout: Handout, strips: int) -> None:
        self._handout, self._strips, end = handout, strips, max(handout.end, 1)
        idle = _idle_closed_time(handout)
        lengths = idle[:, 1] - idle[:, 0]
        rest = max(end - lengths.sum(), end / 1000)
        fold = rest * min(_FOLD / strips, _ALL_FOLDS / max(1, len(idle)))
        self._moments = np.r_[0, idle[lengths > fold].ravel(), end].astype(float)
        self._is_folded = len(self._moments) > 2
        steps = np.diff(self._moments)
        steps[1::2] = fold
        self._places = np.r_[0, steps.cumsum()]

    def place(self, ticks: ArrayLike) -> Any:
        return np.interp(np.asarray(ticks, float), self._moments, self._places)

    @property
    def title(self) -> str:
        handout = self._handout
        title = (
            "Clock time" if handout.start else "Time" + f" ({handout.unit})" * bool(handout.unit)
        )
        if handout.start and not handout.instance.closed:
            return f"{title}, without breaks"
        return title + ". Closed time in which no machine works is drawn short." * self._is_folded

    @cached_property
    def strip_edges(self) -> list[float]:
        """Even parts, but a strip begins with a working day if one is near."""
        edges = np.linspace(0, self._places[-1], self._strips + 1).tolist()
        gaps = np.diff(self._moments)[1::2]
        mornings = self._places[2:-1:2][gaps >= gaps.max(initial=0) / 20]
        for at in range(1, self._strips) if len(mornings) else ():
            nearest = mornings[np.abs(mornings - edges[at]).argmin()]
            if abs(nearest - edges[at]) < 0.3 * edges[-1] / self._strips:
                edges[at] = nearest
        return list(edges)

    def marks(self, low: float, high: float, inches: float) -> tuple[list[float], list[str]]:
        """The places and labels of round times. If there is little room, each day's first wins."""
        first, last = np.interp([low, high], self._places, self._moments).tolist()
        least = (high - low) / max(1, inches / 1.1)
        moments = []
        for begin, end in self._moments.reshape(-1, 2).tolist():
            if begin < last and end >= first:
                moments += [begin] * (self._is_folded and begin >= first)
                moments += self._round_times(max(begin, first), min(end, last), least)
        days = {self._day(moment): moment for moment in reversed(moments)}
        places: list[tuple[float, float]] = []
        for moment in [*sorted(days.values()), *moments]:
            mark = (float(self.place(moment)), moment)
            near = places[max(0, bisect(places, mark) - 1) :][:2]
            if all(abs(mark[0] - at) >= _MARK_ROOM * (high - low) / inches for at, _ in near):
                insort(places, mark)
        return [at for at, _ in places], self._labels([moment for _, moment in places])

    def _round_times(self, first: float, last: float, least: float) -> list[float]:
        """Round numbers, or round times on the clock, that are at least so many ticks apart."""
        handout, origin = self._handout, 0.0
        if start := handout.start:
            second = 1 / handout.tick_seconds
            origin = (datetime(start.year, start.month, start.day) - start).total_seconds() * second
        else:
            second = handout.instance.scale
        if start or (handout.instance.clock and least >= second):
            fitting = (step for step in _CLOCK_STEPS if step * second >= least)
            step = second * next(fitting, _DAY * math.ceil(least / second / _DAY))
        else:
            step = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(0, 10 * least)[1]
        counts = range(math.ceil((first - origin) / step - 1e-9), int((last - origin) / step) + 1)
        return [origin + step * count for count in counts]

    def _day(self, ticks: float) -> str:
        return f"\n{self._handout.moment(ticks):%a %d %b}" if self._handout.start else ""

    def _labels(self, marks: list[float]) -> list[str]:
        if not self._handout.start:
            return [self._handout.instance.format_time(round(at)) for at in marks]
        moments, days = [self._handout.moment(at) for at in marks], list(map(self._day, marks))
        clock = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
        return [
            moment.strftime(clock) + (day if day != day_before else "")
            for moment, day, day_before in zip(moments, days, ["", *days], strict=False)
        ]


def _idle_closed_time(handout: Handout) -> Spans:
    """When some step is closed and no machine works. An unlimited step is no machine."""
    closed, end = handout.instance.closed, handout.end
    if closed is None:
        return merged(np.zeros((0, 2), np.int64))
    busy = [_gaps(merged(np.concatenate(closed)), end)]
    for machine in handout.machines:
        if not machine.is_unlimited:
            visits = [(handout.setup_start(visit), visit.end) for _, visit in machine.stops]
            idle = _gaps(merged(np.array(visits, np.int64).reshape(-1, 2)), end)
            busy.append(_gaps(merged(np.r_[idle, closed[machine.step]]), end))
    return _gaps(merged(np.concatenate(busy)), end)


def _gaps(spans: Spans, end: int) -> Spans:
    """The time from 0 to `end` that the spans leave."""
    return merged(np.minimum(np.r_[0, spans.ravel(), end], end).reshape(-1, 2))
