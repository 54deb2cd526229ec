"""What a preset, a TOML file, the flags and the Python call can say."""

import difflib
import os
import re
from collections.abc import Callable, Container, Mapping
from dataclasses import fields, replace
from numbers import Number
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StringConstraints,
    Tag,
    ValidationError,
    model_validator,
)

from dabo_dist.errors import InputError
from dabo_dist.formats import ReadOptions
from dabo_dist.problem import Flow, Goal, Instance, Objective

MAX_RUNS = 1_000_000
BUDGET_KEYS = ("time_factor", "time_limit", "iterations")
_READING_KEYS = [each.name for each in fields(ReadOptions)]
_RANGE = re.compile(r"([0-9]{1,19})\s*(?:-|–|\.\.)\s*([0-9]{1,19})")
_MOVE_IT = "move it above the first [table]"
_SEEDS = f"must be a count from 1 to {MAX_RUNS:,}, a range such as 6-10, or a list of seeds"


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
    lone = isinstance(value, os.PathLike | Mapping | Number | Instance) or callable(value)
    return [value] if lone else value


def seed_list(seeds: object) -> list[Any]:
    """A lone number is a count. Anything else lists seeds, and ranges of them such as 6-10."""
    if isinstance(seeds, list | tuple | range):
        items = list(seeds[: MAX_RUNS + 1])
    elif (text := str(seeds).strip()).isdecimal():
        if len(text) > 9 or not 1 <= int(text) <= MAX_RUNS:
            raise ValueError(_SEEDS)
        return list(range(1, int(text) + 1))
    elif isinstance(seeds, str) and re.fullmatch(r"[0-9][-–.,\s0-9]*", text):
        items = text.split(",")
    else:
        raise ValueError(_SEEDS)
    listed: list[object] = []
    for item in items:
        if isinstance(item, str) and (ends := _RANGE.fullmatch(item.strip())):
            if int(ends[1]) > int(ends[2]):
                raise ValueError(f"the range {item} must count upwards")
            listed += range(int(ends[1]), int(ends[2]) + 1)[: MAX_RUNS + 1]
        else:
            listed.append(item)
        if len(listed) > MAX_RUNS:
            raise ValueError(f"a sweep has at most {MAX_RUNS:,} seeds")
    return listed


NOT_BOOLEAN = BeforeValidator(_refuse_boolean)
LIST = BeforeValidator(as_list)
Amount = Annotated[float, Field(gt=0, le=1e9, allow_inf_nan=False), NOT_BOOLEAN]
Count = Annotated[int, Field(gt=0, le=10**15), NOT_BOOLEAN]
Seed = Annotated[int, Field(ge=0, lt=2**63), NOT_BOOLEAN]
Value = Annotated[float, Field(ge=0, allow_inf_nan=False), NOT_BOOLEAN]
Text = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1), BeforeValidator(_path_as_text)
]
ObjectiveName = Annotated[Objective, BeforeValidator(Objective.parse)]
GoalName = Annotated[str, BeforeValidator(lambda name: str(Goal.parse(name)))]
FlowName = Annotated[Flow, BeforeValidator(Flow.parse)]


