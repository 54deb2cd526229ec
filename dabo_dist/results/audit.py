"""Checks a folder without trusting anything in it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from dabo_dist.engine.budget import grace_s
from dabo_dist.errors import InputError, SolverError
from dabo_dist.problem import Answer, Instance, Problem, score
from dabo_dist.problem.answer import joined
from dabo_dist.problem.queues import renumbered
from dabo_dist.results import layout
from dabo_dist.results.inputs import read_design
from dabo_dist.results.instances import read_instances
from dabo_dist.results.journal import read_journal
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.retired import read_retired
from dabo_dist.results.schema import DESIGN_SCHEMA, IDENTITY, RUN_SCHEMA, run_id, stored_rpd
from dabo_dist.results.store import read_runs
from dabo_dist.results.tables import read_upgraded
from dabo_dist.wording import counted

_SCORED = (
    *("status", "instance", "flow", "sequence", "queues", "front"),
    *("value", "value_ticks", "then_value", "best_known", "rpd"),
)
# A later version of the package may put a run in another suite, or know more of its parameters.
_AS_PLANNED = [name for name in DESIGN_SCHEMA if name not in ("suite", "default_params")]


@dataclass(frozen=True)
class Audit:
    planned: int
    retired: int
    """Runs beside the `planned` ones. They are re-scored too, but may have failed or be missing."""
    rescored: int
    faults: dict[str, list[str]]
    """For each kind of fault that was found, a line for each run that has it."""
    broken_journal_lines: int
    warnings: list[str]
    """Runs that overran their time limit, had their best result too late, or were handicapped."""


def describe(run: Mapping[str, Any]) -> str:
    return (
        f"{run['algorithm']} on {run['instance']}, {run['objective']}, seed {run['seed']}, "
        f"{run['budget']} (run {run['run_id']})"
    )


def _close(stored: float | None, right: float | None) -> bool:
    if stored is None or right is None:
        return stored is right
    return math.isclose(stored, right, rel_tol=1e-9, abs_tol=1e-9)


def _fault_of(run: Mapping[str, Any], instance: Instance | None) -> str | None:
    if run["run_id"] != run_id(run):
        return "its id is not the hash of its inputs"
    if run["status"] != "ok":
        return None if run["status"] == "failed" else f"unknown status {run['status']!r}"
    if instance is None:
        return "the folder lacks its matrix"
    if run["flow"] != instance.flow:
        return f"its flow is {run['flow']}, but its instance's is {instance.flow}"
    try:
        return _fault_of_values(run, instance)
    except (InputError, SolverError) as error:
        return f"it has {error}"


def _rescored(problem: Problem, point: Mapping[str, Any]) -> Answer:
    """A row, or a point of its front."""
    if sorted(job or 0 for job in point["sequence"] or []) != list(range(1, problem.jobs + 1)):
        raise SolverError("a sequence that does not hold each job once")
    queues = point["queues"] and renumbered(point["queues"], lambda job: job - 1)
    return score(problem, [job - 1 for job in point["sequence"]], queues)


def _fault_of_values(run: Mapping[str, Any], instance: Instance) -> str | None:
    problem = instance.problem(run["objective"])
    scales = [instance.value_scale(objective) for objective in problem.goal.objectives]
    answer = _rescored(problem, run)
    value, *others = _in_units(answer, scales)
    right = {
        "value": value,
        "value_ticks": answer.value,
        "then_value": others[0] if others and not problem.is_front else None,
    }
    for column, scored in right.items():
        if run[column] != scored:
            what = "queues score" if run["queues"] else "sequence scores"
            return f"its {column} is {run[column]}, but its {what} {scored}"
    if not _close(run["rpd"], stored_rpd(value, run["best_known"], run["objective"])):
        return f"its rpd, {run['rpd']}, does not follow from its value"
    if bool(run["front"]) != problem.is_front:
        return "it lacks its front" if problem.is_front else "it has a front, but no pair"
    return _fault_of_front(run["front"], answer, problem, scales) if problem.is_front else None


def _in_units(answer: Answer, scales: list[int]) -> list[float]:
    return [ticks / scale for ticks, scale in zip(answer.values, scales, strict=True)]


def _fault_of_front(
    front: list[dict[str, Any]], first: Answer, problem: Problem, scales: list[int]
) -> str | None:
    points = [_rescored(problem, point) for point in front]
    for number, (stored, point) in enumerate(zip(front, points, strict=True), 1):
        if stored["values"] != (values := _in_units(point, scales)):
            return f"point {number} of its front has {stored['values']}, but scores {values}"
    if joined(None, Answer.of_front(points), is_front=True).front != tuple(points):
        return "its front is out of order, or one of its points is no worse than another"
    return None if points[0] == first else "its sequence is not the first point of its front"


def wrong_rows(runs: pl.DataFrame, instances: Mapping[str, Instance]) -> Iterator[str]:
    """Re-scores each sequence, its queues and its front with the plain evaluator."""
    needed = runs.select("run_id", "algorithm", *IDENTITY, *_SCORED)
    # One instance at a time, as its setups may take megabytes.
    for (digest,), its_runs in needed.group_by("instance_digest", maintain_order=True):
        instance = instances.get(digest)
        for run in its_runs.iter_rows(named=True):
            if fault := _fault_of(run, instance):
                yield f"{describe(run)}: {fault}"


def _timing_warnings(runs: pl.DataFrame) -> Iterator[str]:
    """A line for each algorithm and kind, so that one with many runs hides no other."""
    timed = runs.drop("trace", "sequence", "queues", "front").drop_nulls("time_limit_s")
    allowed = pl.col("time_limit_s").replace_strict(
        {limit: limit + grace_s(limit) for limit in timed["time_limit_s"].unique()},
        default=None,
        return_dtype=pl.Float64,
    )
    counted_late = pl.col("time_to_best_s") > allowed
    over = timed.filter(pl.col("cpu_s") > allowed, status="ok").with_columns(
        counted_late=counted_late
    )
    worst_first = over.sort(pl.col("cpu_s") / pl.col("time_limit_s"), descending=True)
    for (name,), rows in worst_first.group_by("algorithm", maintain_order=True):
        worst, unfair = rows.row(0, named=True), rows["counted_late"].sum()
        yield (
            f"{name} overran its time limit in {counted(rows.height, 'run')}"
            + (
                f", and in {unfair:,} the stored value came late and counts all the same"
                if unfair
                else ", but the stored values came in time"
            )
            + f". The worst took {worst['cpu_s']:.3g} s of {worst['time_limit_s']:.3g} s: "
            + describe(worst)
        )
    for (name,), rows in timed.drop_nulls("late_value").group_by("algorithm", maintain_order=True):
        first = rows.row(0, named=True)
        in_time = "nothing" if first["value"] is None else f"{first['value']:.15g}"
        yield (
            f"{name} found a better result too late to count in {counted(rows.height, 'run')} "
            f"(the column late_value). The first had {in_time} in time and "
            f"{first['late_value']:.15g} late: {describe(first)}"
        )


def _handicaps(runs: pl.DataFrame) -> Iterator[str]:
    """A line for each algorithm and kind. A warning's first sentence is its kind."""
    warned = runs.select(*DESIGN_SCHEMA, "warnings").explode("warnings").drop_nulls("warnings")
    kind = pl.col("warnings").str.split(". ").list.first()
    for (name, _), rows in warned.group_by("algorithm", kind, maintain_order=True):
        first = rows.row(0, named=True)
        yield (
            f"{name} may have been handicapped in {counted(rows.height, 'run')}. "
            f"{first['warnings']} The first is {describe(first)}"
        )


