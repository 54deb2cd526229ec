"""Rank tests, in which each instance is one observation.

A test that cannot be made, or that had too few instances ever to reach ALPHA, has a `statement`
that says so. Its result is then never called "not significant".
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, count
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

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Friedman:
    """`widest_gap` is the most by which two mean ranks could have differed, given the ties."""

    instances: int
    mean_ranks: dict[str, float]
    widest_gap: float = 0.0
    statistic: float | None = None
    p: float | None = None
    statement: str = ""


@dataclass(frozen=True)
class Pair:
    """`wins` counts instances where `first` is lower. A positive `effect` favours `first`.

    `least_p` is the p-value that one of them would have got by winning wherever they differ.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float | None = None
    p: float | None = None
    least_p: float = 1.0
    p_holm: float | None = None
    statement: str = ""

    @property
    def winner(self) -> str | None:
        if self.p_holm is None or self.effect is None or self.p_holm >= ALPHA:
            return None
        return self.first if self.effect > 0 else self.second

    @property
    def verdict(self) -> str:
        return f"{self.winner} is better" if self.winner else self.statement or "not significant"

    def swapped(self) -> "Pair":
        sides = replace(self, first=self.second, second=self.first)
        effect = self.effect and -self.effect
        return replace(sides, wins=self.losses, losses=self.wins, effect=effect)


def too_few(differing: int, needed: int) -> str:
    differ = "1 differs" if differing == 1 else f"{differing} differ"
    return f"too few instances to decide ({differ}, at least {needed} needed)"


def friedman(deviations: pl.DataFrame) -> Friedman:
    """Friedman's test, corrected for ties, on the instances that every algorithm has."""
    names, table = _observations(deviations)
    table = table[~np.isnan(table).any(axis=1)]
    if not len(table):
        return Friedman(0, {}, statement="no instance has results from every algorithm")
    ranks = np.array(pl.Series(table).arr.to_list().list.eval(pl.element().rank()).to_list())
    spreads = np.ptp(ranks, axis=1)
    means = dict(zip(names, ranks.mean(axis=0).tolist(), strict=True))
    result = Friedman(len(table), means, float(spreads.mean()))
    # An instance on which all tie adds nothing to the statistic.
    differing = int(np.count_nonzero(spreads))
    if len(names) < 3:
        return replace(result, statement="it needs at least three algorithms")
    if not differing:
        return replace(result, statement="the algorithms tie on every instance")
    if differing < FEWEST_FOR_FRIEDMAN:
        return replace(result, statement=too_few(differing, FEWEST_FOR_FRIEDMAN))
    test = scipy.stats.friedmanchisquare(*table.T)
    return replace(result, statistic=float(test.statistic), p=float(test.pvalue))


@lru_cache
def range_quantile(means: int, freedom: float = math.inf) -> float:
    """The studentised range that this many equal means exceed with probability ALPHA."""
    if means > 2:
        return float(scipy.stats.studentized_range.ppf(1 - ALPHA, means, freedom))
    if freedom == math.inf:
        return math.sqrt(2) * NormalDist().inv_cdf(1 - ALPHA / 2)
    return math.sqrt(2) * float(scipy.stats.t.ppf(1 - ALPHA / 2, freedom))


def critical_difference(algorithms: int, instances: int) -> float:
    """The gap between two mean ranks that Nemenyi's test finds significant at ALPHA."""
    return range_quantile(algorithms) * math.sqrt(algorithms * (algorithms + 1) / (12 * instances))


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
    names, table = _observations(deviations)
    return _corrected(
        [
            _signed_ranks(names[first], names[second], table[:, second] - table[:, first])
            for first, second in combinations(range(len(names)), 2)
        ]
    )


def compare(deviations: pl.DataFrame, first: str, second: str) -> Pair:
    """The test of one pair that was chosen before its runs were seen, so with no correction."""
    names, table = _observations(deviations)
    ours, theirs = (
        table[:, names.index(name)] if name in names else np.full(len(table), np.nan)
        for name in (first, second)
    )
    return _corrected([_signed_ranks(first, second, theirs - ours)])[0]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, highest = [0.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - step) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted


def _corrected(pairs: list[Pair]) -> list[Pair]:
    # An untested pair stays in the family, so that it makes no other pair look better.
    p_values = [1.0 if pair.p is None else pair.p for pair in pairs]
    adjusted, ascending = holm(p_values), sorted(p_values)
    significant = sum(p < ALPHA for p in adjusted)

    def would_pass(p: float) -> bool:
        """Whether a pair would be significant with this p-value, the others being as they are."""
        before = bisect_left(ascending, p)
        return before <= significant and (len(pairs) - before) * p < ALPHA

    corrected = []
    for pair, p_holm in zip(pairs, adjusted, strict=True):
        differing, statement = pair.wins + pair.losses, pair.statement
        if differing and p_holm >= ALPHA and not would_pass(pair.least_p):
            enough = count(max(differing + 1, FEWEST_FOR_WILCOXON))
            statement = too_few(differing, next(n for n in enough if would_pass(0.5 ** (n - 1))))
        shown = None if pair.p is None else p_holm
        corrected.append(replace(pair, p_holm=shown, statement=statement))
    return corrected


def _signed_ranks(first: str, second: str, leads: Floats) -> Pair:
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
    signed = np.sign(leads) * ranks
    pair = replace(pair, effect=float(signed.sum() / ranks.sum()))
    if len(leads) < FEWEST_FOR_WILCOXON:
        return pair
    return replace(pair, p=_p_value(tuple(sorted(signed))), least_p=_p_value(tuple(sorted(ranks))))


@lru_cache(maxsize=256)
def _p_value(signed_ranks: tuple[float, ...]) -> float:
    if len(signed_ranks) > _MOST_ENUMERATED:
        return float(scipy.stats.wilcoxon(signed_ranks).pvalue)
    sums = np.zeros(1)
    for rank in signed_ranks:
        sums = np.concatenate([sums + rank, sums - rank])
    return float(np.mean(abs(sums) >= abs(sum(signed_ranks))))


def _observations(deviations: pl.DataFrame) -> tuple[list[str], Floats]:
    """A row for each instance and a column for each algorithm; NaN where there is no result.

    The deviation index depends on the worst run, so a third algorithm could change the verdict
    on a pair. The gap, which ranks an instance's algorithms alike, is tested in its place.
    """
    indexed = "measure" in deviations.columns and "rdi" in deviations["measure"]
    names = in_order(deviations["algorithm"], ALGORITHMS)
    instances = in_order(deviations["instance"])
    table = np.full((len(instances), len(names)), np.nan)
    rows = deviations["instance"].cast(pl.Enum(instances)).to_physical().to_numpy()
    columns = deviations["algorithm"].cast(pl.Enum(names)).to_physical().to_numpy()
    table[rows, columns] = deviations["gap" if indexed else "ard"].to_numpy()
    return names, table
