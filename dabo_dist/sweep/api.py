"""`sweep(...)`, and what it returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dabo_dist.sweep.wording import counted, duration

PathLike = str | os.PathLike[str]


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


def sweep(
    source: PathLike | None = None,
    *,
    out: PathLike | None = None,
    instances: PathLike | Sequence[PathLike] | None = None,
    algorithms: PathLike | Sequence[PathLike | Mapping[str, Any]] | None = None,
    objectives: str | Sequence[str] | None = None,
    seeds: int | Sequence[int] | None = None,
    time_factor: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    best_known: Mapping[str, Mapping[str, float]] | None = None,
    hang_timeout: float | None = None,
    address: str | None = None,
    workers: int | None = None,
    tracking_uri: str | None = None,
    mlflow: bool | None = None,
    skip_missing: bool | None = None,
    dry_run: bool | None = None,
) -> SweepResult:
    """Runs whatever the folder `out` lacks of a study, as `dabo sweep` does.

    `source` is a preset's name, a TOML file or a sweep's folder. The other arguments are a config's
    keys, and override it. Bad input raises InputError before any work starts. Runs that fail are
    stored with their cause, and counted in the result's `failed`.
    """
    flags = {key: value for key, value in locals().items() if key != "source"}

    from dabo_dist.sweep.session import run_sweep
    from dabo_dist.sweep.source import read_request

    return run_sweep(read_request(source, flags))
