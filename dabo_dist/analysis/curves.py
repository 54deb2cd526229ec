"""Convergence and time-to-target curves, from the runs' traces."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dabo_dist.analysis.deviations import OK, deviation
from dabo_dist.analysis.study import Comparison

TARGETS = (0.0, 1.0, 5.0)
_POINTS = 160
_MOST_DECADES = 5

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Curves:
    """Curves over `times`, on the shared instances, each instance counting once.

    `convergence[suite][algorithm]` is the mean deviation of the best value so far, and NaN until
    every run has one. `reached[target][algorithm]` is the percentage of runs within `target`
    percent of the reference. If `relative`, times are shares of each run's limit, else seconds.
    """

    times: Floats
    relative: bool
    convergence: dict[str, dict[str, Floats]]
    reached: dict[float, dict[str, Floats]]


def curves(comparison: Comparison) -> Curves | None:
    shared = comparison.deviations.filter("shared")
    relative = comparison.time_factor is not None
    unit = pl.col("time_limit_s") if relative else pl.lit(1.0)
    runs = (
        comparison.runs.filter(OK, pl.col("trace").list.len() > 0)
        .filter(pl.col("instance").is_in(shared["instance"].implode()))
        .select(
            "suite",
            "algorithm",
            "reference",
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
    reached: dict[float, dict[str, Floats]] = {target: {} for target in TARGETS}
    for name in shared["algorithm"].unique(maintain_order=True):
        own = runs.filter(algorithm=name)
        hits = np.zeros((len(TARGETS), len(times)))
        for (suite,), part in own.group_by("suite"):
            convergence[str(suite)][name], suite_hits = _follow(part, times)
            hits += suite_hits
        if not own.is_empty():
            for target, weights in zip(TARGETS, hits, strict=True):
                reached[target][name] = 100 * weights / float(own["weight"].sum())
    return Curves(times, relative, convergence, reached)


def _time_axis(runs: pl.DataFrame) -> Floats:
    end = max(runs["end"].to_numpy().max(), 1e-6)
    start = np.clip(runs["start"].to_numpy().min(), end / 10**_MOST_DECADES, end / 10)
    return np.geomspace(start, end, _POINTS)


def _follow(runs: pl.DataFrame, times: Floats) -> tuple[Floats, Floats]:
    """The mean deviation at each of `times`, and for each target the weight of runs within it."""
    points = (
        runs.with_row_index("run")
        .select("run", "reference", "unit", "weight", "trace")
        .explode("trace")
        .unnest("trace")
        .select(
            "weight",
            first=pl.col("run").is_first_distinct(),
            time=pl.col("time_s") / pl.col("unit"),
            rpd=deviation(pl.col("value")),
        )
    )
    weight, first, time, rpd = (column.to_numpy() for column in points)
    slot = np.minimum(np.searchsorted(times, time), len(times) - 1)

    def total_so_far(level: Floats) -> Floats:
        # Summing each point's change needs no table of every run at every time.
        change = np.where(first, level, level - np.roll(level, 1))
        return np.bincount(slot, change * weight, len(times)).cumsum(dtype=np.float64)

    mean = (total_so_far(rpd) / weight[first].sum()).round(9)
    mean[: slot[first].max()] = np.nan
    return mean, np.array([total_so_far((rpd <= target).astype(np.float64)) for target in TARGETS])
