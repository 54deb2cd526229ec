from enum import StrEnum

from dabo_dist.errors import InputError

_ALIASES = {"cmax": "makespan", "tft": "flowtime"}


class Objective(StrEnum):
    MAKESPAN = "makespan"
    FLOWTIME = "flowtime"

    @classmethod
    def parse(cls, name: str) -> "Objective":
        key = str(name).strip().lower()
        try:
            return cls(_ALIASES.get(key, key))
        except ValueError:
            raise InputError(
                f"unknown objective {name!r}: choose makespan (cmax) or flowtime (tft)"
            ) from None
