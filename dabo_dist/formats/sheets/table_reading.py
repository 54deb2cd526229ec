"""How a table is read, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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


class Proposal:
    """What a guess would put into open fields, with its reasons."""

    def __init__(
        self, notes: Sequence[str] = (), reasons: Mapping[int, str] | None = None, **fields: Any
    ) -> None:
        self.notes, self.reasons, self.fields = notes, reasons or {}, fields


@dataclass
class TableReading:
    """A field is open until it is given or guessed, and stays empty if there is no such thing."""

    rows: str = "jobs"  # What a row of the file is: "jobs", "machines" or "operations".
    header: int = 0  # The number of its row.
    left_out: Mapping[int, str] = field(default_factory=dict)  # Rows that are no jobs, and why.
    job: Columns = ()  # Together they name the job.
    times: tuple[Columns, ...] = ()  # For each machine; operations have one group.
    machine: Columns = ()  # For each group of `times`, the column that names its machine.
    step: Columns = ()  # Numbers each job's operations.
    route: tuple[str, ...] = ()  # The machines of a list of operations, in order.
    off_route: tuple[str, ...] = ()  # The machines whose rows are left out.
    part: Columns = ()  # Says whether a row is a setup or a run.
    measures: Mapping[int, Measure] = field(default_factory=dict)  # Where headings do not say.
    unit_columns: Pairs = ()  # A column of times, and one that gives their unit.
    quantity: Columns = ()  # Multiplies the times per piece.
    base: Columns = ()  # The number of pieces that a row's times are for.
    release: Columns = ()
    due: Columns = ()
    weight: Columns = ()
    family: Columns = ()
    times_of_day: Pairs = ()  # A column of dates, and that of their times.
    filters: Columns = ()  # Those of --where.

    given: set[str] = field(default_factory=set)  # The fields of options and of a saved reading.
    guessed: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)  # The guesses' reasons, and the builder's.
    warnings: Sequence[str] = ()  # Of a guess that may change the plan.
    reasons: dict[int, str] = field(default_factory=dict)  # Why a column is left out.

    @property
    def lists_operations(self) -> bool:
        return self.rows == "operations"

    @property
    def joins_rows(self) -> bool:
        """Whether several rows make one job."""
        return self.lists_operations or bool(self.part)

    @property
    def timed(self) -> list[int]:
        return list(chain.from_iterable(self.times))

    @property
    def uses(self) -> dict[int, str]:
        """The role of each column that has one."""
        uses = {at: "unit" for _, at in self.unit_columns}
        uses |= {at: "time of day" for _, at in self.times_of_day}
        for name, role in ROLES.items():
            uses |= dict.fromkeys(getattr(self, name), role)
        for number, group in enumerate(self.times, 1):
            uses |= dict.fromkeys(group, "time" if self.lists_operations else f"machine {number}")
        return uses

    def is_open(self, name: str) -> bool:
        return name not in self.given | self.guessed

    def give(self, **fields: Any) -> None:
        vars(self).update(fields)
        self.given |= fields.keys()

    def take(self, proposal: Proposal) -> None:
        """It fills only the fields that are still open."""
        for name in filter(self.is_open, proposal.fields):
            setattr(self, name, proposal.fields[name])
            self.guessed.add(name)
        self.notes += proposal.notes
        self.reasons |= proposal.reasons
