"""A sweep's folder, read once and made ready for analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike

import polars as pl

from dabo_dist.analysis.deviations import (
    CELL,
    COMPARISON,
    OK,
    PROBLEM,
    instance_deviations,
    with_references,
)
from dabo_dist.analysis.labels import (
    ALGORITHMS,
    VARIANT,
    algorithm_labels,
    in_order,
    instance_labels,
    sort_rows,
)
from dabo_dist.benchmarks import best_known_table
from dabo_dist.engine.budget import grace_s
from dabo_dist.results import (
    PUBLISHED_SCHEMA,
    read_custom_best_known,
    read_design,
    read_published,
    read_runs,
    read_shops,
)

_NAMING = ["run_id", "instance", "instance_digest", "suite", "flow", "budget"]
_NAMING += [*VARIANT, "default_params"]


@dataclass(frozen=True)
class Study:
    """Every stored run with its reference value, and the planned runs that are not stored.

    In both frames, one `algorithm` is one code with one set of parameters, and one `instance`
    is one shop with all of its numbers. `published` holds other people's values.
    """

    runs: pl.DataFrame
    missing: pl.DataFrame
    published: pl.DataFrame = field(default_factory=PUBLISHED_SCHEMA.to_frame, kw_only=True)

    @cached_property
    def deviations(self) -> pl.DataFrame:
        return instance_deviations(self.runs)

    @cached_property
    def attempts(self) -> pl.DataFrame:
        """A row for each run, stored or not, whose `status` is ok, failed or missing."""
        timing = ["overran", "extra_time", "over_budget", "waited", "late_value"]
        stored = self.runs.select(*CELL, "seed", "status", "error", *timing)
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
        return [
            Comparison(
                self.runs.filter(**key), self.missing.filter(**key), published=self.published, **key
            )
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


def load_study(folder: str | PathLike[str]) -> Study:
    runs, design = read_runs(folder), read_design(folder)
    names = _names(runs, design, read_shops(folder))

    def named(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(shop=pl.lit(None, pl.String)).update(names, on="run_id")

    shipped = {(row.digest, str(row.objective)): float(row.value) for row in best_known_table()}
    known = _by_problem(shipped | read_custom_best_known(folder), "best_known")
    runs = with_references(_with_overruns(named(runs)), known).join(
        _by_problem(shipped, "shipped"), on=PROBLEM, how="left", maintain_order="left"
    )
    missing = design.join(runs.select("run_id"), on="run_id", how="anti")
    return Study(runs, named(missing), published=read_published(folder))


def _names(runs: pl.DataFrame, design: pl.DataFrame, shops: pl.DataFrame) -> pl.DataFrame:
    # The design has today's names for what an earlier command ran under other ones.
    newest_first = runs.select(*_NAMING, "finished_at").sort("finished_at", descending=True)
    names = pl.concat([design.select(_NAMING), newest_first.select(_NAMING)])
    names = names.unique("run_id", keep="first", maintain_order=True)
    return (
        names.drop("instance", "suite")
        .join(instance_labels(names, shops), on="instance_digest")
        .join(algorithm_labels(names), on=VARIANT, nulls_equal=True)
        .select(
            "run_id", "instance", "suite", "shop", "budget", "default_params", algorithm="label"
        )
    )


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


def _by_problem(values: Mapping[tuple[str, str], float], column: str) -> pl.DataFrame:
    schema = {"instance_digest": pl.String, "objective": pl.String, column: pl.Float64}
    return pl.DataFrame([(*key, value) for key, value in values.items()], schema, orient="row")
