"""Mean ranks with Nemenyi's test: the diagram of Demšar (2006) or, for many, a list."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dabo_dist import drawing
from dabo_dist.analysis.statistics import ALPHA, critical_difference, rank_cliques
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.plots import row_panels
from dabo_dist.report.figures.styles import Lineup
from dabo_dist.report.part import Part
from dabo_dist.wording import counted

# Vertical positions are in inches below the axis of ranks.
_HEADROOM = 0.85
_BAR_STEP = 0.09


def rank_caption(part: Part) -> str:
    ranks = f"Mean ranks over {counted(part.friedman.instances, 'instance')}; lower is better."
    if reason := _undecided(part):
        return f"{ranks} Nemenyi's test separates none: {reason}."
    bars = "Two bars overlap for" if part.crowded else "A bar joins"
    return (
        f"{ranks} {bars} algorithms that are closer than Nemenyi's critical difference "
        f"({ALPHA:.0%} level), which usually tells fewer apart than the Wilcoxon tests."
    )


def _undecided(part: Part) -> str:
    """Why Nemenyi's test can tell no two algorithms apart, if that is so."""
    test = part.friedman
    if statement := part.pairs[0].statement if len(part.pairs) == 1 else test.statement:
        return statement
    if test.widest_gap < critical_difference(len(test.mean_ranks), test.instances):
        return "too few instances to decide"
    return "" if part.differ else "no overall difference was shown"


def _rank_list(part: Part, lineup: Lineup) -> Figure:
    ranked = sorted(part.friedman.mean_ranks.items(), key=lambda item: item[1])
    reach = critical_difference(len(ranked), part.friedman.instances) / 2
    figure, (axes,) = row_panels(1, [lineup.label(name) for name, _ in ranked])
    reason = _undecided(part)
    if not reason:
        axes.axvspan(ranked[0][1] - reach, ranked[0][1] + reach, color="#eef2f7", zorder=0)
    for row, (name, rank) in enumerate(ranked):
        style = lineup.style(name)
        if not reason:
            axes.plot([rank - reach, rank + reach], [row] * 2, color=style.colour, linewidth=0.9)
        axes.plot([rank], [row], **canvas.line_look(style))
    axes.set(xlim=(0.5, len(ranked) + 0.5), title=part.heading)
    axes.set_xlabel(f"Mean rank\n{reason}".strip())
    axes.xaxis.grid(True)
    return figure


def rank_diagram(part: Part, lineup: Lineup) -> Figure:
    if part.crowded:
        return _rank_list(part, lineup)
    test, title = part.friedman, part.heading
    ranked = sorted(test.mean_ranks.items(), key=lambda item: item[1])
    ranks, count = [rank for _, rank in ranked], len(ranked)
    difference = critical_difference(count, test.instances)
    reason = _undecided(part)
    cliques = rank_cliques(ranks, math.inf if reason else difference)
    labels = [f"{canvas.label(lineup.label(name))} ({rank:.2f})" for name, rank in ranked]
    row_step = 0.08 + 0.16 * (1 + max(text.count("\n") for text in labels))
    first_row = 0.24 + _BAR_STEP * len(cliques)
    depth = first_row + row_step * (math.ceil(count / 2) - 0.3)

    margin = 0.75 + 0.072 * canvas.longest_line(test.mean_ranks)
    span = max(3.2, 0.25 * count)
    figure = Figure(figsize=(span + 2 * margin, _HEADROOM + depth), dpi=canvas.DPI)
    axes = figure.add_axes((0, 0, 1, 1))
    inch = (count - 1) / span
    axes.set(xlim=(1 - margin * inch, count + margin * inch), ylim=(depth, -_HEADROOM))
    axes.set_axis_off()
    axes.text((1 + count) / 2, 0.06 - _HEADROOM, title, ha="center", va="top", fontsize=11)
    _draw_scale(axes, count, difference, reason.startswith("too few"))

    for place, ((name, rank), text) in enumerate(zip(ranked, labels, strict=True)):
        left = place < count / 2
        row = first_row + row_step * (place if left else count - 1 - place)
        end = 1 - 0.08 * inch if left else count + 0.08 * inch
        look = canvas.line_look(lineup.style(name)) | {"linestyle": "-", "markerfacecolor": "white"}
        axes.plot([rank, rank, end], [0, row, row], markevery=[2], linewidth=0.9, **look)
        beside = end + (-0.09 if left else 0.09) * inch
        axes.text(beside, row, text, ha="right" if left else "left", va="center")
    for index, (first, last) in enumerate(cliques):
        ends = [ranks[first] - 0.03 * inch, ranks[last] + 0.03 * inch]
        axes.plot(ends, [0.12 + _BAR_STEP * index] * 2, color=drawing.INK, linewidth=2.6)
    return figure


def _draw_scale(axes: Axes, count: int, difference: float, too_few: bool) -> None:
    ticks = range(1, count + 1)
    axes.plot(ticks, [0] * count, color=drawing.INK, linewidth=0.8, marker=2, markersize=4)
    for tick in ticks:
        axes.text(tick, -0.08, str(tick), ha="center", va="bottom")
    ruler = [1, min(1 + difference, count)]
    axes.plot(ruler, [-0.32] * 2, color=drawing.INK, linewidth=0.8, marker="|", markersize=5)
    beyond = ", longer than the axis" if 1 + difference > count else ""
    remark = "; too few instances to decide" if too_few else beyond
    axes.text(1, -0.37, f"Critical difference {difference:.2f}{remark}", va="bottom")
