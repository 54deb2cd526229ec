"""The means plot of a calibration: a panel for each parameter of one algorithm."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dabo_dist.analysis.effects import Effect
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.plots import is_leftmost, name_ticks

_COLOUR = "#0b4f9e"
_LONGEST_LEVEL = 18


def effect_figure(effects: Sequence[Effect], title: str, quantity: str) -> Figure:
    """All panels have one scale, so that a small effect looks small."""
    across = 1 if max(len(effect.levels) for effect in effects) > 12 else 3
    figure, panels = canvas.panels(len(effects), 2.3, across=across)
    for axes, effect in zip(panels, effects, strict=True):
        if axes is not panels[0]:
            axes.sharey(panels[0])
        places, margin = range(len(effect.levels)), effect.margin
        axes.errorbar(
            places, effect.means, margin, fmt="o", color=_COLOUR, markersize=4, capsize=3, lw=0.9
        )
        name_ticks(axes, [_shortened(level) for level in effect.levels])
        axes.set(xlabel=effect.parameter)
        axes.set_title(textwrap.fill(effect.statement, 36), fontsize=8)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.grid(True)
        if is_leftmost(axes):
            axes.set_ylabel(quantity)
    figure.suptitle(title, wrap=True)
    return figure


def _shortened(level: str) -> str:
    try:
        short = f"{float(level):.4g}" if len(level) > 8 else level
    except ValueError:
        short = level
    half = _LONGEST_LEVEL // 2
    return short if len(short) <= _LONGEST_LEVEL else f"{short[:half]}…{short[-half:]}"
