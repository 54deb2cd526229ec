"""From a finished task to its row."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dabo_dist import __version__
from dabo_dist.benchmarks import best_known
from dabo_dist.engine.reported import reported, whole_outcome
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.execution.task import Failure, TaskResult
from dabo_dist.problem import Problem
from dabo_dist.results import RUN_SCHEMA, Record
from dabo_dist.results.schema import stored_rpd

_EMPTY = dict.fromkeys(RUN_SCHEMA)


def _reference(design: Design, digest: str, problem: Problem) -> float | None:
    if problem.is_front:
        return None
    if (given := design.best_known.get((digest, problem.objective))) is not None:
        return given
    known = best_known(digest, problem.objective)
    return float(known.value) if known else None


def to_record(design: Design, run: Mapping[str, Any], finished: TaskResult) -> Record:
    digest, result = run["instance_digest"], finished.result
    instance, problem = design.instance(digest), design.problem(digest, run["objective"])
    reference, scale = _reference(design, digest, problem), instance.value_scale(problem.objective)
    record = {
        **_EMPTY,
        **run,
        **(asdict(finished.origin) if finished.origin else {"version": __version__}),
        "attempts": finished.attempts,
        "best_known": reference,
        "finished_at": finished.at,
        "cpu_s": result.cpu_s,
        "late_value": None if result.late_value is None else result.late_value / scale,
        "output": result.output or None,
        "warnings": list(result.warnings) or None,
    }
    if isinstance(result, Failure):
        return record | {"status": "failed", "error": result.cause}
    outcome = whole_outcome(problem, result)
    gave_queues = any(point.queues for point in outcome.answer.points)
    return (
        record
        | reported(instance, problem, outcome)
        | {
            "status": "ok",
            "value_ticks": outcome.value,
            "order_only": not gave_queues if problem.has_queues else None,
            "rpd": stored_rpd(outcome.value / scale, reference, run["objective"]),
            "iterations": outcome.iterations,
            "trace": [
                {"time_s": seconds, "value": ticks / scale} for seconds, ticks in outcome.trace
            ],
        }
    )
