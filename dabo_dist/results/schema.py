"""The columns of a sweep's files. Changing a column's meaning or type needs a new format."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from dabo_dist.problem import Goal

FORMAT_VERSION = 3

ADDED_COLUMNS: dict[str, object] = {
    # In format 2:
    "flow": "free",
    "weight_scale": 1,
    **dict.fromkeys(("default_params", "late_value", "output")),
    **dict.fromkeys(("release", "due", "weights", "setups", "benchmark")),
    # In format 3:
    "lines": 1,
    **dict.fromkeys(("closed", "parallel", "first")),
    **dict.fromkeys(("queues", "order_only", "front", "then_value", "warnings", "shared_cores")),
}
"""The columns, of any table, that an earlier format lacks, and the value that each has there."""

Record = dict[str, Any]
"""One row of RUN_SCHEMA."""

DESIGN_SCHEMA = pl.Schema(
    {
        "run_id": pl.String(),
        "instance": pl.String(),
        "instance_digest": pl.String(),
        "suite": pl.String(),
        "jobs": pl.Int32(),
        "machines": pl.Int32(),
        "objective": pl.String(),
        "algorithm": pl.String(),
        "solver": pl.String(),
        "params": pl.String(),
        "algorithm_digest": pl.String(),
        "seed": pl.Int64(),
        "budget": pl.String(),
        "time_factor": pl.Float64(),
        "time_limit_s": pl.Float64(),
        "iteration_limit": pl.Int64(),
        "flow": pl.String(),
        "default_params": pl.String(),
    }
)

_JOBS = pl.List(pl.Int32)
_QUEUES = pl.List(pl.List(_JOBS))
_POINT = pl.Struct({"values": pl.List(pl.Float64), "sequence": _JOBS, "queues": _QUEUES})

RUN_SCHEMA = pl.Schema(
    {
        **DESIGN_SCHEMA,
        "status": pl.String(),
        "error": pl.String(),
        "attempts": pl.Int32(),
        "value": pl.Float64(),
        "value_ticks": pl.Int64(),
        "sequence": _JOBS,
        "best_known": pl.Float64(),
        "rpd": pl.Float64(),
        "optimal": pl.Boolean(),
        "lower_bound": pl.Float64(),
        "cpu_s": pl.Float64(),
        "wall_s": pl.Float64(),
        "time_to_best_s": pl.Float64(),
        "evaluations": pl.Int64(),
        "iterations": pl.Int64(),
        "trace": pl.List(pl.Struct({"time_s": pl.Float64, "value": pl.Float64})),
        "host": pl.String(),
        "cpu_model": pl.String(),
        "version": pl.String(),
        "code_digest": pl.String(),
        "finished_at": pl.Datetime("us", "UTC"),
        "late_value": pl.Float64(),
        "output": pl.String(),
        "queues": _QUEUES,
        "order_only": pl.Boolean(),
        "front": pl.List(_POINT),
        "then_value": pl.Float64(),
        "warnings": pl.List(pl.String),
        "shared_cores": pl.Boolean(),
    }
)

PUBLISHED_SCHEMA = pl.Schema(
    {
        "instance": pl.String(),
        "instance_digest": pl.String(),
        "objective": pl.String(),
        "algorithm": pl.String(),
        "value": pl.Float64(),
        "source": pl.String(),
    }
)

IDENTITY = (
    "instance_digest",
    "solver",
    "algorithm_digest",
    "params",
    "objective",
    "seed",
    "budget",
)

NAMED_RUN = ["run_id", "instance", "algorithm"]
"""A run, and the names that it goes by."""

_NAMED_BY = {"instance": ["instance_digest"], "algorithm": ["solver", "algorithm_digest", "params"]}


def run_id(run: Mapping[str, Any]) -> str:
    """A hash of a run's inputs. Names and labels are not inputs."""
    return run_ids(run, [run["seed"]])[0]


def run_ids(run: Mapping[str, Any], seeds: Iterable[int]) -> list[str]:
    """The ids of `run` under each seed: hashes of its IDENTITY as a JSON list."""
    at = IDENTITY.index("seed")
    before = json.dumps([run[column] for column in IDENTITY[:at]]).removesuffix("]")
    after = json.dumps([run[column] for column in IDENTITY[at + 1 :]]).removeprefix("[")
    return [
        hashlib.sha256(f"{before}, {seed}, {after}".encode()).hexdigest()[:20] for seed in seeds
    ]


def stored_rpd(value: float, best_known: float | None, objective: str) -> float | None:
    """A front has none. Nor has tardiness: its best is often 0, and the rest would mislead."""
    if not best_known or (goal := Goal.parse(objective)).is_front or goal.first.needs_due_dates:
        return None
    return 100 * (value - best_known) / best_known


def to_frame(rows: Iterable[Mapping[str, Any]], schema: pl.Schema = RUN_SCHEMA) -> pl.DataFrame:
    """Rows as a frame; a field that a row lacks is null, or for `flow` "free"."""
    frame = pl.from_dicts(list(rows), schema=schema)
    return frame.with_columns(pl.col("^flow$").fill_null("free"))


def one_row_a_run(*frames: pl.DataFrame) -> pl.DataFrame:
    """Joins frames of runs. Of a run's rows the first success is kept, else the last failure."""
    rows = pl.concat(frames, how="diagonal")
    position = pl.int_range(pl.len(), dtype=pl.Int64)
    preference = pl.when(pl.col("status") == "ok").then(2 * pl.len() - position).otherwise(position)
    ranked = rows.select("run_id", preference=preference)
    keep = ranked.select(pl.col("preference") == pl.col("preference").max().over("run_id"))
    return rows.filter(keep.to_series())


def named_like(rows: pl.DataFrame, model: pl.DataFrame) -> pl.DataFrame:
    """`rows`, with the name that `model` first gives each instance and each algorithm."""
    for name, keys in _NAMED_BY.items():
        rows = rows.update(model.select(name, *keys).unique(keys, keep="first"), on=keys)
    return rows
