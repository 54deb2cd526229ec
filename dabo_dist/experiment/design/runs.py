"""From a request to the runs that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import polars as pl

from dabo_dist.benchmarks import suite_of
from dabo_dist.benchmarks.catalogue import suite_named
from dabo_dist.engine.budget import default_hang_timeout
from dabo_dist.errors import InputError
from dabo_dist.experiment.design.budgets import SweepBudget, budgets_of
from dabo_dist.experiment.design.config import MAX_RUNS
from dabo_dist.experiment.design.contenders import Contender, Lineup
from dabo_dist.experiment.design.instances import choose_instances
from dabo_dist.experiment.design.references import References
from dabo_dist.experiment.design.source import Request
from dabo_dist.experiment.execution.task import Task
from dabo_dist.problem import Flow, Goal, Instance, Problem
from dabo_dist.problem.remainder import remainder
from dabo_dist.results import DESIGN_SCHEMA
from dabo_dist.results.deferred import DeferredInstance, ListedInstance, loaded
from dabo_dist.results.schema import run_ids


@dataclass(frozen=True)
class Design:
    instances: dict[str, ListedInstance]
    """By problem digest."""
    missing: list[str]
    contenders: dict[str, Contender]
    """By label."""
    objectives: list[str]
    """The names of goals."""
    seeds: list[int]
    budgets: list[SweepBudget]
    flow: Flow | None
    best_known: dict[tuple[str, str], float]
    published: pl.DataFrame
    hang_timeout: float | None
    resumes_as_stored: bool
    """Whether it is a folder's own config, with no flag that changes the study."""
    notes: tuple[str, ...] = ()
    _loaded: dict[str, Instance] = field(default_factory=dict, repr=False)
    _problems: dict[tuple[str, str], Problem] = field(default_factory=dict, repr=False)
    _remainders: dict[Problem, Problem] = field(default_factory=dict, repr=False)

    def runs(self) -> pl.DataFrame:
        """A row of DESIGN_SCHEMA for each run."""
        count = len(self.instances) * len(self.contenders) * len(self.objectives)
        if (count := count * len(self.seeds) * len(self.budgets)) > MAX_RUNS:
            raise InputError(f"that is {count:,} runs, and the limit for a sweep is {MAX_RUNS:,}")
        described = [_instance_columns(instance) for instance in self.instances.values()]
        by_instance = [
            columns | budget.columns(columns["jobs"], columns["machines"])
            for budget, columns in product(self.budgets, described)
        ]
        by_algorithm = [
            {"algorithm": label, **contender.columns}
            for label, contender in self.contenders.items()
        ]
        cells = [
            {**instance, "objective": objective, **algorithm}
            for instance, objective, algorithm in product(
                by_instance, self.objectives, by_algorithm
            )
        ]
        ids = [each for cell in cells for each in run_ids(cell, self.seeds)]
        return (
            pl.DataFrame(cells, DESIGN_SCHEMA)
            .with_columns(seed=pl.lit(self.seeds, pl.List(pl.Int64)))
            .explode("seed")
            .with_columns(run_id=pl.Series(ids, dtype=pl.String))
        )

    def expected_seconds(self) -> pl.Expr:
        """A run's CPU time at most; null when it counts iterations; 0 for a construction."""
        quick = [
            label
            for label, contender in self.contenders.items()
            if contender.algorithm and contender.algorithm.constructive
        ]
        return pl.when(pl.col("algorithm").is_in(quick)).then(0.0).otherwise("time_limit_s")

    def longest_first(self, runs: pl.DataFrame) -> pl.DataFrame:
        """So that no core is left with a long run at the end."""
        size = pl.col("jobs").cast(pl.Int64) ** 2 * pl.col("machines")
        return runs.sort(self.expected_seconds(), size, descending=True, maintain_order=True)

    def instance(self, digest: str) -> Instance:
        if digest not in self._loaded:
            self._loaded[digest] = loaded(self.instances[digest])
        return self._loaded[digest]

    def problem(self, digest: str, objective: str) -> Problem:
        if (digest, objective) not in self._problems:
            self._problems[digest, objective] = self.instance(digest).problem(objective)
        return self._problems[digest, objective]

    def task(self, run: Mapping[str, Any]) -> Task:
        """The runs on one instance and objective share one Problem, so that it travels once."""
        problem = self.problem(run["instance_digest"], run["objective"])
        if problem not in self._remainders:
            self._remainders[problem] = remainder(problem)
        algorithm = self.contenders[run["algorithm"]].algorithm
        if algorithm is None:
            raise InputError(f"{run['algorithm']} has been revised: run the same command again")
        return Task(
            problem=self._remainders[problem],
            algorithm=algorithm,
            seed=run["seed"],
            seconds=run["time_limit_s"],
            iterations=run["iteration_limit"],
            hang_timeout=self.hang_timeout or default_hang_timeout(problem),
        )


