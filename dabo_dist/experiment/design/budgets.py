"""A sweep's budgets, and the columns that each gives a run."""

from dataclasses import dataclass
from typing import Any

from dabo_dist.experiment.design.config import BUDGET_KEYS, Config

_PAPER_TIME_FACTOR = 0.1
_UNITS = {"time_factor": "*n*m s", "time_limit": " s", "iterations": " iterations"}


@dataclass(frozen=True)
class SweepBudget:
    """One of a config's three budget keys, with one amount."""

    key: str
    amount: float

    @property
    def label(self) -> str:
        """It is part of a run's id, so its spelling must never change."""
        amount = str(self.amount) if self.key == "iterations" else f"{self.amount:.15g}"
        return amount + _UNITS[self.key]

    def columns(self, jobs: int, machines: int) -> dict[str, Any]:
        if self.key == "iterations":
            return {"budget": self.label, "iteration_limit": self.amount}
        if self.key == "time_limit":
            return {"budget": self.label, "time_limit_s": self.amount}
        return {
            "budget": self.label,
            "time_factor": self.amount,
            "time_limit_s": float(f"{self.amount * jobs * machines:.15g}"),
        }


def budgets_of(config: Config) -> list[SweepBudget]:
    given = [
        SweepBudget(key, amount) for key in BUDGET_KEYS for amount in getattr(config, key) or ()
    ]
    distinct = {budget.label: budget for budget in given}
    return list(distinct.values()) or [SweepBudget("time_factor", _PAPER_TIME_FACTOR)]
