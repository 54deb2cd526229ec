"""Permutation flow-shop scheduling: fast solvers and a distributed experiment runner.

The names in `__all__` are the public interface. Each loads on first use.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dabo_dist.algorithms import Result, solve
    from dabo_dist.algorithms.run import Run
    from dabo_dist.errors import InputError, SolverError
    from dabo_dist.formats import load
    from dabo_dist.problem import Instance, Objective, Schedule
    from dabo_dist.results import read_runs
    from dabo_dist.sweep import sweep

__version__ = "0.1.0"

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
    "Result": "algorithms",
    "Run": "algorithms.run",
    "Schedule": "problem",
    "SolverError": "errors",
    "load": "formats",
    "read_runs": "results",
    "solve": "algorithms",
    "sweep": "sweep",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the subpackage `sweep` would otherwise hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *__all__})


sys.modules[__name__].__class__ = _Package
