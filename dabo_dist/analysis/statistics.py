"""Rank tests over instances, on each algorithm's ARD.

A test that cannot be made has no p-value, and a `statement` that says why.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import NormalDist

import numpy as np
import polars as pl
import scipy  # Loads scipy.stats, which takes a second, only when a test needs it.
from numpy.typing import NDArray

from dabo_dist.analysis.labels import ALGORITHMS, in_order

ALPHA = 0.05
# Below this, the chi-squared distribution is no fair stand-in for that of Friedman's statistic.
FEWEST_FOR_FRIEDMAN = 5
# With five differences, the smallest two-sided p-value is 2/32, which is above ALPHA.
FEWEST_FOR_WILCOXON = 6
# Up to here SciPy also tries every choice of signs if ranks tie, but takes seconds for a pair.
_MOST_ENUMERATED = 13


@dataclass(frozen=True)
class Friedman:
    instances: int
    mean_ranks: dict[str, float]
    statistic: float | None = None
    p: float | None = None
    statement: str = ""


@dataclass(frozen=True)
class Pair:
    """`wins` counts instances where `first` is lower. A positive `effect` favours `first`."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float | None = None
    p: float | None = None
    p_holm: float | None = None
    statement: str = ""

    @property
    def winner(self) -> str | None:
        if self.p_holm is None or self.effect is None or self.p_holm >= ALPHA:
            return None
        return self.first if self.effect > 0 else self.second


def friedman(deviations: pl.DataFrame) -> Friedman:
    """Friedman's test, corrected for ties, on the instances that every algorithm has."""
    names, table = _ard_table(deviations)
    table = table[~np.isnan(table).any(axis=1)]
    if not len(table):
        return Friedman(0, {}, statement="no instance has results from every algorithm")
    ranks = pl.Series(table).arr.to_list().list.eval(pl.element().rank())
    means = np.array(ranks.to_list()).mean(axis=0)
    result = Friedman(len(table), dict(zip(names, means.tolist(), strict=True)))
    if len(names) < 3:
        return replace(result, statement="it needs at least three algorithms")
    if (table == table[:, :1]).all():
        return replace(result, statement="the algorithms tie on every instance")
    if len(table) < FEWEST_FOR_FRIEDMAN:
        needs = f"{len(table)} of the {FEWEST_FOR_FRIEDMAN} needed"
        return replace(result, statement=f"too few instances ({needs})")
    test = scipy.stats.friedmanchisquare(*table.T)
    return replace(result, statistic=float(test.statistic), p=float(test.pvalue))


def critical_difference(algorithms: int, instances: int) -> float:
    """The gap between two mean ranks that Nemenyi's test finds significant at ALPHA."""
    if algorithms == 2:
        quantile = NormalDist().inv_cdf(1 - ALPHA / 2)
    else:
        quantile = scipy.stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * instances)))


def rank_cliques(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The longest spans (first, last) of the sorted `ranks` that lie within `difference`."""
    cliques: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(index for index, other in enumerate(ranks) if other - rank < difference)
        if last > first and (not cliques or last > cliques[-1][1]):
            cliques.append((first, last))
    return cliques


def pairwise(deviations: pl.DataFrame) -> list[Pair]:
    """Two-sided Wilcoxon signed-rank tests, each on the instances that both algorithms have."""
    names, table = _ard_table(deviations)
    pairs = [
        _signed_ranks(names[first], names[second], table[:, second] - table[:, first])
        for first, second in combinations(range(len(names)), 2)
    ]
    # An untested pair stays in the family, so that it makes no other pair look better.
    adjusted = holm([1.0 if pair.p is None else pair.p for pair in pairs])
    return [
        pair if pair.p is None else replace(pair, p_holm=p)
        for pair, p in zip(pairs, adjusted, strict=True)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, highest = [0.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - step) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted


def _signed_ranks(first: str, second: str, leads: NDArray[np.float64]) -> Pair:
    # Subtraction leaves noise in the last bits, which would rank equal differences apart.
    leads = leads[~np.isnan(leads)].round(10)
    wins, losses = int((leads > 0).sum()), int((leads < 0).sum())
    pair = Pair(first, second, wins, len(leads) - wins - losses, losses)
    if not len(leads):
        return replace(pair, statement="no instance in common")
    leads = leads[leads != 0]
    if not len(leads):
        return replace(pair, statement="tied on every instance")
    ranks = pl.Series(abs(leads)).rank().to_numpy()
    pair = replace(pair, effect=float((np.sign(leads) * ranks).sum() / ranks.sum()))
    if len(leads) < FEWEST_FOR_WILCOXON:
        needs = f"{len(leads)} of the {FEWEST_FOR_WILCOXON} needed"
        return replace(pair, statement=f"too few instances differ ({needs})")
    if len(leads) > _MOST_ENUMERATED:
        return replace(pair, p=float(scipy.stats.wilcoxon(leads).pvalue))
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums + rank, sums - rank])
    return replace(pair, p=float(np.mean(abs(sums) >= abs(np.sign(leads) @ ranks))))


def _ard_table(deviations: pl.DataFrame) -> tuple[list[str], NDArray[np.float64]]:
    """A row for each instance and a column for each algorithm; NaN where there is no result."""
    names = in_order(deviations["algorithm"], ALGORITHMS)
    instances = in_order(deviations["instance"])
    table = np.full((len(instances), len(names)), np.nan)
    rows = deviations["instance"].cast(pl.Enum(instances)).to_physical().to_numpy()
    columns = deviations["algorithm"].cast(pl.Enum(names)).to_physical().to_numpy()
    table[rows, columns] = deviations["ard"].to_numpy()
    return names, table
