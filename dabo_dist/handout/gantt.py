"""A schedule as a Gantt chart: a row for each machine and a colour for each job.

With many jobs the time axis wraps into strips, like lines of text, so that bars keep their labels.
The page is laid out in inches.
"""

import io
import logging
import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dabo_dist.drawing import INK, fonts_for, house_style
from dabo_dist.errors import InputError
from dabo_dist.formats.writing import GANTT_SUFFIXES, write_whole
from dabo_dist.handout.facts import TITLES, Handout
from dabo_dist.handout.gantt_axis import TimeAxis
from dabo_dist.handout.gantt_bars import Rows, rows_of
from dabo_dist.handout.gantt_strip import (
    BLOCKED_LOOK,
    CLOSED_LOOK,
    LATE_LOOK,
    LETTER_WIDTH,
    RED,
    SETUP_LOOK,
    Strip,
    colour,
    text_width,
)
from dabo_dist.problem import Flow, Objective
from dabo_dist.wording import counted

_MARGIN, _TITLE, _STRIP_GAP, _KEY_LINE = 0.25, 0.75, 0.45, 0.19
_BARS_IN_STRIP = 40
_MOST_ROWS = 150
_MOST_JOBS_LABELLED = 500
_AS_SHORT_AS_A_NUMBER = 5
_LONGEST_NAME = 48


@dataclass(frozen=True)
class _Page:
    width: float
    left: float
    top: float
    strips: int
    row_height: float
    strip_height: float
    gap: float
    font_size: float

    @property
    def plot_width(self) -> float:
        return self.width - self.left - 2 * _MARGIN

    def strip_top(self, strip: int) -> float:
        return self.top + strip * (self.strip_height + self.gap)


def save_gantt(handout: Handout, path: str | Path, title: str | None = None) -> None:
    path = Path(path)
    kind = path.suffix.lower()
    if kind not in GANTT_SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(GANTT_SUFFIXES)}")
    write_whole(path, render_gantt(handout, kind[1:], title))


def render_gantt(handout: Handout, kind: str, title: str | None = None, dpi: int = 150) -> bytes:
    instance = handout.instance
    job_names = instance.job_names if instance.jobs <= _MOST_JOBS_LABELLED else ()
    names = [title or instance.name, *instance.machine_names, *job_names]
    return rendered(lambda: _draw(handout, title), names, kind, dpi)


def rendered(draw: Callable[[], Figure], names: list[str], kind: str, dpi: int = 150) -> bytes:
    """The figure as a file of that kind, in fonts that have the letters of the `names`."""
    fonts, missing = fonts_for(names)
    if missing and kind != "svg":  # An SVG's text is set by the program that shows it.
        logging.getLogger("dabo_dist").warning(
            "No font on this machine has %s, so the chart shows boxes there. Install one, such as "
            "Noto, or save the chart as .svg.",
            " ".join(missing[:8]) + " …" * (len(missing) > 8),
        )
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    content = io.BytesIO()
    with house_style():
        matplotlib.rcParams.update(
            {
                "font.family": ["DejaVu Sans", *fonts],
                "hatch.linewidth": 0.5,
                "svg.fonttype": "none",
                "svg.hashsalt": "gantt",
            }
        )
        draw().savefig(content, format=kind, dpi=dpi, metadata=undated)
    return content.getvalue()


def _draw(handout: Handout, title: str | None) -> Figure:
    instance = handout.instance
    names = [_wrapped(machine.name, len(handout.machines)) for machine in handout.machines]
    names += ["Due"] if instance.due is not None else []
    rows, legend = rows_of(handout), _legend(handout)
    page = _page(handout, rows, names, top=_TITLE + 0.25 * bool(legend))
    labels, key = _labels(handout)
    key_rows, key_lefts = _key_columns(key, page.width)
    key_top = page.strip_top(page.strips) + 0.15
    height = key_top + (_KEY_LINE * (key_rows + 1.2) if key else 0) + 0.1

    figure = Figure(figsize=(page.width, height))
    paper = figure.add_axes((0, 0, 1, 1), xlim=(0, page.width), ylim=(height, 0))
    paper.set_axis_off()
    paper.text(_MARGIN, 0.33, _plain(title or instance.name, 90), size=13, color=INK)
    paper.text(_MARGIN, 0.56, _subtitle(handout), size=9, color="#555555")
    if legend:
        paper.legend(
            handles=legend,
            loc="center left",
            bbox_to_anchor=(_MARGIN - 0.1, 0.78),
            bbox_transform=paper.transData,
            ncols=len(legend),
            fontsize=8.5,
            handlelength=1.8,
        )
    axis = TimeAxis(handout, page.strips)
    spans = list(pairwise(axis.strip_edges))
    longest = max(high - low for low, high in spans)
    for strip, (low, high) in enumerate(spans):
        bottom = height - page.strip_top(strip) - page.strip_height
        width = page.plot_width * (high - low) / longest
        box = page.left / page.width, bottom / height, width / page.width
        axes = figure.add_axes((*box, page.strip_height / height))
        sizes = width, page.row_height, page.font_size
        Strip(axes, handout, axis, rows, low, high, *sizes, labels).draw(names)
    axes.set_xlabel(axis.title)
    if key:
        _draw_key(paper, handout, key, key_rows, key_lefts, key_top)
    return figure


