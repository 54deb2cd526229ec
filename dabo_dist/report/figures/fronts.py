"""The figures of fronts: a typical run's, and what all of an algorithm's runs attain."""

import math
from collections.abc import Callable

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dabo_dist.analysis.fronts import attainment, best_front, fronts_of
from dabo_dist.analysis.statistics import Floats
from dabo_dist.problem import Goal
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.plots import entitle, is_leftmost
from dabo_dist.report.figures.styles import Lineup, Style
from dabo_dist.report.wording import objective_name

_MOST_PANELS = 6
_MOST_MARKERS = 20

Draw = Callable[[Axes, list[Floats], Style, Floats], None]
"""Draws one algorithm's fronts, the best first. Their stairs end at the given corner."""


def shown_instances(cells: pl.DataFrame) -> list[str]:
    """A few, evenly spread over those that are compared, so that no result chooses them."""
    shared = cells.filter("shared")
    names = (shared if shared.height else cells)["instance"].unique(maintain_order=True)
    places = np.linspace(0, len(names) - 1, min(len(names), _MOST_PANELS)).round().astype(int)
    return [names[int(place)] for place in places]


def front_figure(
    runs: pl.DataFrame, best: dict[str, Floats], draw: Draw, title: str, lineup: Lineup
) -> Figure:
    """A panel for each instance of `best`, with its best front in yellow."""
    figure, panels = canvas.panels(len(best), 2.3 if len(best) > 1 else 3.0)
    across, up = (objective_name(each) for each in Goal.parse(runs["objective"][0]).objectives)
    for axes, (instance, front) in zip(panels, best.items(), strict=True):
        own = runs.filter(instance=instance).sort("hv_gap", "seed")
        named = {name: own.filter(algorithm=name) for name in lineup.styles}
        fronts = {name: fronts_of(rows) for name, rows in named.items() if rows.height}
        corner = _frame(
            axes, np.concatenate([front, *(f for each in fronts.values() for f in each)])
        )
        axes.plot(*_stairs(front, corner), color="#f3e27a", linewidth=3.5, zorder=1)
        for name, each in fronts.items():
            draw(axes, each, lineup.style(name), corner)
        axes.set(title=instance, xlabel=across.capitalize())
        axes.set_ylabel(up.capitalize() if is_leftmost(axes) else "")
    entitle(figure, title)
    canvas.add_legend(figure, lineup.legend(runs["algorithm"]))
    return figure


def draw_median_run(axes: Axes, fronts: list[Floats], style: Style, corner: Floats) -> None:
    front = best_front(fronts[len(fronts) // 2])
    _draw_stairs(axes, _stairs(front, corner), style, _MOST_MARKERS)


def draw_attainment(axes: Axes, fronts: list[Floats], style: Style, corner: Floats) -> None:
    one, half, every = (_stairs(each, corner) for each in attainment(fronts))
    axes.fill(*np.hstack([one, every[:, ::-1]]), color=style.colour, alpha=0.15, linewidth=0)
    _draw_stairs(axes, half, style, _MOST_MARKERS // 4)


def _draw_stairs(axes: Axes, stairs: Floats, style: Style, markers: int) -> None:
    points = range(1, stairs.shape[1], 2)
    marks = list(points[:: math.ceil(len(points) / markers)])
    thin = {"linewidth": 0.8, "markeredgewidth": 0.7}
    axes.plot(*stairs, markevery=marks, **canvas.line_look(style) | thin)


def _frame(axes: Axes, points: Floats) -> Floats:
    """Fits the axes around the points, and gives their upper right corner."""
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.06 * np.where(high > low, high - low, np.maximum(0.1 * high, 1))
    corner: Floats = high + margin
    axes.set(xlim=(low[0] - margin[0], corner[0]), ylim=(low[1] - margin[1], corner[1]))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return corner


def _stairs(front: Floats, corner: Floats) -> Floats:
    """The edge of what a sorted front dominates, as a row of x and a row of y."""
    across, up = np.repeat(front, 2, axis=0).T
    return np.array([[*across, corner[0]], [corner[1], *up]])
