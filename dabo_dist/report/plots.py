"""The figures of deviations: by size, as distributions, and over time."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from dabo_dist.analysis.curves import Curves, Floats
from dabo_dist.analysis.labels import SUITES, in_order
from dabo_dist.report import canvas
from dabo_dist.report.styles import Style
from dabo_dist.report.wording import suite_name

Styles = Mapping[str, Style]

_MOST_SIZE_LABELS = 30


def size_figure(groups: pl.DataFrame, measure: str, title: str, styles: Styles) -> Figure:
    """One suite's `barpd` or `aarpd` over its size groups, as in the paper's Figures 4 to 11."""
    wide = groups["size"].n_unique() > 16
    figure, (axes,) = canvas.panels(1, 2.4)
    figure.set_figwidth(canvas.PAGE_WIDTH if wide else 4.4)
    draw_sizes(axes, groups, measure, styles)
    axes.set(title=title, xlabel="Jobs × machines", ylabel=f"{measure.upper()} (%)")
    canvas.add_legend(figure, _present(styles, groups["algorithm"].to_list()))
    return figure


def draw_sizes(axes: Axes, groups: pl.DataFrame, measure: str, styles: Styles) -> None:
    sizes = groups["size"].unique(maintain_order=True).to_list()
    present = _present(styles, groups["algorithm"].to_list())
    for index, (name, style) in enumerate(present.items()):
        values = dict(groups.filter(algorithm=name).select("size", measure).iter_rows())
        # With one size there is no line to follow, so the markers stand side by side.
        shift = 0.6 * ((index + 0.5) / len(present) - 0.5) if len(sizes) == 1 else 0
        heights = [values.get(size, math.nan) for size in sizes]
        axes.plot(np.arange(len(sizes)) + shift, heights, **canvas.line_look(style))
    step = math.ceil(len(sizes) / _MOST_SIZE_LABELS)
    labels = [size.replace("x", "×") for size in sizes[::step]]
    crowded = len(labels) * (0.072 * max(map(len, labels)) + 0.04) > axes.bbox.width / canvas.DPI
    slant = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axes.set_xticks(range(0, len(sizes), step), labels, minor=False, **slant)
    axes.set_xlim(-0.4, len(sizes) - 0.6)
    canvas.deviation_axis(axes, "y", groups[measure])


def distribution_figure(runs: pl.DataFrame, title: str, styles: Styles) -> Figure:
    """A box for each suite and algorithm. `runs` has `suite`, `algorithm` and `rpd`."""
    suites = in_order(runs["suite"].unique(), SUITES)
    present = _present(styles, runs["algorithm"].unique().to_list())
    labels = [canvas.label(name) for name in present]
    lines = 1 + max(text.count("\n") for text in labels)
    figure, panels = canvas.panels(len(suites), 0.8 + len(present) * (0.1 + 0.15 * lines))
    for axes, suite in zip(panels, suites, strict=True):
        in_suite = runs.filter(suite=suite)
        for row, (name, style) in enumerate(present.items()):
            if len(values := in_suite.filter(algorithm=name)["rpd"].to_numpy()):
                _draw_box(axes, row, values, style)
        axes.set_yticks(range(len(present)), labels if _leftmost(axes) else [])
        axes.tick_params(axis="y", length=0)
        axes.set(ylim=(len(present) - 0.4, -0.6), title=suite_name(suite), xlabel="Deviation (%)")
        canvas.deviation_axis(axes, "x", in_suite["rpd"])
    _entitle(figure, title)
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


def convergence_figure(curves: Curves, title: str, styles: Styles) -> Figure:
    figure, panels = canvas.panels(len(curves.convergence), 2.2)
    for axes, (suite, lines) in zip(panels, curves.convergence.items(), strict=True):
        draw_curves(axes, curves, lines, styles)
        canvas.deviation_axis(axes, "y", (value for line in lines.values() for value in line))
        axes.set_title(suite_name(suite))
        if _leftmost(axes):
            axes.set_ylabel("Mean deviation (%)")
    _entitle(figure, title)
    canvas.add_legend(figure, _present(styles, list(curves.reached[0])))
    return figure


def target_figure(curves: Curves, title: str, styles: Styles) -> Figure:
    figure, panels = canvas.panels(len(curves.reached), 2.2)
    for axes, (target, lines) in zip(panels, curves.reached.items(), strict=True):
        draw_curves(axes, curves, lines, styles)
        axes.set(ylim=(-4, 104), title=f"Within {target:g}%" if target else "Reference reached")
        axes.yaxis.grid(True)
    panels[0].set_ylabel("Runs (%)")
    figure.suptitle(title)
    canvas.add_legend(figure, _present(styles, list(curves.reached[0])))
    return figure


def draw_curves(axes: Axes, curves: Curves, lines: Mapping[str, Floats], styles: Styles) -> None:
    times = curves.times * (100 if curves.relative else 1)
    spacing = len(times) // 4
    for index, (name, line) in enumerate(lines.items()):
        # Staggered markers stay apart where curves coincide.
        marks = [*range(index * spacing // len(lines), len(times) - spacing // 3, spacing), -1]
        axes.plot(times, line, markevery=marks, **canvas.line_look(styles[name]))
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


def _entitle(figure: Figure, title: str) -> None:
    if len(figure.axes) > 1:
        figure.suptitle(title)
    else:
        figure.axes[0].set_title(f"{figure.axes[0].get_title()}: {title[0].lower()}{title[1:]}")


def _leftmost(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is not None and place.is_first_col()


def _present(styles: Styles, names: list[str]) -> Styles:
    return {name: style for name, style in styles.items() if name in names}
