"""What a job order is judged by."""

import re
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Goal:
    """One objective; or two, as a front ("a+b") or with the second for ties ("a then b")."""

    objectives: tuple[Objective, ...]
    is_front: bool = False

    @classmethod
    def parse(cls, text: "str | Goal", then: str | None = None) -> "Goal":
        whole = str(text) if then is None else f"{text} then {then}"
        names = re.split(r"\+|\bthen\b", whole)
        if len(names) > 2:
            raise InputError(f"{whole!r} has {len(names)} objectives, but two are the most")
        objectives = tuple(map(Objective.parse, names))
        if len(set(objectives)) < len(objectives):
            raise InputError(f"{whole!r} names one objective twice")
        return cls(objectives, "+" in whole)

    @property
    def first(self) -> Objective:
        return self.objectives[0]

    def __str__(self) -> str:
        return ("+" if self.is_front else " then ").join(self.objectives)
