"""What readers are told, and what they hand back."""

from collections.abc import Sequence
from dataclasses import dataclass

from dabo_dist.errors import InputError
from dabo_dist.problem import Instance

LAYOUTS = ("jobs", "machines", "pairs", "table")
SQUARE = (
    "the matrix is square, so a row may be a job or a machine: "
    "give --layout jobs or --layout machines"
)


@dataclass(frozen=True)
class ReadOptions:
    """The answers to what a file can leave open."""

    sheet: str | int | None = None
    columns: str | Sequence[str | int] | None = None
    transpose: bool = False
    layout: str | None = None
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise InputError(f"unknown layout {self.layout!r}: choose {', '.join(LAYOUTS)}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"unknown decimal mark {self.decimal!r}: choose point or comma")
        if self.transpose and self.layout in ("jobs", "pairs"):
            raise InputError(f"--transpose contradicts --layout {self.layout}")

    @property
    def row_is_machine(self) -> bool:
        return self.transpose or self.layout == "machines"


@dataclass(frozen=True)
class Reading:
    """An instance, with what the user should know about how it was read."""

    instance: Instance
    notes: tuple[str, ...] = ()