def audit(folder: Folder) -> Audit:
    path = existing_folder(folder)
    runs, design = read_runs(path), read_design(path)
    # read_runs hides a repeated row; someone who reads the file itself would count it twice.
    in_file = read_upgraded(path / layout.RUNS, RUN_SCHEMA, DESIGN_SCHEMA.names())

    def lines(rows: pl.DataFrame) -> list[str]:
        return [describe(run) for run in rows.select(DESIGN_SCHEMA.names()).iter_rows(named=True)]

    is_wanted = ~pl.col("run_id").is_in(list(read_retired(path)))
    wanted, planned = runs.filter(is_wanted), design.filter(is_wanted)
    missing = planned.join(runs, on="run_id", how="anti", maintain_order="left")
    failed = wanted.filter(status="failed")
    faults = {
        "wrong": list(wrong_rows(runs, read_instances(path))),
        "stored twice (duplicate)": lines(in_file.filter(~pl.col("run_id").is_first_distinct())),
        "not in the plan": lines(runs.join(design, on=_AS_PLANNED, how="anti", nulls_equal=True)),
        "failed": [f"{describe(run)}: {run['error']}" for run in failed.iter_rows(named=True)],
        "missing": lines(missing),
    }
    return Audit(
        planned=planned.height,
        retired=design.height - planned.height,
        rescored=runs.filter(pl.col("status") != "failed").height,
        faults={kind: found for kind, found in faults.items() if found},
        broken_journal_lines=read_journal(path / layout.JOURNAL).broken_lines,
        warnings=[*_handicaps(wanted), *_timing_warnings(wanted)],
    )
