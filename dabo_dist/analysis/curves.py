"""Convergence and time-to-target curves, from the runs' traces."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from dabo_dist.analysis.deviations import MEASURES, OK
from dabo_dist.analysis.statistics import Floats
from dabo_dist.analysis.study import Comparison

TARGETS = {"rpd": (0.0, 1.0, 5.0), "rdi": (0.0, 10.0, 50.0), "gap": (0.0,)}
_SCALE = ("reference", "rdi_best", "rdi_worst")
_POINTS = 160
_MOST_DECADES = 5


@dataclass(frozen=True)
class Curves:
    """Curves over `times`, on the shared instances, each instance counting once.

    `convergence[suite][algorithm]` is the mean deviation of the best value so far, and NaN until
    every run has one. `reached[target][algorithm]` is the percentage of runs whose deviation is
    at most `target`; the target 0 is the reference. Both are in the `measure`. If `relative`,
    times are shares of each run's limit, else seconds.
    """

    measure: str
    times: Floats
    relative: bool
    convergence: dict[str, dict[str, Floats]]
    reached: dict[float, dict[str, Floats]]


def curves(comparison: Comparison) -> Curves | None:
    """None without traces, and for fronts, whose traces follow only their first objective."""
    if comparison.measure not in TARGETS:
        return None
    shared = comparison.deviations.filter("shared")
    measure, targets = comparison.measure, TARGETS[comparison.measure]
    relative = comparison.time_factor is not None
    unit = pl.col("time_limit_s") if relative else pl.lit(1.0)
    runs = (
        comparison.runs.filter(OK, pl.col("trace").list.len() > 0)
        .filter(pl.col("instance").is_in(shared["instance"].implode()))
        .select(
            "suite",
            "algorithm",
            *_SCALE,
            "trace",
            unit=unit,
            weight=1 / pl.len().over("instance", "algorithm"),
            start=pl.col("trace").list.first().struct.field("time_s") / unit,
            end=pl.max_horizontal(
                pl.col("trace").list.last().struct.field("time_s"),
                pl.coalesce("time_limit_s", "cpu_s"),
            )
            / unit,
        )
    )
    if runs.is_empty():
        return None
    times = _time_axis(runs)
    convergence: dict[str, dict[str, Floats]] = {suite: {} for suite in shared["suite"]}
    reached: dict[float, dict[str, Floats]] = {target: {} for target in targets}
    for name in shared["algorithm"].unique(maintain_order=True):
        own = runs.filter(algorithm=name)
        hits = np.zeros((len(targets), len(times)))
        for (suite,), part in own.group_by("suite"):
            convergence[str(suite)][name], suite_hits = _follow(part, times, measure)
            hits += suite_hits
        if not own.is_empty():
            for target, weights in zip(targets, hits, strict=True):
                reached[target][name] = 100 * weights / float(own["weight"].sum())
    return Curves(measure, times, relative, convergence, reached)


def _time_axis(runs: pl.DataFrame) -> Floats:
    end = max(runs["end"].to_numpy().max(), 1e-6)
    start = np.clip(runs["start"].to_numpy().min(), end / 10**_MOST_DECADES, end / 10)
    return np.geomspace(start, end, _POINTS)


def _follow(runs: pl.DataFrame, times: Floats, measure: str) -> tuple[Floats, Floats]:
    """The mean deviation at each of `times`, and for each target the weight of runs within it."""
    value = pl.col("value")
    # An early value can lie above the worst result even where that equals the best.
    deviation = MEASURES[measure](value).fill_null(100.0)
    points = (
        runs.with_row_index("run")
        .select("run", *_SCALE, "unit", "weight", "trace")
        .explode("trace")
        .unnest("trace")
        .select(
            "weight",
            first=pl.col("run").is_first_distinct(),
            time=pl.col("time_s") / pl.col("unit"),
            deviation=deviation.clip(upper_bound=100) if measure == "rdi" else deviation,
            reached=value <= pl.col("reference"),
        )
    )
    weight, first, time, deviations, reached = (column.to_numpy() for column in points)
    slot = np.minimum(np.searchsorted(times, time), len(times) - 1)

    def total_so_far(level: Floats) -> Floats:
        # Summing each point's change needs no table of every run at every time.
        change = np.where(first, level, level - np.roll(level, 1))
        return np.bincount(slot, change * weight, len(times)).cumsum(dtype=np.float64)

    mean = (total_so_far(deviations) / weight[first].sum()).round(9)
    mean[: slot[first].max()] = np.nan
    hits = [deviations <= target if target else reached for target in TARGETS[measure]]
    return mean, np.array([total_so_far(hit.astype(np.float64)) for hit in hits])
