import math
from dataclasses import dataclass
from numbers import Integral, Real

from dabo_dist.errors import InputError


def whole_number(name: str, value: object, least: int, most: int = 2**63 - 1) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def grace_s(time_limit_s: float) -> float:
    """How far past its time limit a run may go before that counts as an overrun."""
    return 0.02 + 0.01 * time_limit_s


@dataclass(frozen=True)
class Budget:
    """CPU seconds of the solving thread, or a number of the algorithm's own iterations."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if (self.seconds is None) == (self.iterations is None):
            raise InputError("give either a time limit or a number of iterations, not both")
        if self.seconds is None:
            whole_number("the number of iterations", self.iterations, 1)
        elif not isinstance(self.seconds, Real) or not 0 < self.seconds < math.inf:
            raise InputError(f"the time limit must be above 0 seconds, not {self.seconds!r}")

    @classmethod
    def default(cls, jobs: int, machines: int) -> "Budget":
        return cls(seconds=min(10.0, max(2.0, 0.005 * jobs * machines)))
