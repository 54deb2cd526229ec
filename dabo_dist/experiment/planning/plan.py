"""From a request to the runs that it stands for."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import polars as pl

from dabo_dist.benchmarks import canonical_name, suite_of
from dabo_dist.errors import InputError
from dabo_dist.experiment.execution.task import Task
from dabo_dist.experiment.planning.config import MAX_RUNS, Config
from dabo_dist.experiment.planning.source import Request
from dabo_dist.formats import Selection, select_instances
from dabo_dist.plugins.registry import Algorithm, resolve_algorithm
from dabo_dist.problem import Instance, Objective, Problem
from dabo_dist.results import PLAN_SCHEMA, layout, read_instances
from dabo_dist.results.schema import run_ids

_PAPER_TIME_FACTOR = 0.1
_LEAST_HANG_TIMEOUT_S = 30.0


@dataclass(frozen=True)
class SweepBudget:
    """One of a config's three budget keys, with its amount."""

    key: str
    amount: float

    @classmethod
    def of(cls, config: Config) -> "SweepBudget":
        if config.iterations:
            return cls("iterations", config.iterations)
        if config.time_limit:
            return cls("time_limit", config.time_limit)
        return cls("time_factor", config.time_factor or _PAPER_TIME_FACTOR)

    def columns(self, instance: Instance) -> dict[str, Any]:
        """The label is part of a run's id, so its spelling must never change."""
        if self.key == "iterations":
            return {"budget": f"{self.amount} iterations", "iteration_limit": self.amount}
        if self.key == "time_limit":
            return {"budget": f"{self.amount:.15g} s", "time_limit_s": self.amount}
        return {
            "budget": f"{self.amount:.15g}*n*m s",
            "time_factor": self.amount,
            "time_limit_s": float(f"{self.amount * instance.jobs * instance.machines:.15g}"),
        }


@dataclass(frozen=True)
class Plan:
    instances: dict[str, Instance]
    """By digest."""
    missing: list[str]
    algorithms: dict[str, Algorithm]
    """By label."""
    objectives: list[Objective]
    seeds: list[int]
    budget: SweepBudget
    best_known: dict[tuple[str, str], float]
    hang_timeout: float | None
    notes: tuple[str, ...] = ()
    _problems: dict[tuple[str, str], Problem] = field(default_factory=dict, repr=False)

    def runs(self) -> pl.DataFrame:
        """A row of PLAN_SCHEMA for each run."""
        count = len(self.instances) * len(self.algorithms) * len(self.objectives) * len(self.seeds)
        if count > MAX_RUNS:
            raise InputError(f"that is {count:,} runs, and the limit for a sweep is {MAX_RUNS:,}")
        by_instance = [
            {
                "instance": instance.name,
                "instance_digest": digest,
                "suite": suite_of(instance),
                "jobs": instance.jobs,
                "machines": instance.machines,
                "flow": instance.flow.value,
                **self.budget.columns(instance),
            }
            for digest, instance in self.instances.items()
        ]
        by_algorithm = [
            {
                "algorithm": label,
                "solver": algorithm.name,
                "params": _canonical(algorithm.params),
                "algorithm_digest": algorithm.fingerprint,
            }
            for label, algorithm in self.algorithms.items()
        ]
        cells = [
            {**instance, "objective": objective.value, **algorithm}
            for instance, objective, algorithm in product(
                by_instance, self.objectives, by_algorithm
            )
        ]
        ids = [each for cell in cells for each in run_ids(cell, self.seeds)]
        return (
            pl.DataFrame(cells, PLAN_SCHEMA)
            .with_columns(seed=pl.lit(self.seeds, pl.List(pl.Int64)))
            .explode("seed")
            .with_columns(run_id=pl.Series(ids, dtype=pl.String))
        )

    def expected_seconds(self) -> pl.Expr:
        """A run's CPU time at most; null when it counts iterations; 0 for a construction."""
        quick = [label for label, algorithm in self.algorithms.items() if algorithm.constructive]
        return pl.when(pl.col("algorithm").is_in(quick)).then(0.0).otherwise("time_limit_s")

    def longest_first(self, runs: pl.DataFrame) -> pl.DataFrame:
        """So that no core is left with a long run at the end."""
        size = pl.col("jobs").cast(pl.Int64) ** 2 * pl.col("machines")
        return runs.sort(self.expected_seconds(), size, descending=True, maintain_order=True)

    def task(self, run: Mapping[str, Any]) -> Task:
        instance, algorithm = (
            self.instances[run["instance_digest"]],
            self.algorithms[run["algorithm"]],
        )
        by_size = max(_LEAST_HANG_TIMEOUT_S, _PAPER_TIME_FACTOR * instance.times.size)
        key = run["instance_digest"], run["objective"]
        if key not in self._problems:
            self._problems[key] = instance.problem(run["objective"])
        return Task(
            problem=self._problems[key],
            algorithm=algorithm,
            seed=run["seed"],
            seconds=run["time_limit_s"],
            iterations=run["iteration_limit"],
            hang_timeout=self.hang_timeout or by_size,
        )


