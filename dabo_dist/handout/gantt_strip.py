"""One strip of a Gantt chart: its time axis, its bars, and the row of due dates below them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from rich.cells import cell_len

from dabo_dist.drawing import INK
from dabo_dist.handout.facts import Handout, JobLine
from dabo_dist.handout.gantt_axis import TimeAxis
from dabo_dist.handout.gantt_bars import Bars, Rows

LETTER_WIDTH = 0.62 / 72  # Inches for each point of font size.
RED = "#c1121f"
SETUP_LOOK: dict[str, Any] = {"facecolor": "#555555", "edgecolor": "white", "hatch": "/////"}
BLOCKED_LOOK: dict[str, Any] = {"facecolor": "white", "edgecolor": "#777777", "hatch": "....."}
CLOSED_LOOK: dict[str, Any] = {"facecolor": "#e3e3e3", "edgecolor": "none"}
LATE_LOOK: dict[str, Any] = {"facecolor": "none", "edgecolor": RED}
# All light, so that black labels read on each; neighbours differ in hue.
_COLOURS = (
    *("#8fbce6", "#ffbe7d", "#8cd17d", "#ff9d9a", "#c7b0e0", "#f1dc6b"),
    *("#86d4cc", "#f7b6d8", "#d7b5a6", "#cfd98a", "#a9b2f2"),
)
_WIDEST_DUE_LABEL = 1.1

_Spot = tuple[float, str]  # A due date's place and marker.


def colour(position: int) -> str:
    return _COLOURS[position % len(_COLOURS)]


def _ink(jobs: list[JobLine]) -> str:
    return RED if any(job.late_by for job in jobs) else INK


def text_width(text: str) -> float:
    """In average letters: capitals are wider, and East Asian characters wider still."""
    return 0.3 * len(text) + 0.7 * cell_len(text) + 0.2 * sum(map(str.isupper, text))


@dataclass(frozen=True)
class Strip:
    """The part of the axis from `low` to `high`. Its sizes are in inches."""

    axes: Axes
    handout: Handout
    axis: TimeAxis
    rows: Rows
    low: float
    high: float
    width: float
    row_height: float
    font_size: float
    labels: Sequence[tuple[str, ...]]  # For each position, what its bars may say, best first.

    def draw(self, row_names: list[str]) -> None:
        axes = self.axes
        axes.set_ylim(self.rows.height, 0)
        every = math.ceil(0.13 / self.row_height)
        axes.set_yticks(self.rows.middles[::every], row_names[::every])
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")
        axes.set_xticks(*self.axis.marks(self.low, self.high, self.width), size=9)
        axes.set_xlim(self.low, self.high)
        self._operations()
        if self.handout.instance.due is not None:
            self._due_dates()

    def _operations(self) -> None:
        rows, line = self.rows, 0.3 if self.labels else 0
        self._bars(rows.closed, 1, zorder=0.2, **CLOSED_LOOK)
        self._bars(rows.setups, 0.48, linewidth=0, **SETUP_LOOK)
        self._bars(rows.blocked, 0.48, linewidth=line, **BLOCKED_LOOK)
        bars = self._bars(rows.work, 0.84, edgecolor="#444444", linewidth=line)
        self._bars(rows.late, 0.84, linewidth=4 * line or 0.2, **LATE_LOOK)
        for left, right, middle, height, position in bars.tolist() if self.labels else ():
            room = self._inches(right - left), height * self.row_height
            self._label(self.labels[int(position)], (left + right) / 2, middle, *room)

    def _bars(self, bars: Bars, share: float, **look: Any) -> Bars:
        """Draws the parts in this strip, at that share of their height, and returns them."""
        ends = np.clip(self.axis.place(bars[:, :2]), self.low, self.high)
        shown: Bars = np.column_stack([ends, bars[:, 2:]])[ends[:, 0] < ends[:, 1]]
        if len(shown):
            left, right, middles, heights, positions = shown.T
            xs = np.stack([left, right, right, left], axis=1)
            ys = middles[:, None] + share * heights[:, None] * np.array([-0.5, -0.5, 0.5, 0.5])
            look.setdefault("facecolor", [colour(int(position)) for position in positions])
            corners = list(np.stack([xs, ys], axis=2))
            drawn = PolyCollection(corners, rasterized=len(bars) > 20_000, **look)
            self.axes.add_collection(drawn, autolim=False)
        return shown

    def _label(self, choices: Sequence[str], x: float, y: float, wide: float, high: float) -> None:
        letter = self.font_size * LETTER_WIDTH
        for text in choices:
            needed = letter * text_width(text)
            lies = needed + 0.02 <= wide and 1.5 * letter <= high
            if lies or (1.6 * letter <= wide and needed <= 0.84 * high):
                self._text(x, y, text, rotation=0 if lies else 90)
                return

    def _due_dates(self) -> None:
        """A triangle for each. One outside the chart's time points outwards from that end."""
        row, end = self.rows.height - 0.5, max(self.handout.end, 1)
        spots: dict[_Spot, list[JobLine]] = defaultdict(list)
        for job in self.handout.jobs:
            if job.due is not None:
                at = float(self.axis.place(min(max(job.due, 0), end)))
                if self.low < at <= self.high or at == self.low == 0:
                    spots[at, "<" if job.due < 0 else ">" if job.due > end else "^"].append(job)
        for marker in "<^>":
            if same := sorted(spot for spot in spots if spot[1] == marker):
                xs, inks = [at for at, _ in same], [_ink(spots[spot]) for spot in same]
                self.axes.scatter(
                    xs, [row - 0.25] * len(xs), 26, inks, marker=marker, clip_on=False
                )
        if self.labels:
            self._due_labels(spots, row + 0.2)

    def _due_labels(self, spots: dict[_Spot, list[JobLine]], y: float) -> None:
        taken = -math.inf  # Where the last label ends.
        for spot in sorted(spots):
            # A red label must not name a job that is on time.
            jobs = [job for job in spots[spot] if job.late_by] or spots[spot]
            texts = [", ".join(self.labels[job.position - 1][k] for job in jobs) for k in (0, -1)]
            for text in [*texts, f"{len(jobs)} jobs"] if len(jobs) > 1 else texts:
                half = self.font_size * LETTER_WIDTH * text_width(text) / 2
                middle = min(max(self._inches(spot[0] - self.low), half), self.width - half)
                if half < _WIDEST_DUE_LABEL / 2 and middle - half > taken:
                    self._text(self.low + middle / self._inches(1), y, text, color=_ink(jobs))
                    taken = middle + half + 0.04
                    break

    def _text(self, x: float, y: float, text: str, **look: Any) -> None:
        self.axes.text(x, y, text, size=self.font_size, ha="center", va="center", **look)

    def _inches(self, length: float) -> float:
        return length / (self.high - self.low) * self.width
