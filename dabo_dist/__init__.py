"""Permutation flow-shop scheduling: fast solvers and a distributed experiment runner.

The names in `__all__` are the public interface. Each loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dabo_dist import hooks
from dabo_dist.notebook import register_displays

# Imported at once, so that the name means the function and not its module.
from dabo_dist.solve import solve

if TYPE_CHECKING:
    from dabo_dist.engine.result import Result
    from dabo_dist.errors import InputError, SolverError
    from dabo_dist.experiment import sweep
    from dabo_dist.formats import load
    from dabo_dist.plugins.run import Run
    from dabo_dist.problem import Instance, Objective, Schedule
    from dabo_dist.results import read_runs

__version__ = "0.4.0"

__all__ = [
    "InputError",
    "Instance",
    "Objective",
    "Result",
    "Run",
    "Schedule",
    "SolverError",
    "load",
    "read_runs",
    "solve",
    "sweep",
]

_HOMES = {
    "InputError": "errors",
    "Instance": "problem",
    "Objective": "problem",
    "Result": "engine.result",
    "Run": "plugins.run",
    "Schedule": "problem",
    "SolverError": "errors",
    "load": "formats",
    "read_runs": "results",
    "sweep": "experiment",
}


hooks.split_frame = lambda *given: import_module("dabo_dist.formats.sheets.frames").split_frame(
    *given
)
register_displays()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
