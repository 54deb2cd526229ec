"""Checks a folder without trusting anything in it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from dabo_dist.problem import Instance, evaluate
from dabo_dist.results import layout
from dabo_dist.results.inputs import read_plan
from dabo_dist.results.instances import read_instances
from dabo_dist.results.journal import read_journal
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.schema import IDENTITY, PLAN_SCHEMA, RUN_SCHEMA, run_id
from dabo_dist.results.store import read_runs
from dabo_dist.results.tables import read_upgraded

_SCORED = ("status", "instance", "sequence", "value", "value_ticks", "best_known", "rpd")


@dataclass(frozen=True)
class Audit:
    planned: int
    rescored: int
    faults: dict[str, list[str]]
    """For each kind of fault that was found, a line for each run that has it."""
    broken_journal_lines: int


def describe(run: Mapping[str, Any]) -> str:
    return (
        f"{run['algorithm']} on {run['instance']}, {run['objective']}, seed {run['seed']}, "
        f"{run['budget']} (run {run['run_id']})"
    )


def _close(stored: float | None, right: float) -> bool:
    return stored is not None and math.isclose(stored, right, rel_tol=1e-9, abs_tol=1e-9)


def _fault_of(run: Mapping[str, Any], instance: Instance | None) -> str | None:
    if run["run_id"] != run_id(run):
        return "its id is not the hash of its inputs"
    if run["status"] != "ok":
        return None if run["status"] == "failed" else f"unknown status {run['status']!r}"
    if instance is None:
        return "the folder lacks its matrix"
    sequence = run["sequence"] or []
    if len(sequence) != instance.jobs or set(sequence) != set(range(1, instance.jobs + 1)):
        return "its sequence does not hold each job once"
    order = [job - 1 for job in sequence]
    ticks = evaluate(instance.problem(run["objective"]), order)
    value, reference = ticks / instance.value_scale(run["objective"]), run["best_known"]
    if run["value"] != value:
        return f"its value is {run['value']}, but its sequence scores {value}"
    if run["value_ticks"] != ticks:
        return f"its value_ticks is {run['value_ticks']}, but its sequence scores {ticks}"
    if reference and not _close(run["rpd"], 100 * (value - reference) / reference):
        return f"its rpd, {run['rpd']}, does not follow from its value"
    return None


def wrong_rows(runs: pl.DataFrame, instances: Mapping[str, Instance]) -> Iterator[str]:
    """Re-scores each sequence with the plain evaluator."""
    needed = runs.select("run_id", "algorithm", *IDENTITY, *_SCORED)
    # One instance at a time, as its setups may take megabytes.
    for (digest,), its_runs in needed.group_by("instance_digest", maintain_order=True):
        instance = instances.get(digest)
        for run in its_runs.iter_rows(named=True):
            if fault := _fault_of(run, instance):
                yield f"{describe(run)}: {fault}"


def audit(folder: Folder) -> Audit:
    path = existing_folder(folder)
    runs, plan = read_runs(path), read_plan(path)
    # read_runs hides a repeated row; someone who reads the file itself would count it twice.
    in_file = read_upgraded(path / layout.RUNS, RUN_SCHEMA, PLAN_SCHEMA.names())

    def lines(rows: pl.DataFrame) -> list[str]:
        return [describe(run) for run in rows.select(PLAN_SCHEMA.names()).iter_rows(named=True)]

    failed = runs.filter(pl.col("status") == "failed")
    faults = {
        "wrong": list(wrong_rows(runs, read_instances(path))),
        "stored twice (duplicate)": lines(in_file.filter(~pl.col("run_id").is_first_distinct())),
        "not in the plan": lines(
            runs.join(plan, on=PLAN_SCHEMA.names(), how="anti", nulls_equal=True)
        ),
        "failed": [f"{describe(run)}: {run['error']}" for run in failed.iter_rows(named=True)],
        "missing": lines(plan.join(runs, on="run_id", how="anti", maintain_order="left")),
    }
    return Audit(
        planned=plan.height,
        rescored=runs.height - failed.height,
        faults={kind: found for kind, found in faults.items() if found},
        broken_journal_lines=read_journal(path / layout.JOURNAL).broken_lines,
    )
