"""Fronts of two objectives, judged by their hypervolume.

The *best front* of an instance is made of those points, of all its runs, that no other dominates.
Each objective is scaled so that the best front spans 0 to 1. A front's hypervolume is the area that
it dominates up to the point (1.2, 1.2), and its gap is the percentage of the best front's that it
lacks.
"""

from collections.abc import Sequence

import moocore
import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from dabo_dist.analysis.statistics import Floats

REFERENCE_POINT = 1.2
IS_FRONT = pl.col("objective").str.contains("+", literal=True)
VALUES_ALONE = pl.col("front").list.eval(pl.element().struct.field("values"))
"""A stored front without its sequences, which take most of its room."""

_PAIRS = pl.List(pl.List(pl.Float64))
_MEASURED = pl.Schema({"run_id": pl.String(), "hv_gap": pl.Float64(), "best_front": _PAIRS})


def hypervolume_gaps(fronts: Sequence[ArrayLike]) -> Floats:
    """The gap of each of one instance's `fronts`, from 0 to 100. A front is a list of pairs."""
    arrays = [np.asarray(front, np.float64).reshape(-1, 2) for front in fronts]
    points = np.concatenate(arrays)
    best = best_front(points)
    lowest, span = best.min(axis=0), np.ptp(best, axis=0)
    if len(best) == 1:
        # One point spans nothing, so the worst point of any run stands at 1.
        span = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1.0)

    def volume(front: Floats) -> float:
        return float(moocore.hypervolume((front - lowest) / span, ref=REFERENCE_POINT))

    shares = np.array([volume(front) for front in arrays]) / volume(best)
    return (100 * (1 - shares)).round(9) + 0.0


def best_front(points: Floats) -> Floats:
    """Each point that no other dominates, once, by its first value."""
    return np.unique(points[moocore.is_nondominated(points)], axis=0)


def on_best_front(pairs: pl.Series) -> pl.Series:
    """Whether each of one instance's points is dominated by no other."""
    points = pairs.list.to_array(2).to_numpy()
    return pl.Series(
        moocore.is_nondominated(points, keep_weakly=True) if len(points) else [], dtype=pl.Boolean
    )


def attainment(fronts: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
    """The corners of what at least one, at least half and all of the `fronts` dominate."""
    sets = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    points = np.concatenate(fronts)
    half, every = (moocore.eaf(points, sets, percentiles=[share])[:, :2] for share in (50, 100))
    return best_front(points), best_front(half), best_front(every)


def fronts_of(runs: pl.DataFrame) -> list[Floats]:
    """Each run's `front_values` as an array."""
    values = runs["front_values"]
    points = values.explode().explode().to_numpy().reshape(-1, 2)
    return np.split(points, values.list.len().cum_sum().to_numpy()[:-1])


def best_fronts(runs: pl.DataFrame) -> dict[str, Floats]:
    """By the name of each instance of one comparison."""
    rows = runs.select("instance", "best_front").drop_nulls().unique("instance")
    return {instance: np.array(front) for instance, front in rows.iter_rows()}


def with_hypervolume_gaps(runs: pl.DataFrame) -> pl.DataFrame:
    """Adds `hv_gap`, and the `best_front` that it is measured from. Both are null for no front."""
    found = runs.select("run_id", "instance_digest", "objective", "front_values").filter(
        pl.col("front_values").list.len() > 0
    )
    measured = [pl.DataFrame(schema=_MEASURED)]
    for rows in found.partition_by("instance_digest", "objective"):
        fronts = fronts_of(rows)
        best = pl.Series([best_front(np.concatenate(fronts)).tolist()], dtype=_PAIRS)
        measured.append(
            rows.select("run_id", hv_gap=hypervolume_gaps(fronts), best_front=pl.lit(best).first())
        )
    return runs.join(pl.concat(measured), on="run_id", how="left", maintain_order="left")
