"""The values that tuning may give each parameter, as Optuna's distributions."""

from collections.abc import Mapping
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from dabo_dist.engine.parameters import fill_in
from dabo_dist.errors import InputError
from dabo_dist.experiment.design.grids import shown
from dabo_dist.experiment.tuning.config import Range
from dabo_dist.runner.registry import Algorithm


class Space:
    def __init__(self, algorithm: Algorithm, written: Mapping[str, Range | list[Any]]) -> None:
        if not written:
            known = ", ".join(f"{key} = {shown(value)}" for key, value in algorithm.params.items())
            raise InputError(
                f"give a [space] with the values to try. {algorithm.name} has "
                + (f"the parameters {known}" if known else "no parameter to tune")
            )
        self.distributions: dict[str, BaseDistribution] = {}
        self._lists: dict[str, list[Any]] = {}
        for typed, values in written.items():
            key = typed if typed in algorithm.params else typed.strip().lower()
            ends = [values.low, values.high] if isinstance(values, Range) else values
            checked = [fill_in(algorithm.name, algorithm.params, {key: end})[key] for end in ends]
            self.distributions[key] = (
                _over_range(checked[0], checked[1], values.log)
                if isinstance(values, Range)
                else self._over_list(key, list(dict.fromkeys(checked)))
            )

    def _over_list(self, key: str, values: list[Any]) -> BaseDistribution:
        if isinstance(values[0], bool | str):
            self._lists[key] = values
            return CategoricalDistribution(range(len(values)))
        # As places in their order, so that the sampler takes neighbouring numbers to be alike.
        self._lists[key] = sorted(values)
        return IntDistribution(0, len(values) - 1)

    def params(self, drawn: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters that a draw from the distributions stands for."""
        return {key: self._value(key, drawn[key]) for key in self.distributions}

    def _value(self, key: str, drawn: Any) -> Any:
        if key in self._lists:
            return self._lists[key][drawn]
        if isinstance(over := self.distributions[key], FloatDistribution):
            return _short(drawn, over.low, over.high)
        return drawn

    def describe(self) -> str:
        return "; ".join(
            f"{key} one of {', '.join(map(shown, self._lists[key]))}"
            if key in self._lists
            else f"{key} from {shown(vars(over)['low'])} to {shown(vars(over)['high'])}"
            for key, over in self.distributions.items()
        )


def _over_range(low: Any, high: Any, log: bool) -> BaseDistribution:
    return (IntDistribution if isinstance(low, int) else FloatDistribution)(low, high, log=log)


def _short(value: float, low: float, high: float) -> float:
    """Three digits, or more where the range is so narrow that they would be too coarse."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(3, 18))
    return next(r for r in rounded if low <= r <= high and abs(r - value) <= (high - low) / 200)
