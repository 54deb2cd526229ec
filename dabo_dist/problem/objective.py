"""What a job order is judged by."""

from enum import StrEnum

from dabo_dist.errors import InputError

_ALIASES = {"cmax": "makespan", "tft": "flowtime"}


class Objective(StrEnum):
    MAKESPAN = "makespan"
    FLOWTIME = "flowtime"
    TARDINESS = "tardiness"
    WEIGHTED_FLOWTIME = "weighted_flowtime"
    WEIGHTED_TARDINESS = "weighted_tardiness"

    @classmethod
    def parse(cls, name: str) -> "Objective":
        key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
        try:
            return cls(_ALIASES.get(key, key))
        except ValueError:
            raise InputError(
                f"unknown objective {name!r}: choose makespan (cmax), flowtime (tft), tardiness, "
                "weighted_flowtime or weighted_tardiness"
            ) from None

    @property
    def weighted(self) -> bool:
        return self in (Objective.WEIGHTED_FLOWTIME, Objective.WEIGHTED_TARDINESS)

    @property
    def needs_due_dates(self) -> bool:
        return self in (Objective.TARDINESS, Objective.WEIGHTED_TARDINESS)