def _instance_columns(instance: ListedInstance) -> dict[str, Any]:
    if isinstance(instance, DeferredInstance):
        suite = suite_named(instance.benchmark)
    else:
        suite = suite_of(instance)
    return {
        "instance": instance.name,
        "instance_digest": instance.problem_digest,
        "suite": suite,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "flow": instance.flow.value,
    }


def make_design(request: Request) -> Design:
    config = request.config
    instances = choose_instances(request)
    objectives = list(
        dict.fromkeys(str(Goal.parse(each, config.then)) for each in config.objectives)
    )
    _check_due_dates(list(instances.by_digest.values()), objectives)
    references = References(request, instances)
    design = Design(
        instances=instances.by_digest,
        missing=instances.missing,
        contenders={},
        objectives=objectives,
        seeds=list(dict.fromkeys(config.seeds)),
        budgets=budgets_of(config),
        flow=config.flow,
        best_known=references.best_known(),
        published=references.published(),
        hang_timeout=config.hang_timeout,
        resumes_as_stored=request.resumes_as_stored,
    )
    lineup = Lineup(request, lambda one: replace(design, contenders={"": one}).runs()["run_id"])
    design = replace(design, contenders=lineup.by_label())
    _check_algorithms(design)
    notes = [*instances.notes, *references.notes, *lineup.notes]
    if len(design.budgets) > 1:
        notes.append(f"Budgets: {'; '.join(budget.label for budget in design.budgets)}.")
    return replace(design, notes=tuple(notes))


def _check_due_dates(instances: list[ListedInstance], goals: list[str]) -> None:
    objectives = (objective for goal in goals for objective in Goal.parse(goal).objectives)
    needing = [objective for objective in objectives if objective.needs_due_dates]
    if needing and (lacking := [each.name for each in instances if each.due is None]):
        others = f" and {len(lacking) - 1:,} more have" if len(lacking) > 1 else " has"
        raise InputError(
            f"the objective {needing[0]} needs due dates, and {lacking[0]}{others} none. The suite "
            "`tardiness` has them, and the key `due` of a config names a sheet's column."
        )


def _check_algorithms(design: Design) -> None:
    """An algorithm that cannot take one of the shops says so before any work starts."""
    codes = {each.algorithm_digest: each.algorithm for each in design.contenders.values()}
    counts_iterations = design.budgets[0].key == "iterations"
    # The setup benchmarks of one flow differ only in their numbers, so the smallest stands for all.
    shops = {
        each.flow if isinstance(each, DeferredInstance) else digest: digest
        for digest, each in sorted(design.instances.items(), key=lambda item: -item[1].jobs)
    }
    for instance, objective in product(map(design.instance, shops.values()), design.objectives):
        problem = remainder(instance.problem(objective))
        for algorithm in filter(None, codes.values()):
            try:
                algorithm.check(problem, counts_iterations=counts_iterations)
            except InputError as error:
                raise InputError(f"{instance.name}, {objective}: {error}") from None
