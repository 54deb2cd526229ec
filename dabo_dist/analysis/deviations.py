"""Deviations from a reference value, for each run and each instance (equations 8 to 10)."""

import polars as pl

from dabo_dist.analysis.labels import sort_rows

COMPARISON = ["budget", "objective"]
PROBLEM = ["instance_digest", "objective"]
CELL = [*COMPARISON, "suite", "instance", "algorithm"]

BEST_KNOWN = "best known"
BEST_IN_SWEEP = "best in sweep"
OK = pl.col("status") == "ok"


def deviation(value: pl.Expr) -> pl.Expr:
    """Percent above the `reference` column."""
    reference = pl.col("reference")
    percent = pl.when(value == reference).then(0.0).otherwise(100 * (value - reference) / reference)
    # Sums of decimal times differ in their last bit with their order, which would break ties.
    return percent.round(11) + 0.0


def with_references(runs: pl.DataFrame, best_known: pl.DataFrame) -> pl.DataFrame:
    """Sets `best_known`, `reference`, `reference_kind` and `rpd` from today's `best_known`.

    A run keeps its stored best-known value only where `best_known` has none.
    """
    known = pl.col("best_known")
    return (
        runs.join(best_known, on=PROBLEM, how="left", suffix="_now", maintain_order="left")
        .with_columns(best_known=pl.coalesce("best_known_now", known.min().over(PROBLEM)))
        .drop("best_known_now")
        .with_columns(
            reference=pl.coalesce(known, pl.when(OK).then("value").min().over(PROBLEM)),
            reference_kind=pl.when(known.is_null())
            .then(pl.lit(BEST_IN_SWEEP))
            .otherwise(pl.lit(BEST_KNOWN)),
        )
        .with_columns(rpd=pl.when(OK).then(deviation(pl.col("value"))))
    )


def instance_deviations(runs: pl.DataFrame) -> pl.DataFrame:
    """A row for each budget, objective, instance and algorithm that has a successful run.

    `shared` marks the instances on which every algorithm of that budget and objective has one.
    Only those have `best_brd`, `best_ard` and `rank`, so that nobody wins by default.
    """
    value, shared = pl.col("value"), pl.col("shared")
    instance = [*COMPARISON, "instance"]
    cells = (
        runs.filter(OK)
        .group_by(CELL)
        .agg(
            pl.col("jobs", "machines", "reference", "reference_kind").first(),
            runs=pl.len().cast(pl.Int64),
            best=value.min(),
            mean=value.mean(),
            worst=value.max(),
            sd=pl.col("rpd").std().round(11),
            success_rate=100 * (value <= pl.col("reference")).mean(),
            time_to_best_s=pl.col("time_to_best_s").mean(),
            cpu_s=pl.col("cpu_s").mean(),
        )
        .with_columns(
            brd=deviation(pl.col("best")),
            ard=deviation(pl.col("mean")),
            wrd=deviation(pl.col("worst")),
            shared=pl.len().over(instance) == pl.col("algorithm").n_unique().over(COMPARISON),
        )
        .with_columns(
            best_brd=pl.when(shared).then(pl.col("brd") == pl.col("brd").min().over(instance)),
            best_ard=pl.when(shared).then(pl.col("ard") == pl.col("ard").min().over(instance)),
            rank=pl.when(shared).then(pl.col("ard").rank("average").over(instance)),
        )
    )
    leading = [*CELL, "jobs", "machines", "runs", "brd", "ard", "wrd"]
    return sort_rows(cells.select(*leading, pl.exclude(leading)), CELL)


def new_records(runs: pl.DataFrame) -> pl.DataFrame:
    """For each best-known value that was beaten, the best run and how many `runs_below` it."""
    below = runs.drop("trace").filter(OK, pl.col("value") < pl.col("best_known"))
    best = (
        below.with_columns(runs_below=pl.len().over(PROBLEM))
        .sort("value", "time_to_best_s", "run_id")
        .unique(PROBLEM, keep="first")
    )
    return sort_rows(best, ["objective", "suite", "instance"])
