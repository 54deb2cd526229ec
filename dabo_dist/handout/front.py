"""A front as a picture. Its points are numbered as in the printed table."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from dabo_dist.drawing import INK
from dabo_dist.formats.writing import write_whole
from dabo_dist.handout.facts import TITLES, Handout
from dabo_dist.handout.gantt import rendered


def save_front(
    handout: Handout,
    values: Sequence[Sequence[float]],
    named: Sequence[int],
    title: str,
    path: Path,
) -> None:
    """`values` has each point's two, and the points `named`, from 1, get their numbers."""
    unit = handout.reading and handout.reading.unit
    labels = [
        TITLES[goal] + (f" ({unit})" if unit and not goal.weighted else "")
        for goal in handout.objectives
    ]

    def draw() -> Figure:
        figure = Figure(figsize=(7, 4.8), layout="constrained")
        axes = figure.add_subplot(xlabel=labels[0], ylabel=labels[1])
        axes.set_title(f"{handout.instance.name}\n{title}", loc="left")
        axes.step(*zip(*values, strict=True), "o-", where="post", markersize=4, linewidth=0.6)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.grid()
        for point in named:
            first, second = values[point - 1]
            axes.annotate(str(point), (first, second), (4, 4), textcoords="offset points", c=INK)
        return figure

    write_whole(path, rendered(draw, [handout.instance.name], path.suffix.lower()[1:]))
