"""A schedule as a Gantt chart: a row for each machine and a colour for each job.

With many jobs the time axis wraps into strips, like lines of text, so that bars keep their labels.
The page is laid out in inches.
"""

import io
import math
import textwrap
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from dabo_dist.errors import InputError
from dabo_dist.formats.writing import GANTT_SUFFIXES, write_whole
from dabo_dist.problem import Instance, Objective, Schedule
from dabo_dist.report.canvas import INK, east_asian_fonts, house_style

# All light, so that black labels read on each; neighbours differ in hue.
_COLOURS = (
    *("#8fbce6", "#ffbe7d", "#8cd17d", "#ff9d9a", "#c7b0e0", "#f1dc6b"),
    *("#86d4cc", "#f7b6d8", "#d7b5a6", "#cfd98a", "#c4c9ce"),
)
_MARGIN, _TITLE, _STRIP_GAP, _KEY_LINE = 0.25, 0.75, 0.45, 0.19
_LETTER_WIDTH = 0.62 / 72  # Inches for each point of font size.
_BARS_IN_STRIP = 40
_MOST_ROWS = 150
_MOST_JOBS_LABELLED = 500
_LONGEST_BAR_LABEL = 5
_LONGEST_NAME = 48
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 28800)


@dataclass(frozen=True)
class _Page:
    width: float
    left: float
    strips: int
    row_height: float
    strip_height: float
    font_size: float

    @property
    def plot_width(self) -> float:
        return self.width - self.left - 2 * _MARGIN

    def strip_top(self, strip: int) -> float:
        return _TITLE + strip * (self.strip_height + _STRIP_GAP)


def save_gantt(schedule: Schedule, path: str | Path, title: str | None = None) -> None:
    path = Path(path)
    kind = path.suffix.lower()
    if kind not in GANTT_SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(GANTT_SUFFIXES)}")
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(kind)
    content = io.BytesIO()
    with house_style():
        fonts = ["DejaVu Sans", *east_asian_fonts()]
        matplotlib.rcParams.update(
            {"font.family": fonts, "svg.fonttype": "none", "svg.hashsalt": "gantt"}
        )
        _draw(schedule, title).savefig(content, format=kind[1:], dpi=150, metadata=undated)
    write_whole(path, content.getvalue())


def _draw(schedule: Schedule, title: str | None) -> Figure:
    instance = schedule.instance
    machines = [_wrapped(name, instance.machines) for name in instance.machine_names]
    page = _page(instance, machines)
    labels, key = _labels(schedule)
    key_rows, key_lefts = _key_columns(key, page.width)
    key_top = page.strip_top(page.strips) + 0.15
    height = key_top + (_KEY_LINE * (key_rows + 1.2) if key else 0) + 0.1

    figure = Figure(figsize=(page.width, height))
    paper = figure.add_axes((0, 0, 1, 1), xlim=(0, page.width), ylim=(height, 0))
    paper.set_axis_off()
    paper.text(_MARGIN, 0.33, _plain(title or instance.name, 90), size=13, color=INK)
    paper.text(_MARGIN, 0.56, _subtitle(schedule), size=9, color="#555555")
    span = max(schedule.ticks(Objective.MAKESPAN), 1) / page.strips
    for strip in range(page.strips):
        bottom = height - page.strip_top(strip) - page.strip_height
        box = page.left / page.width, bottom / height, page.plot_width / page.width
        axes = figure.add_axes((*box, page.strip_height / height))
        _frame(axes, instance, machines, page, (strip * span, (strip + 1) * span))
        _bars(axes, schedule, labels, page)
    axes.set_xlabel("Time")
    if key:
        paper.text(_MARGIN, key_top + 0.1, "Jobs in order", size=9.5, color=INK)
        spots = [divmod(position, key_rows) for position in range(len(key))]
        xs = [key_lefts[column] + 0.06 for column, _ in spots]
        ys = [key_top + 0.28 + row * _KEY_LINE for _, row in spots]
        paper.scatter(xs, ys, s=60, marker="s", c=[_colour(at) for at in range(len(key))])
        for x, y, entry in zip(xs, ys, key, strict=True):
            paper.text(x + 0.12, y, entry, size=8, va="center", color=INK)
    return figure


