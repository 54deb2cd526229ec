"""Gives the search its results: from the folder where it has them, and else through Ray."""

import time
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from dabo_dist.experiment.design import grids
from dabo_dist.experiment.design.contenders import Contender
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.progress import say
from dabo_dist.experiment.session import Session
from dabo_dist.experiment.tuning.measure import RESULT_COLUMNS, Result, result_of
from dabo_dist.results import read_runs
from dabo_dist.runner.registry import Algorithm

_LOG_EVERY_S = 30.0


class TrainingRuns:
    """`design` has the defaults on the training instances, and `keys` are the tuned parameters.

    A run that failed stays failed, or the search would take another course when it is resumed.
    """

    def __init__(self, session: Session, design: Design, keys: list[str], most_runs: int) -> None:
        self._session, self._design, self._keys, self._most_runs = session, design, keys, most_runs
        [self._label] = design.contenders
        stored = read_runs(session.store.folder, RESULT_COLUMNS)
        self._results = {run["run_id"]: result_of(run) for run in stored.iter_rows(named=True)}
        self._rows: dict[str, tuple[Contender, pl.DataFrame]] = {}
        self._asked, self._logged_at = len(design.instances), time.monotonic()

    def __call__(self, turns: Sequence[tuple[Algorithm, int]]) -> list[Result | None]:
        wanted = pl.concat(self._planned(algorithm)[index] for algorithm, index in turns)
        todo = wanted.filter(pl.Series([each not in self._results for each in wanted["run_id"]]))
        contenders = {label: self._rows[label][0] for label in todo["algorithm"]}
        design = replace(self._design, contenders=contenders)
        for record in self._session.run(design, design.longest_first(todo), quiet=True):
            self._results[record["run_id"]] = result_of(record)
        self._asked += len(turns)
        if time.monotonic() > self._logged_at + _LOG_EVERY_S:
            self._logged_at = time.monotonic()
            say(
                f"{self._asked:,} of at most {self._most_runs:,} runs, {len(self._rows):,} settings"
            )
        return [self._results[each] for each in wanted["run_id"]]

    def _planned(self, algorithm: Algorithm) -> pl.DataFrame:
        label = grids.label_at(self._label, algorithm, self._keys)
        if label not in self._rows:
            contender = Contender.of(algorithm)
            rows = replace(self._design, contenders={label: contender}).runs()
            self._rows[label] = contender, rows
        return self._rows[label][1]
