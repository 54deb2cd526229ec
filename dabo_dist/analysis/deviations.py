"""How far each run, and each algorithm on an instance, lies above a reference value.

A value has three measures. The usual one is the relative percentage deviation, `rpd` (equations 8
to 10 of the paper). It divides by the reference, and a best tardiness is often 0. There the
relative deviation index, `rdi`, places a value between the best and the worst one. That takes
two algorithms; with one, the measure is the plain difference, `gap`.

A front has a measure of its own, `hv_gap`. It stands in for the value, against a reference of 0.
"""

import polars as pl

from dabo_dist.analysis.fronts import IS_FRONT, with_hypervolume_gaps
from dabo_dist.analysis.labels import sort_rows
from dabo_dist.analysis.overlap import with_overlap
from dabo_dist.problem import Objective

FAMILY = ["objective", "shop"]
COMPARISON = ["budget", *FAMILY]
PROBLEM = ["instance_digest", "objective"]
CELL = [*COMPARISON, "suite", "instance", "algorithm"]

BEST_KNOWN = "best known"
BEST_IN_SWEEP = "best in sweep"
OK = pl.col("status") == "ok"
# What a run is judged by: "a then b" by a alone. No best-known value is listed under "a+b".
JUDGED = pl.col("objective").str.split(" then ").list.first()
# A config's best-known value may be out of date, so a record must beat the shipped one too.
LOWEST_KNOWN = pl.min_horizontal("best_known", "shipped")

_SCORE = pl.when(OK).then(pl.when(IS_FRONT).then("hv_gap").otherwise("value"))
_TARDINESS = [str(objective) for objective in Objective if objective.needs_due_dates]


def gap(value: pl.Expr) -> pl.Expr:
    return (value - pl.col("reference")).round(9) + 0.0


def rpd(value: pl.Expr) -> pl.Expr:
    return _percent(value - pl.col("reference"), pl.col("reference"))


def rdi(value: pl.Expr) -> pl.Expr:
    best = pl.col("rdi_best")
    return _percent(value - best, pl.col("rdi_worst") - best)


MEASURES = {"rpd": rpd, "rdi": rdi, "gap": gap, "hv_gap": gap}


def _percent(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """Nothing is 0% even of nothing. Any other share of nothing is null."""
    percent = pl.when(part == 0).then(0.0).when(whole != 0).then(100 * part / whole)
    # Sums of decimal times differ in their last bit with their order, which would break ties.
    return percent.round(11) + 0.0


def deviation(value: pl.Expr) -> pl.Expr:
    """In each row's own `measure`."""
    measure = pl.col("measure")
    return pl.coalesce(pl.when(measure == name).then(of(value)) for name, of in MEASURES.items())


def with_references(runs: pl.DataFrame) -> pl.DataFrame:
    """Sets each run's `reference`, its `measure` and its deviations."""
    known, reference, measure = pl.col("best_known"), pl.col("reference"), pl.col("measure")
    value = _SCORE
    no_ratio = JUDGED.is_in(_TARDINESS) | ((reference == 0) & (value > 0))
    rivals = pl.col("algorithm").filter(OK).n_unique().over(FAMILY) > 1
    indexed = pl.when(measure == "rdi")
    return (
        with_hypervolume_gaps(runs)
        .with_columns(
            reference=pl.when(IS_FRONT)
            .then(0.0)
            .otherwise(pl.coalesce(known, value.min().over(PROBLEM))),
            reference_kind=pl.when(known.is_null())
            .then(pl.lit(BEST_IN_SWEEP))
            .otherwise(pl.lit(BEST_KNOWN)),
        )
        .with_columns(
            measure=pl.when(IS_FRONT)
            .then(pl.lit("hv_gap"))
            .when(~no_ratio.any().over(FAMILY))
            .then(pl.lit("rpd"))
            .when(rivals)
            .then(pl.lit("rdi"))
            .otherwise(pl.lit("gap"))
        )
        .with_columns(
            rdi_best=indexed.then(pl.min_horizontal(reference, value.min().over(PROBLEM))),
            rdi_worst=indexed.then(value.max().over(PROBLEM)),
        )
        .with_columns(
            rpd=pl.when(measure == "rpd").then(rpd(value)),
            rdi=indexed.then(rdi(value)),
            gap=gap(value),
        )
    )


def instance_deviations(runs: pl.DataFrame) -> pl.DataFrame:
    """A row for each budget, objective, instance and algorithm that has a successful run.

    Only cells that are `shared` (see `with_overlap`) have `best_brd`, `best_ard` and `rank`, so
    that nobody wins by default.
    """
    value, shared = _SCORE, pl.col("shared")
    instance = [*COMPARISON, "instance", "shared"]
    # Equal means must tie, whatever noise their sums have in the last bits.
    mean = pl.col("mean").round_sig_figs(14).clip("best", "worst")
    cells = (
        runs.filter(OK)
        .group_by(CELL)
        .agg(
            pl.col("jobs", "machines", "reference", "reference_kind").first(),
            pl.col("measure", "rdi_best", "rdi_worst").first(),
            runs=pl.len().cast(pl.Int64),
            best=value.min(),
            mean=value.mean(),
            worst=value.max(),
            sd=deviation(value).std().round(11),
            success_rate=100 * (value <= pl.col("reference")).mean(),
            time_to_best_s=pl.col("time_to_best_s").mean(),
            cpu_s=pl.col("cpu_s").mean(),
            overruns=pl.col("overran").sum().cast(pl.Int64),
            then_value=pl.col("then_value").mean(),
            points=pl.col("front_values").list.len().mean(),
        )
        .with_columns(
            brd=deviation(pl.col("best")),
            ard=deviation(mean),
            wrd=deviation(pl.col("worst")),
            gap=gap(mean),
        )
    )
    cells = pl.concat(map(with_overlap, cells.partition_by(COMPARISON) or [cells])).with_columns(
        best_brd=pl.when(shared).then(pl.col("brd") == pl.col("brd").min().over(instance)),
        best_ard=pl.when(shared).then(pl.col("ard") == pl.col("ard").min().over(instance)),
        rank=pl.when(shared).then(pl.col("ard").rank("average").over(instance)),
    )
    first = ["budget", "objective", "suite", "instance", "algorithm", "jobs", "machines", "runs"]
    first += ["brd", "ard", "wrd"]
    last = ["shop", "measure", "gap", "rdi_best", "rdi_worst", "overruns"]
    last += ["compared", "then_value", "points"]
    return sort_rows(cells.select(*first, pl.exclude(*first, *last), *last), CELL)


def best_runs(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance and objective but a front, the run that found the lowest value soonest.

    `runs_equal` counts the runs, of any algorithm and budget, that found that value.
    """
    value = pl.col("value")
    lowest = runs.drop("trace").filter(OK, ~IS_FRONT).filter(value == value.min().over(PROBLEM))
    best = (
        lowest.with_columns(
            runs_equal=pl.len().over(PROBLEM), optimal=pl.col("optimal").any().over(PROBLEM)
        )
        .sort("then_value", "time_to_best_s", "run_id", nulls_last=True)
        .unique(PROBLEM, keep="first")
    )
    return sort_rows(best, [*FAMILY, "suite", "instance"])


def new_records(runs: pl.DataFrame) -> pl.DataFrame:
    """For each best-known value that was beaten, the best run and how many `runs_below` it."""
    runs = runs.with_columns(best_known=LOWEST_KNOWN)
    below = runs.filter(OK, pl.col("value") < pl.col("best_known"))
    return best_runs(below.with_columns(runs_below=pl.len().over(PROBLEM)))