def _page(instance: Instance, machines: list[str]) -> _Page:
    strips = math.ceil((instance.jobs + instance.machines) / _BARS_IN_STRIP)
    if instance.jobs < _BARS_IN_STRIP / 2:
        strips = 1
    strips = max(1, min(strips, 12, _MOST_ROWS // instance.machines))
    rows = strips * instance.machines
    row_height = 0.45 if rows <= 12 else 0.3 if rows <= 60 else min(0.24, 40 / rows)
    longest = max(_width(line) for name in machines for line in name.split("\n"))
    return _Page(
        width=11 if instance.jobs <= 15 and instance.machines <= 10 else 15,
        left=_MARGIN + 0.1 + 8.5 * _LETTER_WIDTH * longest,
        strips=strips,
        row_height=row_height,
        strip_height=row_height * instance.machines,
        font_size=8.5 if rows <= 12 else 7,
    )


def _labels(schedule: Schedule) -> tuple[list[str], list[str]]:
    """What each job's bars say, and the key's entries. Long names give way to job numbers."""
    if schedule.instance.jobs > _MOST_JOBS_LABELLED:
        return [], []
    names = [_plain(name, _LONGEST_NAME) for name in schedule.job_names]
    if max(map(_width, names)) <= _LONGEST_BAR_LABEL:
        return names, names
    numbers = [str(job) for job in schedule.sequence]
    return numbers, [f"{number}: {name}" for number, name in zip(numbers, names, strict=True)]


def _key_columns(key: list[str], page_width: float) -> tuple[int, list[float]]:
    """The fewest rows in which the key fits across the page, and where its columns start."""
    widths = [0.35 + 8 * _LETTER_WIDTH * _width(entry) for entry in key]
    for rows in range(1, len(key) + 1):
        columns = (max(widths[top : top + rows]) for top in range(0, len(key), rows))
        lefts = list(accumulate(columns, initial=_MARGIN))
        if lefts[-1] <= page_width:
            return rows, lefts
    return len(key), [_MARGIN]


def _frame(
    axes: Axes, instance: Instance, machines: list[str], page: _Page, window: tuple[float, float]
) -> None:
    axes.set_xlim(*window)
    axes.set_ylim(instance.machines - 0.5, -0.5)
    every = math.ceil(0.13 / page.row_height)
    axes.set_yticks(range(0, instance.machines, every), machines[::every])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    least_step = (window[1] - window[0]) / 10 / instance.scale
    if instance.clock and least_step >= 1:
        longest = _CLOCK_STEPS[-1] * math.ceil(least_step / _CLOCK_STEPS[-1])
        step = next((step for step in _CLOCK_STEPS if step >= least_step), longest)
        axes.xaxis.set_major_locator(MultipleLocator(step * instance.scale))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: instance.format_time(round(x))))


def _bars(axes: Axes, schedule: Schedule, labels: list[str], page: _Page) -> None:
    low, high = axes.get_xlim()
    starts = np.clip(np.array(schedule.start_ticks, dtype=float), low, high)
    ends = np.clip(np.array(schedule.end_ticks, dtype=float), low, high)
    positions, rows = np.nonzero(ends > starts)
    left, right = starts[positions, rows], ends[positions, rows]
    xs = np.stack([left, right, right, left], axis=1)
    ys = rows[:, None] + np.array([-0.42, -0.42, 0.42, 0.42])
    bars = PolyCollection(
        list(np.stack([xs, ys], axis=2)),
        facecolors=[_colour(position) for position in positions.tolist()],
        edgecolors="#444444",
        linewidths=0.3 if labels else 0,
        rasterized=schedule.instance.times.size > 20_000,
    )
    axes.add_collection(bars, autolim=False)
    if not labels:
        return
    inches = (right - left) / (high - low) * page.plot_width
    letter = page.font_size * _LETTER_WIDTH
    for position, row, middle, room in zip(
        positions.tolist(), rows.tolist(), (left + right) / 2, inches, strict=True
    ):
        needed = letter * _width(labels[position])
        lies = needed + 0.02 <= room and 1.5 * letter <= page.row_height
        if lies or (1.6 * letter <= room and needed <= 0.84 * page.row_height):
            axes.text(
                middle,
                row,
                labels[position],
                size=page.font_size,
                rotation=0 if lies else 90,
                ha="center",
                va="center",
            )


def _subtitle(schedule: Schedule) -> str:
    instance = schedule.instance
    makespan, flowtime = (
        instance.format_time(schedule.ticks(goal))
        for goal in (Objective.MAKESPAN, Objective.FLOWTIME)
    )
    return (
        f"Makespan {makespan}  ·  total flow time {flowtime}  ·  "
        f"{instance.jobs} jobs × {instance.machines} machines"
    )


def _colour(position: int) -> str:
    return _COLOURS[position % len(_COLOURS)]


def _plain(name: str, longest: int) -> str:
    """One printable line. Long names lose their middle, as they often differ only at the end."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    half = longest // 2
    return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"


def _wrapped(name: str, machines: int) -> str:
    if machines > 12:
        return _plain(name, 30)
    return textwrap.fill(_plain(name, 40), 24, max_lines=2, placeholder="…")


def _width(text: str) -> float:
    """In average letters: capitals are wider, and East Asian characters wider still."""
    return sum(1.7 if ord(c) >= 0x2E80 else 1.2 if c.isupper() else 1 for c in text)
