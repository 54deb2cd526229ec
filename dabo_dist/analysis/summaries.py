"""Means over instances. Each instance counts once, however many runs it has."""

import polars as pl

from dabo_dist.analysis.deviations import COMPARISON
from dabo_dist.analysis.labels import natural_key, sort_rows
from dabo_dist.analysis.study import Study


def summarise(deviations: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The means of `deviations` for each `keys`, and the counts of best BRD and best ARD."""
    summary = deviations.group_by(keys).agg(
        pl.len().cast(pl.Int64).alias("instances"),
        pl.col("runs").sum(),
        pl.col("brd", "ard", "wrd", "sd", "success_rate", "time_to_best_s").mean().round(11),
        pl.col("shared").sum().cast(pl.Int64).alias("shared_instances"),
        pl.col("best_brd", "best_ard").sum().cast(pl.Int64),
        pl.col("rank").mean().alias("mean_rank"),
    )
    return sort_rows(summary, keys)


def suite_summary(study: Study) -> pl.DataFrame:
    """A row for each budget, objective, suite and algorithm."""
    return summarise(study.deviations, [*COMPARISON, "suite", "algorithm"])


def algorithm_summary(study: Study) -> pl.DataFrame:
    """A row for each budget, objective and algorithm. Every other column is a number or null."""
    keys = [*COMPARISON, "algorithm"]
    lost = study.attempts.group_by(keys).agg(
        (pl.col("status") == status).sum().cast(pl.Int64).alias(status)
        for status in ("failed", "missing")
    )
    summary = summarise(study.deviations, keys).join(lost, on=keys, how="full", coalesce=True)
    return sort_rows(summary.with_columns(pl.col("instances", "runs").fill_null(0)), keys)


def group_summary(study: Study) -> pl.DataFrame:
    """BARPD and AARPD (equations 11 and 12, in percent) for each size group of each suite."""
    keys = [*COMPARISON, "suite", "jobs", "machines", "algorithm"]
    groups = summarise(study.deviations, keys).rename(
        {"brd": "barpd", "ard": "aarpd", "wrd": "warpd"}
    )
    # The paper lists Carlier's sizes, one instance each, in the order of the instances.
    carlier = study.deviations.filter(suite="carlier").select("instance", "jobs", "machines")
    by_name = sorted(carlier.unique().rows(), key=lambda row: natural_key(row[0]))
    places = {f"{jobs}x{machines}": place for place, (_, jobs, machines) in enumerate(by_name)}
    groups = groups.with_columns(size=pl.format("{}x{}", "jobs", "machines")).with_columns(
        place=pl.when(pl.col("suite") == "carlier").then(
            pl.col("size").replace_strict(places, default=0, return_dtype=pl.Int64)
        )
    )
    groups = sort_rows(groups, [*keys[:3], "place", *keys[3:]])
    return groups.select(*keys[:3], "size", pl.exclude(*keys[:3], "size", "place"))


def standings(study: Study) -> pl.DataFrame:
    """The algorithms over the instances that all of them have, lowest ARD first."""
    summary = summarise(study.deviations.filter("shared"), [*COMPARISON, "algorithm"])
    return summary.sort("ard", maintain_order=True)
