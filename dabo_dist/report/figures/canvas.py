"""What a report's figures share: panels, axes, legend and files."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from rich.cells import cell_len

from dabo_dist.report.figures.styles import Style

DPI = 200
PAGE_WIDTH = 7.0

_LINEAR_BELOW = 0.1
_LINEAR_RANGE = 15
_LABEL_WIDTH = 24


def panels(count: int, height: float, *, across: int = 3) -> tuple[Figure, list[Axes]]:
    """`count` panels, each `height` inches high, in rows of at most `across`."""
    rows = math.ceil(count / across)
    columns = math.ceil(count / rows)
    width = PAGE_WIDTH if columns > 1 else 4.8
    figure = Figure(figsize=(width, rows * height + 0.3), dpi=DPI, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def label(name: str) -> str:
    return textwrap.fill(name, _LABEL_WIDTH) or name


def longest_line(names: Iterable[str]) -> int:
    return max(cell_len(line) for name in names for line in label(name).split("\n"))


def line_look(style: Style) -> dict[str, Any]:
    """Hollow markers stay visible where algorithms tie."""
    return {
        "color": style.colour,
        "marker": style.marker,
        "markersize": 7 if style.marker == "*" else 5,
        "markerfacecolor": "none",
        "linestyle": (0, style.dashes) if style.dashes else "-",
    }


def add_legend(figure: Figure, styles: Mapping[str, Style]) -> None:
    """Puts the legend below the panels, and makes the figure taller by as much."""
    labels = [label(name) for name in styles]
    entry_inches = 0.66 + 0.064 * longest_line(styles)
    rows = math.ceil(len(labels) / max(1, int(figure.get_figwidth() / entry_inches)))
    more_lines = sum(sorted(text.count("\n") for text in labels)[-rows:])
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.21 * rows + 0.16 * more_lines)
    handles = [Line2D([], [], **line_look(style)) for style in styles.values()]
    figure.legend(handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / rows))


def deviation_axis(axes: Axes, which: str, values: Iterable[float]) -> None:
    """Over a wide range, logarithmic away from zero, so that 0.1% and 0.2% differ beside 10%."""
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = min(0, *finite), max(0, *finite)
    axis = axes.xaxis if which == "x" else axes.yaxis
    if max(high, -low) <= max(3 * _LINEAR_BELOW, _LINEAR_RANGE * min(finite)):
        high = high if high > low else _LINEAR_BELOW
        axis.set_major_locator(MaxNLocator(5 if which == "y" else 4, steps=[1, 2, 5, 10]))
    else:
        scale = axes.set_xscale if which == "x" else axes.set_yscale
        scale("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
        steps = (1, 3) if high < (100 if which == "y" else 3) and low > -1 else (1,)
        decades = range(-1, math.ceil(math.log10(max(high, -low))) + 1)
        ticks = [
            sign * step * 10.0**power for sign in (-1, 1) for power in decades for step in steps
        ]
        axis.set_major_locator(FixedLocator(sorted([0, *ticks])))
        axis.set_minor_locator(NullLocator())
    transform = axis.get_transform()
    ends = transform.transform(np.array([low, high]))
    limits = transform.inverted().transform(ends + np.array([-0.06, 0.06]) * np.ptp(ends))
    (axes.set_xlim if which == "x" else axes.set_ylim)(*limits)
    axis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}".replace("-", "−")))
    axis.grid(True)


def save(figure: Figure, stem: Path, formats: Iterable[str] = ("png", "pdf")) -> None:
    # Laying out once, and not again for each format, saves a third of the time.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    for kind in formats:
        undated = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(f"{stem}.{kind}", metadata=undated)
