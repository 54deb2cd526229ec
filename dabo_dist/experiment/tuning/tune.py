"""One tuning from start to end. The search has a folder of its own inside that of the test."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.experiment.design import folder, grids
from dabo_dist.experiment.design.config import (
    BUDGET_KEYS,
    Config,
    InstanceEntry,
    SharedKeys,
    Variant,
)
from dabo_dist.experiment.design.runs import Design, make_design
from dabo_dist.experiment.design.source import Request
from dabo_dist.experiment.driver import run_sweep
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.address import choose_target
from dabo_dist.experiment.progress import say
from dabo_dist.experiment.session import Session, open_session
from dabo_dist.experiment.summary import SweepResult
from dabo_dist.experiment.tuning import instances, verdict
from dabo_dist.experiment.tuning.config import read_tuning
from dabo_dist.experiment.tuning.measure import RESULT_COLUMNS, Measure, result_of
from dabo_dist.experiment.tuning.runs import TrainingRuns
from dabo_dist.experiment.tuning.search import Search
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.results import read_runs
from dabo_dist.wording import counted, duration

SEARCH_FOLDER = "search"


@dataclass(frozen=True)
class Tuned:
    text: str
    """The verdict, and the config to use."""
    test: SweepResult


class Tuning:
    """Making one checks the whole file, and writes nothing."""

    def __init__(self, file: str, flags: Mapping[str, Any]) -> None:
        path = Path(os.path.expanduser(file))
        self._base = path.parent
        self.config, self.out = read_tuning(path, flags)
        config = self.config
        if grid := grids.axes(config.algorithm):
            raise InputError(f"{path}: move the list of values for {min(grid)} under [space]")
        self._target = choose_target(config.address, config.workers)
        if config.tracking_uri:
            from dabo_dist.tracking import check_tracking_uri

            check_tracking_uri(config.tracking_uri)
        self._unseen = self._instances(config.test, instances.FIRST_FOR_TESTING)
        seen = self._instances(config.train, instances.FIRST_FOR_TRAINING)
        self._training = self._design(seen, self.out / SEARCH_FOLDER)
        self._testing = self._design(self._unseen, self.out)
        if both := self._training.instances.keys() & self._testing.instances.keys():
            name = self._training.instances[min(both)].name
            raise InputError(f"{path}: {name} is in both train and test, so it would not be unseen")
        [defaults] = [each.algorithm for each in self._training.contenders.values()]
        assert defaults is not None
        self._defaults, self._space = defaults, Space(defaults, config.space)
        train, test = len(self._training.instances), len(self._testing.instances)
        self._search_runs = config.runs - 2 * test
        if self._search_runs < 2 * train:
            raise InputError(
                f"{path}: runs must be at least {2 * (train + test):,}, which is the defaults and "
                f"one setting on {train:,} instances to train and {test:,} to test"
            )

    def _instances(self, given: int | list[InstanceEntry], first: int) -> list[InstanceEntry]:
        if isinstance(given, int):
            return [*instances.generated(self.config.sizes, first, given, self.config.goal)]
        return given

    def _request(self, entries: list[InstanceEntry], out: Path, *others: Variant) -> Request:
        config = self.config
        values = {key: getattr(config, key) for key in SharedKeys.model_fields}
        values |= {key: [amount] for key in BUDGET_KEYS if (amount := getattr(config, key))}
        algorithms = [config.algorithm, *others]
        sweep = Config.model_construct(
            instances=entries, algorithms=algorithms, objectives=[config.objective], **values
        )
        return Request(sweep, out, [self._base] * len(algorithms), self._base)

    def _design(self, entries: list[InstanceEntry], out: Path) -> Design:
        folder.check_usable(out)
        design = make_design(self._request(entries, out))
        for note in design.notes:
            say(note)
        return design

    def describe_plan(self) -> str:
        train, test = (design.runs()["time_limit_s"] for design in (self._training, self._testing))
        text = (
            f"Tuning {self._defaults.name} in {self.out}: {self._space.describe()}.\n"
            f"At most {self._search_runs:,} runs on {counted(len(train), 'instance')}, then "
            f"{2 * len(test):,} on {len(test):,} others"
        )
        if train.has_nulls():
            return f"{text}."
        seconds = self._search_runs * float(train.sum()) / len(train) + 2 * float(test.sum())
        return f"{text}: about {duration(seconds)} of CPU time."

    def run(self) -> Tuned:
        for line in self.describe_plan().split("\n"):
            say(line)
        with open_session(self.out / SEARCH_FOLDER, self._target) as session:
            search = self._search(session)
        summary = verdict.describe_search(search, self.config.goal)
        if search.best is None:
            raise SweepError(
                f"{summary} None could be tested: see `dabo status {session.store.folder}`"
            )
        variant, keys = self.config.algorithm, list(self._space.distributions)
        name = variant.label or self._defaults.name
        params = {key: search.best.algorithm.params[key] for key in keys}
        fixed = {key: value for key, value in variant.params.items() if key.lower() not in params}
        label = grids.label_at(name, search.best.algorithm, keys)
        winner = variant.model_copy(update={"label": label, "params": fixed | params})
        request = self._request(self._unseen, self.out, winner)
        planned = make_design(request).runs()
        test = run_sweep(request)
        judgement, won = verdict.judge(self.out, planned)
        advice = verdict.advice(winner.model_copy(update={"label": f"{name}-tuned"}), won)
        return Tuned(f"{summary}\n{judgement}\n\n{advice}", test)

    def _search(self, session: Session) -> Search:
        design, out = self._training, session.store.folder
        planned, stored = design.runs(), folder.stored_runs(out)
        if (todo := folder.left_to_run(planned, stored)).height:
            session.check_reachable()
        folder.prepare(session.store, design, planned, stored)
        for _ in session.run(design, design.longest_first(todo)):
            pass
        results = read_runs(out, [*RESULT_COLUMNS, "error"])
        results = planned.join(results, on="run_id", maintain_order="left")
        if errors := results["error"].drop_nulls().to_list():
            raise SweepError(f"the defaults failed in {counted(len(errors), 'run')}: {errors[0]}")
        runs = TrainingRuns(session, design, list(self._space.distributions), self._search_runs)
        search = Search(self._defaults, self._space, runs, self.config.seed, self.config.at_once)
        baseline = [result_of(run) for run in results.iter_rows(named=True)]
        try:
            search.run(Measure(self.config.goal, baseline), self._search_runs)
        finally:
            # The settings were not known beforehand, so their runs join the folder's design now.
            folder.prepare(session.store, design, planned, folder.stored_runs(out))
        return search
