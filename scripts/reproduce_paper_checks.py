"""Whether a choice of ours decides the verdict: an open point, the budget, or the kernels."""

import math
from dataclasses import dataclass

import polars as pl
import scipy
from reproduce_paper_sweeps import CHOICES, label

RUN = ["instance", "objective", "seed"]


@dataclass(frozen=True)
class Difference:
    """The mean of paired differences, and half of its 95% confidence interval (Student's t)."""

    mean: float
    margin: float

    @classmethod
    def of(cls, runs: pl.DataFrame, algorithm: str, base: str) -> "Difference | None":
        """Each instance and objective is one pair, whatever the number of seeds."""
        means = runs.group_by("instance", "objective").agg(
            difference=pl.col("rpd").filter(algorithm=algorithm).mean()
            - pl.col("rpd").filter(algorithm=base).mean()
        )
        pairs = means["difference"].drop_nulls().to_numpy()
        if algorithm == base or len(pairs) < 2:
            return None
        error = pairs.std(ddof=1) / math.sqrt(len(pairs))
        return cls(pairs.mean(), error * scipy.stats.t.ppf(0.975, len(pairs) - 1))

    def __str__(self) -> str:
        text = f"{round(self.mean, 3) + 0:+.3f} ± {self.margin:.3f}".replace("-", "−")
        return f"**{text}**" if abs(self.mean) > self.margin else text


@dataclass(frozen=True)
class Choice:
    algorithm: str
    change: list[str]
    means: dict[str, float]  # By objective.
    difference: Difference | None


def complete(runs: pl.DataFrame) -> pl.DataFrame:
    """The instances and seeds that every algorithm has run."""
    return runs.filter(pl.len().over(RUN) == pl.col("algorithm").n_unique())


def mean_deviations(runs: pl.DataFrame, by: str = "algorithm") -> dict[str, float]:
    return dict(runs.group_by(by).agg(pl.mean("rpd")).iter_rows())


def beside(spot_check: pl.DataFrame, study: pl.DataFrame) -> pl.DataFrame:
    """The study's runs on the spot check's instances."""
    return study.join(spot_check, on=["instance", "objective"], how="semi")


def by_instance(runs: pl.DataFrame) -> list[tuple[str, str, dict[str, float]]]:
    """The name, size and deviations of each instance on which some search missed the best value."""
    rows = []
    for (name, jobs, machines), part in runs.sort("jobs", "machines").group_by(
        "instance", "jobs", "machines", maintain_order=True
    ):
        means = mean_deviations(part)
        if any(mean for algorithm, mean in means.items() if algorithm != "neh"):
            rows.append((name, f"{jobs}×{machines}", means))
    return rows


def choices_of(runs: pl.DataFrame) -> list[Choice]:
    """Each open choice against its own algorithm's defaults."""
    runs = complete(runs)
    return [
        Choice(
            name,
            label(name, params).split()[1:],
            mean_deviations(runs.filter(algorithm=label(name, params)), "objective"),
            Difference.of(runs, label(name, params), name),
        )
        for name, params in CHOICES
        if label(name, params) in runs["algorithm"]
    ]


def at_equal_evaluations(runs: pl.DataFrame) -> pl.DataFrame:
    """The searches, each cut off when it had scored as many sequences as the slowest one did.

    The value is read from the run's trace, as if it scored sequences at a steady rate. A run that
    stopped at a proof would have gone on at that rate.
    """
    rate, point = pl.col("evaluations") / pl.col("cpu_s"), pl.col("trace").struct
    searches = complete(runs).filter(pl.col("algorithm") != "neh")
    searches = searches.with_columns(rate=rate, share=rate.min().over(RUN) / rate)
    in_time = (pl.col("share") == 1) | (point["time_s"] <= pl.col("share") * pl.col("time_limit_s"))
    return (
        searches.explode("trace")
        .group_by(*RUN, "algorithm", "suite", "reference", "rate", "share")
        .agg(value=pl.coalesce(point["value"].filter(in_time).min(), point["value"].max()))
        .with_columns(rpd=100 * (pl.col("value") / pl.col("reference") - 1))
    )
