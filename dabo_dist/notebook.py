"""Shows a `Schedule` in Jupyter as a Gantt chart.

`problem` imports nothing that draws, so the class has no `_repr_png_`. IPython is told its name.
"""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dabo_dist.problem import Schedule


def register_displays() -> None:
    """Does nothing outside IPython, and imports nothing until a schedule is shown."""
    ipython = sys.modules.get("IPython")
    if shell := ipython and ipython.get_ipython():
        images = shell.display_formatter.formatters["image/png"]
        images.for_type_by_name("dabo_dist.problem.schedule", "Schedule", _chart)


def _chart(schedule: "Schedule") -> bytes:
    from dabo_dist.handout.facts import Handout
    from dabo_dist.handout.gantt import render_gantt

    return render_gantt(Handout(schedule), "png", dpi=100)
