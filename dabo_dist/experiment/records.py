"""From a finished task to its row."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dabo_dist import __version__
from dabo_dist.benchmarks import best_known
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.execution.task import Failure, TaskResult
from dabo_dist.results import RUN_SCHEMA, Record
from dabo_dist.results.schema import stored_rpd

_EMPTY = dict.fromkeys(RUN_SCHEMA)


def _reference(design: Design, digest: str, objective: str) -> float | None:
    if (given := design.best_known.get((digest, objective))) is not None:
        return given
    known = best_known(digest, objective)
    return float(known.value) if known else None


def to_record(design: Design, run: Mapping[str, Any], finished: TaskResult) -> Record:
    reference = _reference(design, run["instance_digest"], run["objective"])
    record = {
        **_EMPTY,
        **run,
        **(asdict(finished.origin) if finished.origin else {"version": __version__}),
        "attempts": finished.attempts,
        "best_known": reference,
        "finished_at": finished.at,
    }
    result = finished.result
    scale = design.instance(run["instance_digest"]).value_scale(run["objective"])
    record |= {
        "cpu_s": result.cpu_s,
        "late_value": None if result.late_value is None else result.late_value / scale,
        "output": result.output or None,
    }
    if isinstance(result, Failure):
        return record | {"status": "failed", "error": result.cause}
    value = result.value / scale
    return record | {
        "status": "ok",
        "value": value,
        "value_ticks": result.value,
        "sequence": [job + 1 for job in result.order],
        "rpd": stored_rpd(value, reference, run["objective"]),
        "optimal": result.optimal,
        "lower_bound": None if result.lower_bound is None else result.lower_bound / scale,
        "wall_s": result.wall_s,
        "time_to_best_s": result.time_to_best_s,
        "evaluations": result.evaluations,
        "iterations": result.iterations,
        "trace": [{"time_s": seconds, "value": ticks / scale} for seconds, ticks in result.trace],
    }
