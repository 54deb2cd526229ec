"""Gives the search its values: from the folder where it has them, and else through Ray."""

import time
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from dabo_dist.experiment.planning import grids
from dabo_dist.experiment.planning.contenders import Contender
from dabo_dist.experiment.planning.plan import Plan
from dabo_dist.experiment.progress import say
from dabo_dist.experiment.session import Session
from dabo_dist.plugins.registry import Algorithm
from dabo_dist.results import read_runs

_LOG_EVERY_S = 30.0


class TrainingRuns:
    """`plan` has the defaults on the training instances, and `keys` are the tuned parameters.

    A run that failed stays failed, or the search would take another course when it is resumed.
    """

    def __init__(self, session: Session, plan: Plan, keys: list[str], most_runs: int) -> None:
        self._session, self._plan, self._keys, self._most_runs = session, plan, keys, most_runs
        [self._label] = plan.contenders
        stored = read_runs(session.store.folder, ["run_id", "value"])
        self._values: dict[str, float | None] = dict(stored.rows())
        self._rows: dict[str, tuple[Contender, pl.DataFrame]] = {}
        self._asked, self._logged_at = len(plan.instances), time.monotonic()

    def __call__(self, turns: Sequence[tuple[Algorithm, int]]) -> list[float | None]:
        wanted = pl.concat(self._planned(algorithm)[index] for algorithm, index in turns)
        todo = wanted.filter(pl.Series([each not in self._values for each in wanted["run_id"]]))
        contenders = {label: self._rows[label][0] for label in todo["algorithm"]}
        plan = replace(self._plan, contenders=contenders)
        for record in self._session.run(plan, plan.longest_first(todo), quiet=True):
            self._values[record["run_id"]] = record["value"]
        self._asked += len(turns)
        if time.monotonic() > self._logged_at + _LOG_EVERY_S:
            self._logged_at = time.monotonic()
            say(
                f"{self._asked:,} of at most {self._most_runs:,} runs, {len(self._rows):,} settings"
            )
        return [self._values[each] for each in wanted["run_id"]]

    def _planned(self, algorithm: Algorithm) -> pl.DataFrame:
        label = grids.label_at(self._label, algorithm, self._keys)
        if label not in self._rows:
            contender = Contender.of(algorithm)
            rows = replace(self._plan, contenders={label: contender}).runs()
            self._rows[label] = contender, rows
        return self._rows[label][1]
