"""How much a run may spend, and how far past that it may go."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from dabo_dist.errors import InputError
from dabo_dist.problem import Problem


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


def default_hang_timeout(problem: Problem) -> float:
    return max(30.0, 0.1 * problem.times.size)


def _check_positive(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"the {name} must be above 0 seconds, not {value!r}")


@dataclass(frozen=True)
class Budget:
    """CPU seconds for each thread, or a number of the algorithm's own iterations."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if (self.seconds is None) == (self.iterations is None):
            raise InputError("give either a time limit or a number of iterations, not both")
        if self.seconds is None:
            whole_number("the number of iterations", self.iterations, 1)
        else:
            _check_positive("time limit", self.seconds)

    @classmethod
    def chosen(
        cls, problem: Problem, seconds: float | None, iterations: int | None, factor: float | None
    ) -> "Budget":
        """From the one of the three that is given. With none, it is 2 to 10 seconds by size."""
        if factor is not None:
            if seconds is not None or iterations is not None:
                other = "a number of iterations" if seconds is None else "a time limit"
                raise InputError(f"give either a time factor or {other}, not both")
            _check_positive("time factor", factor)
            seconds = factor * problem.times.size
        if seconds is None and iterations is None:
            seconds = min(10.0, max(2.0, 0.005 * problem.times.size))
        return cls(seconds, iterations)

    @property
    def deadline_s(self) -> float:
        """What is found after this many seconds is late."""
        return self.seconds + grace_s(self.seconds) if self.seconds else math.inf
