"""A bar with the time left on a terminal; now and then a line in a log."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from dabo_dist.experiment.execution.task import Cores
from dabo_dist.wording import counted, duration, one_line

_LOG_EVERY_S = 30.0
_FAILURES_SHOWN = 10
# What even the shortest run costs, so that each one moves the bar.
_OVERHEAD_S = 0.005


def say(text: str) -> None:
    # A closed terminal must not end a sweep.
    with suppress(OSError):
        print(one_line(text), file=sys.stderr, flush=True)


def describe_cores(cores: Cores) -> str:
    if cores.count:
        return f"Running on {counted(cores.count, 'core')} of {counted(cores.nodes, 'node')}."
    return "The cluster has no core to use: waiting for nodes to join (see `ray status`)."


class SweepProgress:
    def __init__(self, expected_seconds: Sequence[float | None], cores: int, quiet: bool) -> None:
        """A run that counts iterations has None, and then the time left comes from the pace."""
        self._timed = None not in expected_seconds
        self._weights = [_OVERHEAD_S + (1 if s is None else s) for s in expected_seconds]
        self._total = sum(self._weights)
        self._done = 0.0
        self._finished = self._failed = 0
        self._cores, self._quiet = cores, quiet
        # The pace is measured from the first result after the cluster last changed size.
        self._mark: tuple[float, float] | None = None
        self._logged_at = time.monotonic()
        console = Console(stderr=True)
        self._bar = Progress(
            BarColumn(),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
            disable=quiet or not console.is_terminal,
        )
        self._row = self._bar.add_task("starting Ray", total=self._total)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            with suppress(OSError):
                self._bar.stop()

    def resize(self, cores: int) -> None:
        self._cores, self._mark = cores, None
        self._bar.update(self._row, description=self._text())

    def advance(self, index: int, failure: str | None) -> None:
        now = time.monotonic()
        self._finished += 1
        self._done += self._weights[index]
        self._mark = self._mark or (now, self._done)
        if failure:
            self._failed += 1
            if self._failed <= _FAILURES_SHOWN:
                say(failure)
        if not self._bar.disable:
            self._bar.update(self._row, completed=self._done, description=self._text())
        elif not self._quiet and now > self._logged_at + _LOG_EVERY_S:
            self._logged_at = now
            say(self._text())

    def _seconds_left(self) -> float | None:
        left = max(0.0, self._total - self._done)
        # Results come in waves, a run for each core, so the pace means little before a few.
        if self._mark and self._done > self._mark[1] and self._finished > 4 * self._cores:
            return left * (time.monotonic() - self._mark[0]) / (self._done - self._mark[1])
        return left / self._cores if self._timed and self._cores else None

    def _text(self) -> str:
        parts = [f"{self._finished:,}/{len(self._weights):,} runs"]
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if (seconds := self._seconds_left()) is not None:
            parts.append(f"about {duration(seconds)} left")
        return ", ".join(parts)
