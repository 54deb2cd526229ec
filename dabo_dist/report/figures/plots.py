"""The figures of deviations: by size, as distributions, and over time."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from dabo_dist.analysis.curves import Curves
from dabo_dist.analysis.labels import SUITES, in_order
from dabo_dist.analysis.statistics import Floats
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.styles import Lineup, Style, Styles
from dabo_dist.report.measures import MEASURES, Measure
from dabo_dist.report.wording import suite_name

_MOST_TICK_LABELS = 30
_MOST_WIDE_ROWS = 10
_BACKGROUND: dict[str, Any] = {"color": "#d0d0d0", "linewidth": 0.5, "zorder": 1}


def size_figure(groups: pl.DataFrame, column: str, title: str, lineup: Lineup) -> Figure:
    """One suite's `barpd` or `aarpd` over its size groups, as in the paper's Figures 4 to 11."""
    wide = groups["size"].n_unique() > 16
    figure, (axes,) = canvas.panels(1, 2.4 + lineup.headroom)
    figure.set_figwidth(canvas.PAGE_WIDTH if wide else 4.4)
    sizes = groups["size"].unique(maintain_order=True).to_list()
    for name in lineup.names:
        if name not in lineup.styles:
            axes.plot(_heights(groups, name, column, sizes), marker="_", **_BACKGROUND)
    draw_sizes(axes, groups, column, lineup.styles)
    measure = MEASURES[groups["measure"][0]]
    quantity = measure.column(column).title + (f" ({measure.unit})" if measure.unit else "")
    axes.set(xlabel="Jobs × machines", ylabel=quantity)
    axes.set_title(title, wrap=True)
    canvas.add_legend(figure, lineup.legend(groups["algorithm"]))
    return figure


def draw_sizes(axes: Axes, groups: pl.DataFrame, column: str, styles: Styles) -> None:
    sizes = groups["size"].unique(maintain_order=True).to_list()
    present = {name: style for name, style in styles.items() if name in groups["algorithm"]}
    for index, (name, style) in enumerate(present.items()):
        # With one size there is no line to follow, so the markers stand side by side.
        shift = 0.6 * ((index + 0.5) / len(present) - 0.5) if len(sizes) == 1 else 0
        heights = _heights(groups, name, column, sizes)
        axes.plot(np.arange(len(sizes)) + shift, heights, **canvas.line_look(style))
    name_ticks(axes, [size.replace("x", "×") for size in sizes])
    _scale(axes, "y", groups[column], groups["measure"][0])


def _heights(groups: pl.DataFrame, name: str, column: str, sizes: list[str]) -> list[float]:
    values = dict(groups.filter(algorithm=name).select("size", column).iter_rows())
    return [values.get(size, math.nan) for size in sizes]


def name_ticks(axes: Axes, names: Sequence[str]) -> None:
    """Puts `names` under the places 0, 1, 2 and so on: slanted or thinned out, if need be."""
    step = math.ceil(len(names) / _MOST_TICK_LABELS)
    labels = names[::step]
    crowded = len(labels) * (0.072 * max(map(len, labels)) + 0.04) > axes.bbox.width / canvas.DPI
    slant = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(range(0, len(names), step), labels, minor=False, **slant)
    axes.set_xlim(-0.4, len(names) - 0.6)


def _scale(axes: Axes, which: str, values: Iterable[float], measure: str) -> None:
    if measure != "rdi":
        canvas.deviation_axis(axes, which, values)
        return
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_ticks(range(0, 101, 25))
    axis.grid(True)
    axes.set(**{f"{which}lim": (-4, 104)})


def row_panels(count: int, names: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """Panels with a row for each of `names`. Fifty rows still fit a page."""
    many = len(names) > _MOST_WIDE_ROWS
    labels = [textwrap.fill(name, 60) if many else canvas.label(name) for name in names]
    lines = 1 + max(text.count("\n") for text in labels)
    row_inches = 0.14 * lines if many else 0.1 + 0.15 * lines
    figure, panels = canvas.panels(count, 0.8 + len(names) * row_inches, across=4 if many else 3)
    if many:
        figure.set_figwidth(canvas.PAGE_WIDTH)
    for axes in panels:
        axes.set_yticks(range(len(names)) if is_leftmost(axes) else [])
        axes.set_yticklabels(labels if is_leftmost(axes) else [], fontsize=8 if many else 10)
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(len(names) - 0.4, -0.6)
    return figure, panels


def distribution_figure(runs: pl.DataFrame, measure: Measure, title: str, lineup: Lineup) -> Figure:
    """A box for each suite and algorithm. `runs` has `suite`, `algorithm` and the measure."""
    suites = in_order(runs["suite"].unique(), SUITES)
    figure, panels = row_panels(len(suites), list(map(lineup.label, lineup.names)))
    for axes, suite in zip(panels, suites, strict=True):
        in_suite = runs.filter(suite=suite)
        for row, name in enumerate(lineup.names):
            if len(values := in_suite.filter(algorithm=name)[measure.key].to_numpy()):
                _draw_box(axes, row, values, lineup.style(name))
        axes.set(title=suite_name(suite), xlabel=measure.axis.capitalize())
        _scale(axes, "x", in_suite[measure.key], measure.key)
    entitle(figure, title)
    return figure


def _draw_box(axes: Axes, row: int, values: Floats, style: Style) -> None:
    low, first, median, third, high = np.percentile(values, [0, 25, 50, 75, 100])
    top, bottom, gap = row - 0.28, row + 0.28, math.nan
    axes.fill(
        [first, third, third, first],
        [top, top, bottom, bottom],
        facecolor=(style.colour, 0.18),
        edgecolor=style.colour,
        linewidth=0.7,
    )
    axes.plot([low, first, gap, third, high], [row] * 5, color=style.colour, linewidth=0.7)
    axes.plot([median] * 2, [top, bottom], color=style.colour, linewidth=1.6, solid_capstyle="butt")
    axes.plot([values.mean()], [row], **canvas.line_look(style))


def convergence_figure(curves: Curves, title: str, lineup: Lineup) -> Figure:
    figure, panels = canvas.panels(len(curves.convergence), 2.2 + lineup.headroom)
    for axes, (suite, lines) in zip(panels, curves.convergence.items(), strict=True):
        _draw_curves(axes, curves, lines, lineup.styles)
        _scale(axes, "y", (value for line in lines.values() for value in line), curves.measure)
        axes.set_title(suite_name(suite))
        if is_leftmost(axes):
            axes.set_ylabel(f"Mean {MEASURES[curves.measure].axis}")
    entitle(figure, title)
    canvas.add_legend(figure, lineup.legend(curves.reached[0]))
    return figure


def target_figure(curves: Curves, title: str, lineup: Lineup) -> Figure:
    figure, panels = canvas.panels(len(curves.reached), 2.2 + lineup.headroom)
    for axes, (target, lines) in zip(panels, curves.reached.items(), strict=True):
        _draw_curves(axes, curves, lines, lineup.styles)
        near = f"Within {target:g}%" if curves.measure == "rpd" else f"Index at most {target:g}"
        axes.set(ylim=(-4, 104), title=near if target else "Reference reached")
        axes.yaxis.grid(True)
    panels[0].set_ylabel("Runs (%)")
    figure.suptitle(title)
    canvas.add_legend(figure, lineup.legend(curves.reached[0]))
    return figure


def _draw_curves(axes: Axes, curves: Curves, lines: Mapping[str, Floats], styles: Styles) -> None:
    times = curves.times * (100 if curves.relative else 1)
    spacing = len(times) // 4
    named = [name for name in lines if name in styles]
    for name in sorted(lines.keys() - named):
        axes.plot(times, lines[name], **_BACKGROUND)
    for index, name in enumerate(named):
        # Staggered markers stay apart where curves coincide.
        marks = [*range(index * spacing // len(named), len(times) - spacing // 3, spacing), -1]
        axes.plot(times, lines[name], markevery=marks, **canvas.line_look(styles[name]))
    axes.set_xscale("log")
    start = min((times[np.isfinite(line)][0] for line in lines.values()), default=times[0])
    low, high = min(start / 1.25, times[-1] / 11), times[-1] * 1.25
    axes.set_xlim(low, high)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 100 * low else (1,), numticks=5))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda tick, _: f"{tick:.6f}".rstrip("0").rstrip("."))
    )
    axes.set_xlabel("Time (% of the limit)" if curves.relative else "CPU time (s)")


def entitle(figure: Figure, title: str) -> None:
    if len(figure.axes) > 1:
        figure.suptitle(title)
    else:
        (axes,) = figure.axes
        axes.set_title(f"{axes.get_title()}: {title[0].lower()}{title[1:]}", wrap=True)


def is_leftmost(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is not None and place.is_first_col()
