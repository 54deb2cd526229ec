"""A sweep's folder, read once and made ready for analysis."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike

import polars as pl

from dabo_dist.analysis.deviations import COMPARISON, OK, instance_deviations, with_references
from dabo_dist.analysis.labels import (
    ALGORITHMS,
    VARIANT,
    algorithm_labels,
    in_order,
    instance_labels,
    sort_rows,
)
from dabo_dist.benchmarks import best_known_table
from dabo_dist.results import read_custom_best_known, read_plan, read_runs

_NAMING = ["run_id", "instance", "instance_digest", "suite", "budget", *VARIANT]


@dataclass(frozen=True)
class Study:
    """Every stored run with its reference value, and the planned runs that are not stored.

    In both frames, one `algorithm` is one code with one set of parameters, and one `instance`
    is one matrix.
    """

    runs: pl.DataFrame
    missing: pl.DataFrame

    @cached_property
    def deviations(self) -> pl.DataFrame:
        return instance_deviations(self.runs)

    @cached_property
    def attempts(self) -> pl.DataFrame:
        """A row for each run, stored or not, whose `status` is ok, failed or missing."""
        columns = [*COMPARISON, "suite", "instance", "algorithm", "seed", "status", "error"]
        missing = self.missing.with_columns(status=pl.lit("missing"), error=pl.lit(None, pl.String))
        frames = [self.runs.select(columns), missing.select(columns)]
        return pl.concat(frames, how="vertical_relaxed")

    @property
    def algorithms(self) -> list[str]:
        return in_order(self.attempts["algorithm"].unique(), ALGORITHMS)

    @property
    def failed(self) -> int:
        return self.runs.height - int(self.runs.select(OK.sum()).item())

    def comparisons(self) -> list["Comparison"]:
        """The parts within which algorithms may be compared: a budget and an objective each."""
        parts = []
        for budget, objective in sort_rows(
            self.attempts.select(COMPARISON).unique(), COMPARISON
        ).iter_rows():
            runs, missing = (
                frame.filter(budget=budget, objective=objective)
                for frame in (self.runs, self.missing)
            )
            parts.append(Comparison(runs, missing, budget, objective))
        return parts


@dataclass(frozen=True)
class Comparison(Study):
    budget: str
    objective: str

    @property
    def time_factor(self) -> float | None:
        factor = (self.runs if self.runs.height else self.missing)["time_factor"][0]
        return None if factor is None else float(factor)


def load_study(folder: str | PathLike[str]) -> Study:
    runs = read_runs(folder)
    known = {(row.digest, str(row.objective)): float(row.value) for row in best_known_table()}
    known |= read_custom_best_known(folder)
    return make_study(runs, read_plan(folder), known)


def make_study(
    runs: pl.DataFrame, plan: pl.DataFrame, best_known: dict[tuple[str, str], float]
) -> Study:
    """`best_known` is keyed by instance digest and objective."""
    # The plan has today's names for what an earlier command ran under other ones.
    newest_first = runs.select(*_NAMING, "finished_at").sort("finished_at", descending=True)
    names = pl.concat([plan.select(_NAMING), newest_first.select(_NAMING)])
    names = names.unique("run_id", keep="first", maintain_order=True)
    names = (
        names.drop("instance", "suite")
        .join(instance_labels(names), on="instance_digest")
        .join(algorithm_labels(names), on=VARIANT, nulls_equal=True)
        .select("run_id", "instance", "suite", "budget", algorithm="label")
    )
    known = pl.DataFrame(
        [(digest, str(objective), value) for (digest, objective), value in best_known.items()],
        schema={"instance_digest": pl.String, "objective": pl.String, "best_known": pl.Float64},
        orient="row",
    )
    missing = plan.join(runs.select("run_id"), on="run_id", how="anti")
    return Study(
        runs=with_references(runs.update(names, on="run_id"), known),
        missing=missing.update(names, on="run_id"),
    )
