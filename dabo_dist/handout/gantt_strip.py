"""One strip of a Gantt chart: its time axis, its bars, and the row of due dates below them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from dabo_dist.drawing import INK
from dabo_dist.handout.facts import Handout, JobLine

LETTER_WIDTH = 0.62 / 72  # Inches for each point of font size.
RED = "#c1121f"
SETUP_LOOK: dict[str, Any] = {"facecolor": "#555555", "edgecolor": "white", "hatch": "/////"}
BLOCKED_LOOK: dict[str, Any] = {"facecolor": "white", "edgecolor": "#777777", "hatch": "....."}
LATE_LOOK: dict[str, Any] = {"facecolor": "none", "edgecolor": RED}
# All light, so that black labels read on each; neighbours differ in hue.
_COLOURS = (
    *("#8fbce6", "#ffbe7d", "#8cd17d", "#ff9d9a", "#c7b0e0", "#f1dc6b"),
    *("#86d4cc", "#f7b6d8", "#d7b5a6", "#cfd98a", "#c4c9ce"),
)
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200)
_DAY = 86400
_WIDEST_DUE_LABEL = 1.1


def colour(position: int) -> str:
    return _COLOURS[position % len(_COLOURS)]


def text_width(text: str) -> float:
    """In average letters: capitals are wider, and East Asian characters wider still."""
    return sum(1.7 if ord(c) >= 0x2E80 else 1.2 if c.isupper() else 1 for c in text)


@dataclass(frozen=True)
class Strip:
    """The ticks from `low` to `high`. Its sizes are in inches."""

    axes: Axes
    handout: Handout
    low: float
    high: float
    width: float
    row_height: float
    font_size: float
    labels: Sequence[tuple[str, ...]]  # For each position, what its bars may say, best first.

    def draw(self, row_names: list[str]) -> None:
        axes = self.axes
        axes.set_ylim(len(row_names) - 0.5, -0.5)
        every = math.ceil(0.13 / self.row_height)
        axes.set_yticks(range(0, len(row_names), every), row_names[::every])
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")
        marks = [at for at in self._axis_marks() if self.low <= at <= self.high]
        axes.set_xticks(marks, self._axis_labels(marks))
        axes.set_xlim(self.low, self.high)
        self._operations()
        if self.handout.instance.due is not None:
            self._due_dates()

    def _axis_marks(self) -> list[float]:
        """Round numbers, or round times on the clock."""
        handout, origin = self.handout, 0.0
        if start := handout.start:
            second = 1 / handout.tick_seconds
            origin = (datetime(start.year, start.month, start.day) - start).total_seconds() * second
        else:
            second = handout.instance.scale
        least = (self.high - self.low) / 10 / second
        if not start and (not handout.instance.clock or least < 1):
            locator = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10])
            return list(locator.tick_values(self.low, self.high))
        whole_days = _DAY * math.ceil(least / _DAY)
        step = second * next((step for step in _CLOCK_STEPS if step >= least), whole_days)
        first = math.ceil((self.low - origin) / step)
        return [origin + step * count for count in range(first, first + 11)]

    def _axis_labels(self, marks: list[float]) -> list[str]:
        if not self.handout.start:
            return [self.handout.instance.format_time(round(at)) for at in marks]
        moments = [self.handout.moment(at) for at in marks]
        clock = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
        days = [f"\n{moment:%a %Y-%m-%d}" for moment in moments]
        return [
            moment.strftime(clock) + (day if day != day_before else "")
            for moment, day, day_before in zip(moments, days, ["", *days], strict=False)
        ]

    def _operations(self) -> None:
        schedule, line = self.handout.schedule, 0.3 if self.labels else 0
        starts, ends, leaves, setups = (
            np.array(ticks, dtype=float)
            for ticks in (
                schedule.start_ticks,
                schedule.end_ticks,
                schedule.leave_ticks,
                schedule.setup_ticks,
            )
        )
        self._bars(starts - setups, starts, 0.24, linewidth=0, **SETUP_LOOK)
        self._bars(ends, leaves, 0.24, linewidth=line, **BLOCKED_LOOK)
        bars = self._bars(starts, ends, 0.42, edgecolor="#444444", linewidth=line)
        late = np.array([[job.late_by > 0] for job in self.handout.jobs])
        self._bars(starts * late, ends * late, 0.42, linewidth=4 * line or 0.2, **LATE_LOOK)
        for position, row, left, right in bars if self.labels else ():
            self._label(self.labels[position], (left + right) / 2, row, self._inches(right - left))

    def _bars(
        self, starts: NDArray[Any], ends: NDArray[Any], half_height: float, **look: Any
    ) -> list[tuple[int, int, float, float]]:
        """Draws the parts that lie in this strip. Returns each one's position, row and ends."""
        starts, ends = np.clip(starts, self.low, self.high), np.clip(ends, self.low, self.high)
        positions, rows = np.nonzero(ends > starts)
        left, right = starts[positions, rows], ends[positions, rows]
        if not len(rows):
            return []
        xs = np.stack([left, right, right, left], axis=1)
        ys = rows[:, None] + half_height * np.array([-1, -1, 1, 1])
        look.setdefault("facecolor", [colour(position) for position in positions.tolist()])
        corners = list(np.stack([xs, ys], axis=2))
        bars = PolyCollection(corners, rasterized=starts.size > 20_000, **look)
        self.axes.add_collection(bars, autolim=False)
        return list(zip(positions.tolist(), rows.tolist(), left, right, strict=True))

    def _label(self, choices: Sequence[str], middle: float, row: int, room: float) -> None:
        letter = self.font_size * LETTER_WIDTH
        for text in choices:
            needed = letter * text_width(text)
            lies = needed + 0.02 <= room and 1.5 * letter <= self.row_height
            if lies or (1.6 * letter <= room and needed <= 0.84 * self.row_height):
                self._text(middle, row, text, rotation=0 if lies else 90)
                return

    def _due_dates(self) -> None:
        """A triangle for each. One outside the chart's time points outwards from that end."""
        row, end = self.handout.instance.machines, max(self.handout.jobs[-1].end, 1)
        spots: dict[tuple[float, str], list[JobLine]] = defaultdict(list)
        for job in self.handout.jobs:
            if job.due is not None:
                at = min(max(job.due, 0), end)
                if self.low < at <= self.high or at == self.low == 0:
                    spots[at, "<" if job.due < 0 else ">" if job.due > end else "^"].append(job)
        places = sorted(spots)
        ink = {spot: RED if any(job.late_by for job in spots[spot]) else INK for spot in spots}
        for marker in "<^>":
            if same := [spot for spot in places if spot[1] == marker]:
                xs, inks = [at for at, _ in same], [ink[spot] for spot in same]
                self.axes.scatter(
                    xs, [row - 0.25] * len(xs), 26, inks, marker=marker, clip_on=False
                )
        taken = -math.inf  # Where the last label ends.
        for spot in places if self.labels else ():
            # A red label must not name a job that is on time.
            jobs = [job for job in spots[spot] if job.late_by] or spots[spot]
            texts = [", ".join(self.labels[job.position - 1][k] for job in jobs) for k in (0, -1)]
            for text in [*texts, f"{len(jobs)} jobs"] if len(jobs) > 1 else texts:
                half = self.font_size * LETTER_WIDTH * text_width(text) / 2
                middle = min(max(self._inches(spot[0] - self.low), half), self.width - half)
                if half < _WIDEST_DUE_LABEL / 2 and middle - half > taken:
                    x = self.low + middle / self._inches(1)
                    self._text(x, row + 0.2, text, color=ink[spot])
                    taken = middle + half + 0.04
                    break

    def _text(self, x: float, y: float, text: str, **look: Any) -> None:
        self.axes.text(x, y, text, size=self.font_size, ha="center", va="center", **look)

    def _inches(self, ticks: float) -> float:
        return ticks / (self.high - self.low) * self.width