class Table(BaseModel):
    """A table of a TOML file. If it has the field `reading`, its keys stand among the others."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: object) -> object:
        if not isinstance(table, Mapping):
            return table
        reads = "reading" in cls.model_fields
        known = [key for key in cls.model_fields if key != "reading"] + _READING_KEYS * reads
        for key in table:
            if key not in known:
                close = difflib.get_close_matches(str(key).lower(), known, n=1)
                hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
                if key in Config.model_fields and cls in (Variant, InstanceFile):
                    hint = f"it is a key of the whole sweep, so {_MOVE_IT}"
                raise ValueError(f"unknown key {key!r}: {hint}")
        if reads and (reading := {key: table[key] for key in _READING_KEYS if key in table}):
            return {key: table[key] for key in table if key not in reading} | {"reading": reading}
        return table


def _no_shell(command: object) -> object:
    if isinstance(command, str):
        raise ValueError('must be a list of words, such as ["./rival", "{instance}", "{seconds}"]')
    return command


def _as_word(value: object) -> object:
    return str(value) if type(value) in (int, float) else _path_as_text(value)


_Word = Annotated[str, BeforeValidator(_as_word)]
_NameOrFunction = Annotated[
    Annotated[Text, Tag("[text]")] | Annotated[Callable[..., Any], Tag("[function]")],
    Discriminator(lambda value: "[function]" if callable(value) else "[text]"),
]


class Variant(Table):
    """An algorithm with chosen parameters. A list of values for one makes it a grid."""

    name: _NameOrFunction | None = None
    command: Annotated[list[_Word], Field(min_length=1), BeforeValidator(_no_shell)] | None = None
    layout: Text | None = None
    value_line: Text | None = None
    label: Annotated[Text, Field(max_length=200)] | None = None
    params: dict[str, Any] = {}

    @model_validator(mode="after")
    def _one_kind(self) -> "Variant":
        if (self.name is None) == (self.command is None):
            raise ValueError("give a name or a command" + ", not both" * bool(self.name))
        if self.layout and not self.command:
            raise ValueError(f"a layout is for a command. For instance files, {_MOVE_IT}")
        if self.value_line and not self.command:
            raise ValueError("a value_line is for a command")
        return self

    @property
    def stem(self) -> str:
        """What to call it before it has been loaded."""
        named = self.command[0] if self.command else self.name
        return Path(named).stem if isinstance(named, str) else getattr(named, "__name__", "")


def _as_variant(value: object) -> object:
    return {"name": value} if isinstance(value, str | os.PathLike) or callable(value) else value


class InstanceFile(Table):
    """A file, folder or glob with reading options of its own."""

    file: Text
    reading: ReadOptions = ReadOptions()

    def options_over(self, shared: ReadOptions) -> ReadOptions:
        return replace(shared, **{key: getattr(self.reading, key) for key in self.reading.given})


def _kind(value: object) -> str:
    """Which member of a union a value is meant as, so that an error speaks of that one alone."""
    if isinstance(value, Instance):
        return "[object]"
    return "[table]" if isinstance(value, Mapping) else "[text]"


InstanceEntry = str | InstanceFile | Instance
_InstanceEntry = Annotated[
    Annotated[Text, Tag("[text]")]
    | Annotated[InstanceFile, Tag("[table]")]
    | Annotated[Instance, Tag("[object]")],
    Discriminator(_kind),
]
InstanceEntries = Annotated[list[_InstanceEntry], Field(min_length=1), LIST]
AlgorithmEntry = Annotated[Variant, BeforeValidator(_as_variant)]
_BestKnown = Annotated[
    Annotated[dict[str, dict[ObjectiveName, Value]], Tag("[table]")]
    | Annotated[list[Text], LIST, Tag("[text]")],
    Discriminator(lambda value: "[table]" if isinstance(value, Mapping) else "[text]"),
]


class SharedKeys(Table):
    """The keys that a sweep's file and a tuning file both have. Each adds the budget keys."""

    flow: FlowName | None = None
    then: ObjectiveName | None = None
    reading: ReadOptions = ReadOptions()
    hang_timeout: Amount | None = None
    out: Text | None = None
    address: Text | None = None
    workers: Annotated[Count, Field(le=100_000)] | None = None
    tracking_uri: Text | None = None
    mlflow: bool = True
    dry_run: bool = False

    @model_validator(mode="after")
    def _no_contradictions(self) -> Self:
        budgets = [key for key in BUDGET_KEYS if getattr(self, key) is not None]
        if len(budgets) > 1:
            raise ValueError(f"give one budget, not both {budgets[0]} and {budgets[1]}")
        if self.tracking_uri and not self.mlflow:
            raise ValueError("give a tracking URI (--tracking-uri) or --no-mlflow, not both")
        return self


class Config(SharedKeys):
    instances: InstanceEntries
    algorithms: Annotated[list[AlgorithmEntry], Field(min_length=1), LIST] = [
        Variant(name="neh"),
        Variant(name="dabo"),
    ]
    param: Annotated[list[Text], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)] = []
    objectives: Annotated[list[GoalName], Field(min_length=1), LIST] = ["makespan"]
    seeds: Annotated[list[Seed], Field(min_length=1), BeforeValidator(seed_list)] = [1]
    time_factor: Annotated[list[Amount], Field(min_length=1), LIST] | None = None
    time_limit: Annotated[list[Amount], Field(min_length=1), LIST] | None = None
    iterations: Annotated[list[Count], Field(min_length=1), LIST] | None = None
    best_known: _BestKnown = {}
    published: Annotated[list[Text], LIST] = []
    skip_missing: bool = False


_Model = TypeVar("_Model", bound=Table)


def validate(
    model: type[_Model], settings: Mapping[str, Any], origin: str = "", flags: Container[str] = ()
) -> _Model:
    """Checks `settings`. An error names the file `origin`, or the flag if a key is in `flags`."""
    try:
        return model.model_validate(settings)
    except ValidationError as errors:
        error = errors.errors()[0]
    path = [key for key in error["loc"] if key != "reading" and not str(key).startswith("[")]
    if path and not isinstance(settings.get(str(path[0])), list | tuple):
        path = [key for key in path if not isinstance(key, int)]
    keys = [f"entry {key + 1}" if isinstance(key, int) else key for key in path]
    if keys and keys[0] in flags:
        place = ["--" + keys[0].replace("_", "-")]
    else:
        place = [origin, ", ".join(keys)]
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] in ("missing", "too_short", "string_too_short"):
        cause = "none given"
    else:
        cause = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.60}"
    raise InputError(": ".join(filter(None, [*place, cause])))
