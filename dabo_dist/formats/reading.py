"""What readers are told, and what they hand back."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from typing import Any, ClassVar, NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.words.vocabulary import unit_named
from dabo_dist.problem import Instance

LAYOUTS = ("jobs", "machines", "operations", "pairs", "due", "hybrid", "lines", "table")
JOB_SHOP = "this is a job shop, not a flow shop"

_Texts = str | date | Sequence[str | date]
# For the shop, or by a step's name.
Hours = _Texts | Mapping[str, _Texts]
Counts = str | int | Sequence[int | str | None] | Mapping[str, int | str | None]

_CHOICES = {
    "layout": LAYOUTS,
    "decimal": ("point", "comma"),
    "blanks": ("zero", "skip"),
    "dates": ("day-first", "month-first"),
}


class Question(InputError):
    """The file can be read in several ways, and options say which.

    `answers` has each answer's flags as they are typed, with the case in which it is the right one.
    """

    def __init__(self, cause: str, answers: Mapping[str, str] | None = None) -> None:
        self.cause, self.answers = cause, dict(answers or {})
        advice = ", or ".join(f"{flags} {case}".strip() for flags, case in self.answers.items())
        super().__init__(f"{cause}: give {advice}" if advice else cause)


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Starts the message of an InputError with the subject. A Question stays one."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}",)
        raise


def typed(value: str) -> str:
    """An option's value as it is typed into a shell."""
    if re.fullmatch(r"[\w,.=+/:-]+", value):
        return value
    is_safe = os.name == "nt" or not re.search(r'["$`\\]|!(?!=)', value)
    return '"' + value.replace('"', '\\"') + '"' if is_safe else shlex.quote(value)


def needs_unit(cause: str) -> Question:
    units = ("minutes", "seconds", "hours", "days")
    answers = {f"--unit {unit}": "" for unit in units}
    return Question(f"{cause}, and the times do not state their unit", answers)


def seems_turned(cause: str) -> Question:
    return Question(
        f"{cause}, so each row seems to be a machine",
        {"--transpose": "if it is", "--layout jobs": "if each row is a job"},
    )


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file can leave open. Each field is an option of `dabo solve`."""

    __pydantic_config__: ClassVar = {"extra": "forbid"}  # A sweep's config has a table of these.

    sheet: str | int | None = None
    columns: str | Sequence[str | int] | None = None
    transpose: bool = False
    layout: str | None = None
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    due: str | int | None = None
    release: str | int | None = None
    weight: str | int | None = None
    quantity: str | int | None = None
    family: str | int | None = None
    setups: str | os.PathLike[str] | None = None
    blanks: str | None = None
    start: str | datetime | date | None = None
    unit: str | None = None
    dates: str | None = None
    skip: str | int | Sequence[str | int] | None = None
    where: str | Sequence[str] | None = None
    reading: str | os.PathLike[str] | None = None
    shifts: Hours | None = None
    closed: Hours | None = None
    parallel: Counts | None = None
    lines: int | None = None
    first: str | Sequence[str | int] | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                what = "decimal mark" if name == "decimal" else name
                raise InputError(f"unknown {what} {value!r}: choose {' or '.join(choices)}")
        if self.unit is not None and self.unit_name is None:
            raise InputError(f"unknown unit {self.unit!r}: choose seconds, minutes, hours or days")
        if self.transpose and self.layout in ("jobs", "pairs"):
            raise InputError(f"--transpose contradicts --layout {self.layout}")

    @classmethod
    def picked_from(cls, arguments: Mapping[str, Any]) -> "ReadOptions":
        """From the arguments of a function that has one for each option."""
        names = (each.name for each in fields(cls))
        return cls(**{name: arguments[name] for name in names if name in arguments})

    def answered(self, flags: str) -> "ReadOptions":
        """With the flags of an answer to a Question."""
        words = iter(shlex.split(flags))
        changes: dict[str, Any] = {}
        for name in (flag.removeprefix("--") for flag in words):
            value: Any = True if name == "transpose" else next(words)
            if name in ("closed", "where"):
                before = changes.get(name, getattr(self, name)) or []
                value = [before, value] if isinstance(before, str) else [*before, value]
            changes[name] = int(value) if name in ("header", "lines") else value
        return replace(self, **changes)

    @property
    def row_is_machine(self) -> bool:
        return self.transpose or self.layout == "machines"

    @property
    def tells_layout(self) -> bool:
        return self.transpose or self.layout is not None

    @property
    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]

    @property
    def unit_name(self) -> str | None:
        """`unit` as a key of SECONDS_IN."""
        return None if self.unit is None else unit_named(str(self.unit))


class OtherColumn(NamedTuple):
    """A column of the planner's own, such as the customer, with a cell for each job."""

    heading: str
    cells: tuple[str | int | float | datetime, ...]  # In the instance's order; "" is empty.


class ShownColumn(NamedTuple):
    """A column as the user is shown it: what it was read as, and its first cells."""

    role: str
    heading: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """An instance, with what the user should know about how it was read."""

    instance: Instance
    notes: tuple[str, ...] = ()
    other_columns: tuple[OtherColumn, ...] = ()
    unit: str | None = None  # Of the instance's numbers: a key of SECONDS_IN, if it is known.
    start: datetime | None = None  # The moment that is time 0. With it, the unit is always known.
    preview: tuple[ShownColumn, ...] = ()
    families: tuple[str, ...] = ()  # Of each job, where setups go by family.
    warnings: tuple[str, ...] = ()  # What was left out, but looks as if it would change the plan.
    # What the file settled, as keys of a saved reading.
    settled: Mapping[str, Any] = field(default_factory=dict)

    def noting(self, *notes: str) -> "Reading":
        return replace(self, notes=(*self.notes, *notes))

    def warning(self, *warnings: str) -> "Reading":
        return replace(self, warnings=(*self.warnings, *warnings))

    def settling(self, **keys: Any) -> "Reading":
        return replace(self, settled={**self.settled, **keys})
