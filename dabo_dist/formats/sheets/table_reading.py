"""How a table is read, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from dabo_dist.formats.words.measures import Measure

Columns = tuple[int, ...]  # Places in the grid, from 0.
Pairs = tuple[tuple[int, int], ...]

# The fields that list columns, with what the user is shown above those.
ROLES = {
    "family": "family",
    "step": "step",
    "job": "job",
    "machine": "machine",
    "part": "setup or run",
    "quantity": "quantity",
    "base": "base quantity",
    "release": "release",
    "due": "due date",
    "weight": "weight",
}


@dataclass(frozen=True)
class TableReading:
    """A field is None while it is open, and empty if the table has no such thing."""

    rows: str | None = None  # What a row of the file is: "jobs", "machines" or "operations".
    header: int | None = None  # The number of its row, or 0.
    left_out: Mapping[int, str] | None = None  # The numbers of rows that are no jobs, and why.
    job: Columns | None = None  # Together they name the job.
    times: tuple[Columns, ...] | None = None  # For each machine; operations have one group.
    machine: Columns | None = None  # For each group of `times`, the column that names its machine.
    step: Columns | None = None  # Numbers each job's operations.
    route: tuple[str, ...] | None = None  # The machines of a list of operations, in order.
    off_route: tuple[str, ...] = ()  # The machines whose rows are left out.
    part: Columns | None = None  # Says whether a row is a setup or a run.
    measures: Mapping[int, Measure] | None = None  # Of the times, where headings do not say.
    unit_columns: Pairs | None = None  # A column of times, and one that gives their unit.
    quantity: Columns | None = None  # Multiplies the times per piece.
    base: Columns | None = None  # The number of pieces that a row's times are for.
    release: Columns | None = None
    due: Columns | None = None
    weight: Columns | None = None
    family: Columns | None = None
    times_of_day: Pairs | None = None  # A column of dates, and that of their times.
    filters: Columns = ()  # Those of --where.

    guessed: frozenset[str] = frozenset()  # The fields that no option and no saved reading gave.
    notes: tuple[str, ...] = ()  # The reasons for the guesses.
    reasons: Mapping[int, str] = field(default_factory=dict)  # Why a column is left out.

    @property
    def lists_operations(self) -> bool:
        return self.rows == "operations"

    @property
    def timed(self) -> list[int]:
        return list(chain.from_iterable(self.times or ()))

    @property
    def uses(self) -> dict[int, str]:
        """The role of each column that has one."""
        uses = {at: "unit" for _, at in self.unit_columns or ()}
        uses |= {at: "time of day" for _, at in self.times_of_day or ()}
        for name, role in ROLES.items():
            uses |= dict.fromkeys(getattr(self, name) or (), role)
        for number, group in enumerate(self.times or (), 1):
            uses |= dict.fromkeys(group, "time" if self.lists_operations else f"machine {number}")
        return uses

    def filled(self, **fields: Any) -> "TableReading":
        """With these values in those of the fields that are still open."""
        return replace(self, **{k: v for k, v in fields.items() if getattr(self, k) is None})

    def without(self, name: str, why: str) -> "TableReading":
        """With the column of that field left out."""
        changes = {name: (), "reasons": {**self.reasons, getattr(self, name)[0]: why}}
        return replace(self, **changes)  # type: ignore[arg-type]

    def taking(self, proposal: "Proposal") -> "TableReading":
        fresh = {name for name in proposal.fields if getattr(self, name) is None}
        return replace(
            self.filled(**proposal.fields),
            guessed=self.guessed | fresh,
            notes=(*self.notes, *proposal.notes),
            reasons={**self.reasons, **proposal.reasons},
        )


class Proposal:
    """What a guess would put into open fields, with its reasons."""

    def __init__(
        self, notes: Sequence[str] = (), reasons: Mapping[int, str] | None = None, **fields: Any
    ) -> None:
        self.notes, self.reasons, self.fields = notes, reasons or {}, fields
