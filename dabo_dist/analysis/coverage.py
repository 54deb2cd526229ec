"""What makes a comparison less than fair: lost runs, overruns, and cells of unequal size."""

from dataclasses import dataclass

import polars as pl

from dabo_dist.analysis.deviations import BEST_IN_SWEEP, CELL, COMPARISON, JUDGED, OK
from dabo_dist.analysis.fronts import IS_FRONT
from dabo_dist.analysis.labels import sort_rows
from dabo_dist.analysis.study import Comparison, Study
from dabo_dist.benchmarks import best_known_table


@dataclass(frozen=True)
class Coverage:
    """A cell is an algorithm on an instance; its size is its number of successful runs."""

    instances: int
    shared_instances: int
    fewest_runs: int
    most_runs: int
    same_seeds: bool
    without_results: list[str]
    without_best_known: int
    lenient_references: int
    """Instances whose config gives a reference above the shipped best-known value."""
    own_references: int
    """Instances whose reference is a value that dabo-dist found, and not a published one."""
    fronts_beyond: int
    """Runs whose front has no hypervolume at all."""
    timed_processors: int
    versions: list[str]

    @property
    def equal(self) -> bool:
        return self.fewest_runs == self.most_runs


def coverage(comparison: Comparison) -> Coverage:
    cells = comparison.deviations
    instances = comparison.attempts["instance"].n_unique()
    sizes = cells["runs"].to_list()
    if len(sizes) < instances * len(comparison.algorithms):
        sizes.append(0)
    seeds = (
        comparison.attempts.filter(OK).group_by("instance", "algorithm").agg(pl.col("seed").sort())
    )
    done = comparison.runs.select("status", "time_limit_s", "cpu_model", "version").filter(OK)
    references = comparison.runs.select("instance", "reference", "shipped")
    lenient = references.filter(pl.col("reference") > pl.col("shipped"))
    problems = comparison.runs.select("instance_digest", JUDGED, "reference").unique()
    ours = {(row.digest, row.objective, row.value) for row in best_known_table() if row.own}
    with_results = set(cells["algorithm"])
    return Coverage(
        instances=instances,
        shared_instances=cells.filter("shared")["instance"].n_unique(),
        fewest_runs=min(sizes),
        most_runs=max(sizes),
        same_seeds=seeds.unique(["instance", "seed"]).height == seeds["instance"].n_unique(),
        without_results=[name for name in comparison.algorithms if name not in with_results],
        without_best_known=cells.filter(~IS_FRONT, reference_kind=BEST_IN_SWEEP)[
            "instance"
        ].n_unique(),
        lenient_references=lenient["instance"].n_unique(),
        own_references=len(ours.intersection(problems.iter_rows())),
        fronts_beyond=int((comparison.runs["hv_gap"] == 100).sum()),
        timed_processors=done.drop_nulls("time_limit_s")["cpu_model"].drop_nulls().n_unique(),
        versions=sorted(done["version"].drop_nulls().unique()),
    )


def lost_runs(study: Study) -> pl.DataFrame:
    """Failed and missing runs: a row for each cell, status and cause, with its seeds."""
    lost = (
        study.attempts.filter(~OK)
        .with_columns(pl.col("error").fill_null(""))
        .group_by(*CELL, "status", "error")
        .agg(runs=pl.len(), seeds=pl.col("seed").sort())
    )
    return sort_rows(lost, ["status", *CELL, "error"])


def warned_runs(study: Study) -> pl.DataFrame:
    """A row for each comparison, algorithm and kind of warning, the most frequent first.

    A warning's first sentence is its kind. A row has the whole warning of its first run.
    """
    warned = study.attempts.filter(pl.col("warnings").list.len() > 0).explode("warnings")
    rows = sort_rows(warned.rename({"warnings": "warning"}), [*CELL, "seed"])
    kind = pl.col("warning").str.split(". ").list.first().str.strip_suffix(".").alias("kind")
    counts = rows.group_by(*COMPARISON, "algorithm", kind, maintain_order=True).agg(
        pl.first("instance", "seed", "warning"), runs=pl.struct("instance", "seed").n_unique()
    )
    return counts.sort("runs", descending=True, maintain_order=True)


def late_runs(study: Study) -> pl.DataFrame:
    """The runs that went past their time limit in any way."""
    late = pl.any_horizontal("overran", "over_budget", "waited", pl.col("late_value").is_not_null())
    return sort_rows(study.runs.drop("trace").filter(late), [*CELL, "seed"])
