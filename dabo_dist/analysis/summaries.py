"""Means over instances. Each instance counts once, however many runs it has."""

import polars as pl

from dabo_dist.analysis.deviations import COMPARISON, FAMILY
from dabo_dist.analysis.labels import natural_key, sort_rows
from dabo_dist.analysis.study import Comparison, Study


def summarise(deviations: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The means of `deviations` for each `keys`, and the counts of best BRD and best ARD."""
    summary = deviations.group_by(keys).agg(
        pl.len().cast(pl.Int64).alias("instances"),
        pl.col("runs").sum(),
        pl.col("brd", "ard", "wrd", "sd", "success_rate", "time_to_best_s").mean().round(11),
        pl.col("shared").sum().cast(pl.Int64).alias("shared_instances"),
        pl.col("best_brd", "best_ard").sum().cast(pl.Int64),
        pl.col("rank").mean().alias("mean_rank"),
        pl.col("measure").first(),
        pl.col("gap").mean().round(9),
        pl.col("overruns").sum(),
        pl.col("compared").all(),
        pl.col("then_value", "points").mean(),
    )
    return sort_rows(summary, keys)


def faults(study: Study, keys: list[str]) -> pl.DataFrame:
    """For each `keys`, the runs that were `planned`, and how many went wrong in each way."""
    status = pl.col("status")
    kinds = {
        "planned": status.is_not_null(),
        "failed": status == "failed",
        "missing": status == "missing",
        "over_budget": pl.col("over_budget"),
        "overruns": pl.col("overran"),
        "extra_time": pl.col("extra_time"),
        "waited": pl.col("waited"),
        "late_results": pl.col("late_value").is_not_null(),
        "warned": pl.col("warnings").list.len() > 0,
        "shared_cores": pl.col("shared_cores"),
        "order_only": pl.col("order_only"),
    }
    counts = {name: kind.sum().cast(pl.Int64) for name, kind in kinds.items()}
    return sort_rows(study.attempts.group_by(keys).agg(**counts), keys)


def suite_summary(study: Study) -> pl.DataFrame:
    """A row for each comparison, suite and algorithm."""
    return summarise(study.deviations, [*COMPARISON, "suite", "algorithm"])


def _as_in_standings(study: Study) -> pl.DataFrame:
    """The cells that the standings count. An algorithm that is not in them keeps all of its own."""
    shared = pl.col("shared")
    return study.deviations.filter(shared | ~shared.any().over(*COMPARISON, "algorithm"))


def standings_by_suite(study: Study) -> pl.DataFrame:
    return summarise(_as_in_standings(study), [*COMPARISON, "suite", "algorithm"])


def algorithm_summary(study: Study) -> pl.DataFrame:
    """A row for each comparison and algorithm, with the figures of the standings."""
    keys = [*COMPARISON, "algorithm"]
    lost = faults(study, keys).drop("planned", "overruns")
    summary = summarise(_as_in_standings(study), keys).join(
        lost, on=keys, how="full", coalesce=True
    )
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
    groups = sort_rows(groups, [*COMPARISON, "suite", "place", "jobs", "machines", "algorithm"])
    first = ["budget", "objective", "suite", "size"]
    return groups.select(*first, pl.exclude(*first, "place", "shop"), "shop")


def standings(study: Study) -> pl.DataFrame:
    """The algorithms over the instances that all of them have, lowest ARD first."""
    summary = summarise(study.deviations.filter("shared"), [*COMPARISON, "algorithm"])
    return summary.sort("ard", maintain_order=True)


def listed_apart(comparison: Comparison) -> pl.DataFrame:
    """For each algorithm that is not compared, how it did on the compared instances that it has.

    Beside its `ard` there stands that of the `rival` that is lowest on the same `instances`.
    """
    cells = comparison.deviations
    theirs = cells.filter("shared").select("instance", rival="algorithm", rival_ard="ard")
    means = (
        cells.filter(~pl.col("compared"))
        .join(theirs, on="instance")
        .group_by("algorithm", "rival")
        .agg(pl.col("ard", "rival_ard").mean().round(11), instances=pl.len())
        .sort("rival_ard", "rival")
        .unique("algorithm", keep="first")
    )
    names = pl.DataFrame({"algorithm": comparison.apart}, {"algorithm": pl.String})
    listed = names.join(means, on="algorithm", how="left", maintain_order="left")
    return listed.with_columns(pl.col("instances").fill_null(0))


def budget_summary(study: Study) -> pl.DataFrame:
    """A row for each comparison and algorithm, over the same instances under every budget."""
    entries = pl.struct("budget", "algorithm").n_unique().over(FAMILY)
    everywhere = study.deviations.filter("compared").filter(
        pl.len().over(*FAMILY, "instance") == entries
    )
    return summarise(everywhere, [*COMPARISON, "algorithm"])