def _page(handout: Handout, layout: Rows, row_names: list[str], top: float) -> _Page:
    instance, machines = handout.instance, handout.machines
    bars = max((len(each.stops) for each in machines if not each.is_unlimited), default=0)
    strips = math.ceil((bars + instance.machines) / _BARS_IN_STRIP)
    if bars < _BARS_IN_STRIP / 2:
        strips = 1
    strips = max(1, min(strips, 12, _MOST_ROWS // len(machines)))
    rows = strips * layout.height
    row_height = 0.45 if rows <= 12 else 0.38 if rows <= 30 else 0.3
    if rows > 60:
        row_height = min(0.24, 40 / rows)
    longest = max(text_width(line) for name in row_names for line in name.split("\n"))
    room_for_a_date = 0.35 if handout.start else 0
    return _Page(
        width=11 if instance.jobs <= 15 and instance.machines <= 10 else 15,
        left=_MARGIN + max(0.1 + 8.5 * LETTER_WIDTH * longest, room_for_a_date),
        top=top,
        strips=strips,
        row_height=row_height,
        strip_height=row_height * layout.height,
        gap=_STRIP_GAP + 0.15 * bool(handout.start),
        font_size=8.5 if rows <= 12 else 7,
    )


def _legend(handout: Handout) -> list[Artist]:
    instance = handout.instance
    entries: list[Artist] = []
    if instance.closed is not None:
        entries.append(Patch(label="Closed", **CLOSED_LOOK))
    if instance.setups is not None:
        entries.append(Patch(label="Setup", linewidth=0, **SETUP_LOOK))
    if instance.flow == Flow.BLOCKING:
        entries.append(Patch(label="Blocked", linewidth=0.3, **BLOCKED_LOOK))
    if instance.due is not None:
        entries.append(Line2D([], [], label="Due date", marker="^", color=INK, linestyle=""))
    if handout.late_jobs:
        entries.append(Line2D([], [], label="Missed", marker="^", color=RED, linestyle=""))
        entries.append(Patch(label="Late job", linewidth=1.2, **LATE_LOOK))
    return entries


def _labels(handout: Handout) -> tuple[list[tuple[str, ...]], list[str]]:
    """What each job's bars may say, and the key's entries.

    A bar has the job's name if that fits, and else its number. The two are never mixed where a
    name could be taken for another job's number.
    """
    if handout.instance.jobs > _MOST_JOBS_LABELLED:
        return [], []
    names = [_plain(job.name, _LONGEST_NAME) for job in handout.jobs]
    numbers = [str(job.job) for job in handout.jobs]
    if max(map(text_width, names)) <= _AS_SHORT_AS_A_NUMBER:
        choices, key = [names], names
    else:
        choices = [numbers] if set(names) & set(numbers) else [names, numbers]
        key = [f"{number}: {name}" for number, name in zip(numbers, names, strict=True)]
    return list(zip(*choices, strict=True)), [
        f"{entry} (late by {handout.format_wait(job.late_by)})" if job.late_by else entry
        for entry, job in zip(key, handout.jobs, strict=True)
    ]


def _key_columns(key: list[str], page_width: float) -> tuple[int, list[float]]:
    """The fewest rows in which the key fits across the page, and where its columns start."""
    widths = [0.35 + 8 * LETTER_WIDTH * text_width(entry) for entry in key]
    for rows in range(1, len(key) + 1):
        columns = (max(widths[top : top + rows]) for top in range(0, len(key), rows))
        lefts = list(accumulate(columns, initial=_MARGIN))
        if lefts[-1] <= page_width:
            return rows, lefts
    return len(key), [_MARGIN]


def _draw_key(
    paper: Axes, handout: Handout, key: list[str], rows: int, lefts: list[float], top: float
) -> None:
    paper.text(_MARGIN, top + 0.1, "Jobs in order", size=9.5, color=INK)
    spots = [divmod(position, rows) for position in range(len(key))]
    xs = [lefts[column] + 0.06 for column, _ in spots]
    ys = [top + 0.28 + row * _KEY_LINE for _, row in spots]
    paper.scatter(xs, ys, s=60, marker="s", c=[colour(at) for at in range(len(key))])
    for x, y, entry, job in zip(xs, ys, key, handout.jobs, strict=True):
        paper.text(x + 0.12, y, entry, size=8, va="center", color=RED if job.late_by else INK)


def _subtitle(handout: Handout) -> str:
    instance, parts = handout.instance, []
    if handout.start:
        parts.append(
            f"{handout.start:%a %Y-%m-%d %H:%M} to {handout.moment(handout.end):%a %Y-%m-%d %H:%M}"
        )
    usual = [] if handout.start else [Objective.MAKESPAN, Objective.FLOWTIME]
    for goal in dict.fromkeys([*usual, handout.objective]):
        parts.append(f"{TITLES[goal]} {handout.format_total(goal)}")
    noun = "step" if handout.turns else "machine"
    flow = "" if instance.flow == Flow.FREE else f", {instance.flow}"
    parts.append(f"{counted(instance.jobs, 'job')} × {counted(instance.machines, noun)}{flow}")
    return "  ·  ".join(filter(None, [*parts, handout.punctuality]))


def _plain(name: str, longest: int) -> str:
    """One printable line. Long names lose their middle, as they often differ only at the end."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    half = longest // 2
    return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"


def _wrapped(name: str, machines: int) -> str:
    if machines > 12:
        return _plain(name, 30)
    return textwrap.fill(_plain(name, 40), 24, max_lines=2, placeholder="…")
