"""The solvers, their registry and budgets. Numba loads only once an algorithm is named."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dabo_dist.algorithms.budget import Budget
from dabo_dist.algorithms.outcome import Outcome, Progress
from dabo_dist.algorithms.registry import BUILT_IN, Algorithm, resolve_algorithm
from dabo_dist.algorithms.solving import Result, solve

if TYPE_CHECKING:
    from dabo_dist.algorithms.runner import run_algorithm, warm_up

__all__ = [
    "BUILT_IN",
    "Algorithm",
    "Budget",
    "Outcome",
    "Progress",
    "Result",
    "resolve_algorithm",
    "run_algorithm",
    "solve",
    "warm_up",
]


def __getattr__(name: str) -> Any:
    if name in ("run_algorithm", "warm_up"):
        return getattr(import_module("dabo_dist.algorithms.runner"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
