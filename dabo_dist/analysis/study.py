"""A sweep's folder, read once and made ready for analysis."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import Any

import polars as pl

from dabo_dist.analysis.deviations import (
    CELL,
    COMPARISON,
    JUDGED,
    OK,
    PROBLEM,
    instance_deviations,
    with_references,
)
from dabo_dist.analysis.filters import Filters
from dabo_dist.analysis.fronts import VALUES_ALONE
from dabo_dist.analysis.history import RETIRED, read_history
from dabo_dist.analysis.labels import ALGORITHMS, in_order, sort_rows
from dabo_dist.benchmarks import best_known_table
from dabo_dist.engine.budget import grace_s
from dabo_dist.results import (
    PUBLISHED_SCHEMA,
    read_custom_best_known,
    read_design,
    read_published,
    read_runs,
)

FILTERED_OUT = "filtered out"
_EVERYTHING_CURRENT = Filters()


@dataclass(frozen=True)
class Study:
    """The stored runs that take part, with their references, and the planned ones not stored.

    In both frames, one `algorithm` is one code with one set of parameters, and one `instance`
    is one shop with all of its numbers. `published` holds other people's values. `left_out` has
    the folder's other runs, each with the reason why it was `set_aside`. A run has only the values
    of its front, and `fronts` has the whole of it by `run_id`.
    """

    runs: pl.DataFrame
    missing: pl.DataFrame
    _: KW_ONLY
    published: pl.DataFrame = field(default_factory=PUBLISHED_SCHEMA.to_frame)
    left_out: pl.DataFrame = field(default_factory=pl.DataFrame)
    fronts: pl.DataFrame = field(default_factory=pl.DataFrame)
    filters: Filters = _EVERYTHING_CURRENT

    @cached_property
    def deviations(self) -> pl.DataFrame:
        return instance_deviations(self.runs)

    @cached_property
    def attempts(self) -> pl.DataFrame:
        """A row for each run, stored or not, whose `status` is ok, failed or missing."""
        timing = ["overran", "extra_time", "over_budget", "waited", "late_value"]
        # A shared core costs a run nothing unless its time is limited.
        shared_cores = pl.col("shared_cores") & pl.col("time_limit_s").is_not_null()
        doubts = (shared_cores, "warnings", "order_only")
        stored = self.runs.select(*CELL, "seed", "status", "error", *timing, *doubts)
        missing = self.missing.select(*CELL, "seed").with_columns(status=pl.lit("missing"))
        return pl.concat([stored, missing], how="diagonal")

    @cached_property
    def algorithms(self) -> list[str]:
        return in_order(self.attempts["algorithm"].unique(), ALGORITHMS)

    @property
    def failed(self) -> int:
        return self.runs.height - int(self.runs.select(OK.sum()).item())

    def comparisons(self) -> list["Comparison"]:
        """The parts within which algorithms may be compared: a budget, objective and shop each."""
        keys = sort_rows(self.attempts.select(COMPARISON).unique(), COMPARISON)
        whole: dict[str, Any] = {"published": self.published, "filters": self.filters}
        return [
            Comparison(self.runs.filter(**key), self.missing.filter(**key), **key, **whole)
            for key in keys.iter_rows(named=True)
        ]


@dataclass(frozen=True)
class Comparison(Study):
    budget: str
    objective: str
    shop: str

    @property
    def time_factor(self) -> float | None:
        factor = (self.runs if self.runs.height else self.missing)["time_factor"][0]
        return None if factor is None else float(factor)

    @property
    def measure(self) -> str:
        return str(self.runs["measure"][0]) if self.runs.height else "rpd"

    @cached_property
    def apart(self) -> list[str]:
        """The algorithms that have results on too few instances to be compared."""
        return in_order(self.deviations.filter(~pl.col("compared"))["algorithm"], ALGORITHMS)

    @cached_property
    def compared(self) -> "Comparison":
        """The same without them."""
        if not self.apart:
            return self
        kept = ~pl.col("algorithm").is_in(self.apart)
        return replace(self, runs=self.runs.filter(kept), missing=self.missing.filter(kept))


def load_study(folder: str | PathLike[str], filters: Filters = _EVERYTHING_CURRENT) -> Study:
    """References come from the whole current study, so a filter changes no run's deviation."""
    stored, design, history = read_runs(folder), read_design(folder), read_history(folder)
    fronts = stored.select("run_id", "front")
    stored = stored.with_columns(front_values=VALUES_ALONE).drop("front")
    missing = design.join(stored.select("run_id"), on="run_id", how="anti")

    def named(rows: pl.DataFrame) -> pl.DataFrame:
        kept = rows.drop(set(history.columns) - {"run_id"}, strict=False)
        joined = kept.join(history, on="run_id", maintain_order="left")
        return joined.select(*rows.columns, "shop", "current", "set_aside")

    reason, wanted = pl.col("set_aside"), filters.matches(history)
    counts = reason.ne_missing(RETIRED) if filters.earlier else reason.is_null()
    runs = _with_overruns(_with_best_known(named(stored), folder))
    measured = with_references(runs.filter(counts))
    all_count = measured.height == runs.height
    aside = measured.clear() if all_count else with_references(runs).filter(~counts)
    unwanted = measured.filter(~wanted).with_columns(set_aside=pl.lit(FILTERED_OUT))
    return Study(
        measured.filter(wanted),
        named(missing).filter(counts, wanted),
        published=read_published(folder),
        left_out=pl.concat([unwanted, aside]),
        fronts=fronts,
        filters=filters,
    )


def _with_best_known(runs: pl.DataFrame, folder: str | PathLike[str]) -> pl.DataFrame:
    """Today's `best_known`, or the stored one where there is none, and the `shipped` one."""
    shipped = {(row.digest, str(row.objective)): float(row.value) for row in best_known_table()}
    for column, values in (
        ("today", shipped | read_custom_best_known(folder)),
        ("shipped", shipped),
    ):
        schema = {"instance_digest": pl.String, "judged": pl.String, column: pl.Float64}
        table = pl.DataFrame([(*key, value) for key, value in values.items()], schema, orient="row")
        runs = runs.with_columns(judged=JUDGED).join(
            table, on=["instance_digest", "judged"], how="left", maintain_order="left"
        )
    known = pl.coalesce("today", pl.col("best_known").min().over(PROBLEM))
    return runs.with_columns(best_known=known).drop("today", "judged")


def _with_overruns(runs: pl.DataFrame) -> pl.DataFrame:
    """Marks the runs that went past their time limit and its grace.

    One that `overran` succeeded. If it needed `extra_time` for its result, that result is unfair,
    but counts. One that is `over_budget` had no result in time, and failed. One that `waited`
    went past the limit by the wall clock while hardly using the CPU, so its work may have been
    done where it was not counted.
    """
    allowed = {
        limit: limit + grace_s(limit) for limit in runs["time_limit_s"].drop_nulls().unique()
    }
    most = pl.col("time_limit_s").replace(allowed)
    overran = (OK & (pl.col("cpu_s") > most)).fill_null(False)
    # A run that a busy machine slows down still uses up its limit in the end.
    idle = pl.col("cpu_s") < pl.min_horizontal(pl.col("time_limit_s") / 2, pl.col("wall_s") / 10)
    return runs.with_columns(
        overran=overran,
        extra_time=overran & (pl.col("time_to_best_s") > most).fill_null(True),
        over_budget=(~OK & pl.col("error").str.starts_with("over budget")).fill_null(False),
        waited=(OK & idle & (pl.col("wall_s") > most)).fill_null(False),
    )