def _canonical(params: Mapping[str, object]) -> str:
    return json.dumps(params, sort_keys=True, separators=(",", ":"))


def make_plan(request: Request) -> Plan:
    config = request.config
    algorithms = _resolve_algorithms(request)
    selection = _select_instances(request)
    if not selection.instances:
        raise InputError(f"nothing to run: {', '.join(selection.missing[:5])} cannot be found")
    return Plan(
        instances={instance.problem_digest: instance for instance in selection.instances},
        missing=selection.missing,
        algorithms=algorithms,
        objectives=list(dict.fromkeys(config.objectives)),
        seeds=list(dict.fromkeys(config.seeds)),
        budget=SweepBudget.of(config),
        best_known=_match_best_known(request, selection),
        hang_timeout=config.hang_timeout,
        notes=selection.notes,
    )


def _resolve_algorithms(request: Request) -> dict[str, Algorithm]:
    algorithms: dict[str, Algorithm] = {}
    labels: dict[tuple[str, str, str], str] = {}
    for variant in request.config.algorithms:
        algorithm = resolve_algorithm(variant.name, variant.params, base=request.algorithm_base)
        label = variant.label or algorithm.name
        identity = (algorithm.name, algorithm.fingerprint, _canonical(algorithm.params))
        if identity not in labels and label in algorithms:
            raise InputError(f"two algorithms are called {label!r}: give each its own label")
        if labels.setdefault(identity, label) != label:
            raise InputError(
                f"{labels[identity]!r} and {label!r} are the same algorithm with the same "
                "parameters: change or remove one"
            )
        algorithms[label] = algorithm
    return algorithms


def _stored_by_name(folder: os.PathLike[str]) -> dict[str, Instance]:
    return {instance.name: instance for instance in read_instances(folder).values()}


def _select_instances(request: Request) -> Selection:
    """A folder's stored matrices stand in for files that are not on this machine."""
    config = request.config

    def select(specs: list[str], skip_missing: bool) -> Selection:
        return select_instances(specs, base=request.instance_base, skip_missing=skip_missing)

    own = _stored_by_name(request.stored_in) if request.stored_in else {}
    specs = [spec for spec in config.instances if spec not in own]
    resuming = layout.holds_sweep(request.out)
    selection = select(specs, config.skip_missing or resuming)
    kept = _stored_by_name(request.out) if resuming and selection.missing else {}
    missing = [name for name in selection.missing if name not in kept]
    if missing and not config.skip_missing:
        select(missing, skip_missing=False)  # Raises, with the advice on where to get them.
    found = [
        *(own[spec] for spec in config.instances if spec in own),
        *selection.instances,
        *(kept[name] for name in selection.missing if name in kept),
    ]
    by_digest: dict[str, Instance] = {}
    for instance in found:
        by_digest.setdefault(instance.problem_digest, instance)
    return Selection(list(by_digest.values()), missing, selection.notes)


def _match_best_known(request: Request, selection: Selection) -> dict[tuple[str, str], float]:
    digests = {instance.name: instance.problem_digest for instance in selection.instances}
    values: dict[tuple[str, str], float] = {}
    for name, by_objective in request.config.best_known.items():
        benchmark = canonical_name(name) or name
        if digest := digests.get(name) or digests.get(benchmark):
            values |= {(digest, key.value): value for key, value in by_objective.items()}
        elif benchmark not in selection.missing and not request.instances_overridden:
            raise InputError(
                f"best_known names {name!r}, which is not among the instances "
                f"({', '.join(list(digests)[:8])}). An instance from a file is named by its stem."
            )
    return values
