"""What a tuning file can say."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from dabo_dist.experiment.design import config as sweeps
from dabo_dist.experiment.design.config import Amount, Count, Seed, Table
from dabo_dist.experiment.design.source import overlay, read_settings
from dabo_dist.problem import Goal
from dabo_dist.problem.limits import check_size

_Bound = Annotated[float, Field(allow_inf_nan=False, ge=-1e15, le=1e15), sweeps.NOT_BOOLEAN]


class Range(Table):
    low: _Bound
    high: _Bound
    log: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> "Range":
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.log and self.low <= 0:
            raise ValueError("with log = true, low must be above 0")
        return self


def _size(text: object) -> tuple[int, int]:
    if not (parts := re.fullmatch(r"([0-9]{1,9})\s*[x\u00d7_]\s*([0-9]{1,9})", str(text).lower())):
        raise ValueError(f'write jobs and machines as in "50x10", not {text!r}')
    check_size(int(parts[1]), int(parts[2]))
    return int(parts[1]), int(parts[2])


_Values = Annotated[
    Annotated[Range, Tag("[range]")] | Annotated[list[Any], Field(min_length=1), Tag("[list]")],
    Discriminator(lambda value: "[range]" if isinstance(value, Mapping) else "[list]"),
]
_CountOrInstances = Annotated[
    Annotated[Count, Field(le=10_000), Tag("[count]")]
    | Annotated[sweeps.InstanceEntries, Tag("[list]")],
    Discriminator(lambda value: "[count]" if isinstance(value, int | float) else "[list]"),
]


class TuningConfig(sweeps.SharedKeys):
    algorithm: sweeps.AlgorithmEntry
    space: dict[str, _Values] = Field(default_factory=dict)
    runs: Annotated[Count, Field(le=sweeps.MAX_RUNS)] = 500
    sizes: Annotated[
        list[Annotated[tuple[int, int], BeforeValidator(_size)]], Field(min_length=1), sweeps.LIST
    ] = Field(default=[(50, 10)])
    train: _CountOrInstances = 20
    test: _CountOrInstances = 30
    objective: sweeps.GoalName = "makespan"
    time_factor: Amount | None = None
    time_limit: Amount | None = None
    iterations: Count | None = None
    seed: Annotated[Seed, Field(lt=2**32)] = 1
    at_once: Annotated[Count, Field(le=10_000)] = 4

    @property
    def goal(self) -> Goal:
        return Goal.parse(self.objective, self.then)

    @model_validator(mode="after")
    def _has_a_budget(self) -> "TuningConfig":
        if all(getattr(self, key) is None for key in sweeps.BUDGET_KEYS):
            raise ValueError(
                "give the budget of a run that the parameters are meant for: "
                "time_factor, time_limit or iterations"
            )
        return self


def read_tuning(path: Path, flags: Mapping[str, Any]) -> tuple[TuningConfig, Path]:
    """The config with the flags laid over it, and the folder to write."""
    given = {key: value for key, value in flags.items() if value is not None}
    config = sweeps.validate(TuningConfig, overlay(read_settings(path), given), str(path), given)
    if config.out is None:
        return config, Path("results", path.stem)
    return config, (Path() if "out" in given else path.parent) / os.path.expanduser(config.out)
