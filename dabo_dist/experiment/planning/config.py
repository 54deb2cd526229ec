"""What a preset, a TOML file, the flags and the Python call can say."""

import difflib
import os
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    field_validator,
    model_validator,
)

from dabo_dist.errors import InputError
from dabo_dist.problem import Objective

MAX_RUNS = 1_000_000
BUDGET_KEYS = ("time_factor", "time_limit", "iterations")


def _refuse_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


def _path_as_text(value: object) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def split_commas(text: str) -> list[str]:
    """The items of "a,b", unless that is the name of a file."""
    if os.path.exists(text):
        return [text]
    return [item.strip() for item in text.split(",") if item.strip()]


def as_list(value: object) -> object:
    """Takes "a,b" as the flags write it, and a lone item, for a list."""
    if isinstance(value, str):
        return split_commas(value)
    return [value] if isinstance(value, os.PathLike | Mapping) else value


_NUMBER = BeforeValidator(_refuse_boolean)
Amount = Annotated[float, Field(gt=0, le=1e9, allow_inf_nan=False), _NUMBER]
Count = Annotated[int, Field(gt=0, le=10**15), _NUMBER]
Seed = Annotated[int, Field(ge=0, lt=2**63), _NUMBER]
Value = Annotated[float, Field(gt=0, allow_inf_nan=False), _NUMBER]
Text = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1), BeforeValidator(_path_as_text)
]
ObjectiveName = Annotated[Objective, BeforeValidator(Objective.parse)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _name_unknown_keys(cls, table: object) -> object:
        for key in table if isinstance(table, Mapping) else ():
            if key not in cls.model_fields:
                known = list(cls.model_fields)
                close = difflib.get_close_matches(str(key).lower(), known, n=1)
                hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
                if key in Config.model_fields:
                    hint = "it is a key of the whole sweep, so move it above the first [table]"
                raise ValueError(f"unknown key {key!r}: {hint}")
        return table


class Variant(_Table):
    """An algorithm with chosen parameters, under a label of its own."""

    name: Text
    label: Annotated[Text, Field(max_length=200)] | None = None
    params: dict[str, Any] = {}


def _as_variant(value: object) -> object:
    return {"name": value} if isinstance(value, str | os.PathLike) else value


class Config(_Table):
    instances: Annotated[list[Text], Field(min_length=1), BeforeValidator(as_list)]
    algorithms: Annotated[
        list[Annotated[Variant, BeforeValidator(_as_variant)]],
        Field(min_length=1),
        BeforeValidator(as_list),
    ] = [Variant(name="neh"), Variant(name="dabo")]
    objectives: Annotated[list[ObjectiveName], Field(min_length=1), BeforeValidator(as_list)] = [
        Objective.MAKESPAN
    ]
    seeds: Annotated[list[Seed], Field(min_length=1)] = [1]
    time_factor: Amount | None = None
    time_limit: Amount | None = None
    iterations: Count | None = None
    best_known: dict[str, dict[ObjectiveName, Value]] = {}
    hang_timeout: Amount | None = None
    out: Text | None = None
    address: Text | None = None
    workers: Annotated[Count, Field(le=100_000)] | None = None
    tracking_uri: Text | None = None
    mlflow: bool = True
    skip_missing: bool = False
    dry_run: bool = False

    @field_validator("seeds", mode="before")
    @classmethod
    def _count_from_one(cls, seeds: object) -> object:
        if isinstance(seeds, list | tuple | range):
            return seeds
        text = str(seeds).strip()
        if not text.isdecimal() or len(text) > 9 or not 1 <= int(text) <= MAX_RUNS:
            raise ValueError(f"must be a count from 1 to {MAX_RUNS:,}, or a list of seeds")
        return range(1, int(text) + 1)

    @model_validator(mode="after")
    def _no_contradictions(self) -> "Config":
        budgets = [key for key in BUDGET_KEYS if getattr(self, key) is not None]
        if len(budgets) > 1:
            raise ValueError(f"give one budget, not both {budgets[0]} and {budgets[1]}")
        if self.tracking_uri and not self.mlflow:
            raise ValueError("give a tracking URI (--tracking-uri) or --no-mlflow, not both")
        return self


def validate(
    settings: Mapping[str, Any], origin: str = "", flags: frozenset[str] = frozenset()
) -> Config:
    """Checks `settings`. An error names the file `origin`, or the flag if a key is in `flags`."""
    try:
        return Config.model_validate(settings)
    except ValidationError as errors:
        error = errors.errors()[0]
    keys = [f"entry {key + 1}" if isinstance(key, int) else key for key in error["loc"]]
    if keys and keys[0] in flags:
        place = ["--" + keys[0].replace("_", "-")]
    else:
        place = [origin, ", ".join(key for key in keys if key != "[key]")]
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] in ("missing", "too_short", "string_too_short"):
        cause = "none given"
    else:
        cause = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.60}"
    raise InputError(": ".join(filter(None, [*place, cause])))
