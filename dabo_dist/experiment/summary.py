"""What `sweep` returns."""

import html
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dabo_dist.wording import counted, duration

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class SweepResult:
    """What a sweep did. It stands for its folder, as in `read_runs(result)`."""

    folder: Path
    planned: int
    reused: int
    """Planned runs that the folder already held."""
    cpu_seconds: float | None
    """The time limits of the other runs, added up; None for a budget in iterations."""
    cores: int | None
    expected_seconds: float | None
    dry_run: bool
    ran: int = 0
    failed: int = 0
    report: Path | None = None
    tracked: bool = False

    def __fspath__(self) -> str:
        return os.fspath(self.folder)

    def deviations(self) -> "pl.DataFrame":
        """A row for each budget, objective, instance and algorithm of the current study."""
        from dabo_dist.analysis import load_study

        return load_study(self.folder).deviations

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        if self.dry_run:
            return f"<p>{html.escape(self.describe_plan())}</p>"
        from dabo_dist.report import summary_html

        counts = f"{self.ran:,} ran, {self.reused:,} reused, {self.failed:,} failed"
        line = f"{counted(self.planned, 'run')} in {self.folder}: {counts}."
        return f"<p>{html.escape(line)}</p>{summary_html(self.folder)}"

    def describe_plan(self) -> str:
        left = self.planned - self.reused
        text = f"{counted(self.planned, 'run')} planned in {self.folder}"
        if not left:
            return f"{text}: all done, nothing to run."
        if self.reused:
            text += f", {self.reused:,} done, {left:,} to run"
        if self.cpu_seconds is None:
            return f"{text}. CPU hours and duration are unknown for a budget in iterations."
        hours = self.cpu_seconds / 3600
        text += f": {hours:,.{1 if hours >= 1 else 3}f} CPU hours"
        if self.cores is None or self.expected_seconds is None:
            hint = " Add --workers N for the duration on N cores." if self.dry_run else ""
            return f"{text}.{hint}"
        return f"{text}, about {duration(self.expected_seconds)} on {counted(self.cores, 'core')}."
