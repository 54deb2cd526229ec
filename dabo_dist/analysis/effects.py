"""The main effect of each parameter that differs between variants of one algorithm.

This is the means plot of a calibration: the mean ARD at each level of a parameter, with Tukey's
intervals from an analysis of variance in which each instance is a block.
"""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from dabo_dist.analysis.deviations import COMPARISON, OK
from dabo_dist.analysis.labels import all_parameters, natural_key, variants
from dabo_dist.analysis.statistics import FEWEST_FOR_WILCOXON, Floats, range_quantile, too_few
from dabo_dist.analysis.study import Comparison, Study

Settings = dict[str, str | None]
"""A variant's parameters, each as JSON, or None if this variant lacks it."""


@dataclass(frozen=True)
class Effect:
    """Two `levels` differ significantly if their intervals, mean ± `margin`, do not overlap.

    The means are over `instances` instances and the variants named in `algorithms`, equally many
    at each level. Where the data cannot decide, the `statement` says why. Levels that did not run
    with the same settings of the other parameters are `left_out`.
    """

    solver: str
    parameter: str
    levels: list[str]
    means: list[float]
    algorithms: Sequence[str] = ()
    instances: int = 0
    margin: float | None = None
    statement: str = ""
    left_out: Sequence[str] = ()

    def verdict(self, mean: float) -> str:
        if self.statement or self.margin is None:
            return self.statement
        if mean == min(self.means):
            return "lowest"
        apart = mean - min(self.means) > 2 * self.margin
        return "worse than the lowest" if apart else "not significantly worse"


def parameter_effects(comparison: Comparison) -> list[Effect]:
    cells = comparison.compared.deviations
    compared = variants(comparison.compared.runs.filter(OK))
    # Two versions of a plug-in's code are two algorithms, whatever their parameters.
    codes = compared.partition_by("solver", "algorithm_digest")
    solvers = [code["solver"][0] for code in codes]
    effects = []
    for solver, code in zip(solvers, codes, strict=True):
        if solvers.count(solver) > 1:
            solver = f"{solver} (code {str(code['algorithm_digest'][0])[:8]})"
        given = [all_parameters(*row) for row in code["params", "default_params"].rows()]
        keys = sorted({key for each in given for key in each})
        settings: dict[str, Settings] = {
            name: {key: json.dumps(each[key]) if key in each else None for key in keys}
            for name, each in zip(code["algorithm"], given, strict=True)
        }
        varied = [key for key in keys if len({each[key] for each in settings.values()}) > 1]
        effects += [_effect(solver, key, settings, cells) for key in varied]
    return effects


def effect_rows(effects: list[Effect]) -> pl.DataFrame:
    """A row for each level of each parameter."""

    def rows(effect: Effect) -> Iterator[tuple[Any, ...]]:
        named = (effect.solver, effect.parameter)
        sizes = (len(effect.algorithms) // max(1, len(effect.levels)), effect.instances)
        if not effect.levels:
            yield *named, None, *sizes, None, None, None, effect.statement
        for level, mean in zip(effect.levels, effect.means, strict=True):
            margin = effect.margin
            ends = (None, None) if margin is None else (mean - margin, mean + margin)
            yield *named, level, *sizes, mean, *ends, effect.verdict(mean)
        for level in effect.left_out:
            yield *named, level, 0, 0, None, None, None, "left out: not run with the same settings"

    schema = {
        **dict.fromkeys(["solver", "parameter", "level"], pl.String()),
        **dict.fromkeys(["variants", "instances"], pl.Int64()),
        **dict.fromkeys(["ard", "low", "high"], pl.Float64()),
        "verdict": pl.String(),
    }
    return pl.DataFrame([row for effect in effects for row in rows(effect)], schema, orient="row")


def effect_summary(study: Study) -> pl.DataFrame:
    """The `effect_rows` of every comparison."""
    keys = [*COMPARISON, "measure"]
    frames = [
        effect_rows(parameter_effects(each)).with_columns(
            pl.lit(getattr(each, key)).alias(key) for key in keys
        )
        for each in study.comparisons()
    ]
    none = effect_rows([]).with_columns(pl.lit("").alias(key) for key in keys)
    return pl.concat([none, *frames]).select(*keys, pl.exclude(keys))


def _effect(solver: str, key: str, settings: dict[str, Settings], cells: pl.DataFrame) -> Effect:
    levels, grid = _balanced_grid(key, settings)
    if len(levels) < 2:
        return Effect(solver, key, [], [], statement="it changes only together with others")
    names = [name for row in grid for name in row]
    complete = cells.filter(pl.col("algorithm").is_in(names)).filter(
        pl.len().over("instance") == len(names)
    )
    if complete.is_empty():
        return Effect(solver, key, [], [], statement="its variants have no instance in common")
    ards = complete.sort("instance", pl.col("algorithm").cast(pl.Enum(names)))["ard"].to_numpy()
    table = ards.reshape(-1, len(grid), len(levels)).mean(axis=1).round(10)
    differing = int(np.count_nonzero(np.ptp(table, axis=1)))
    margin, statement = _margin(table), ""
    if not differing:
        statement = "tied on every instance"
    elif differing < FEWEST_FOR_WILCOXON:
        statement = too_few(differing, FEWEST_FOR_WILCOXON)
    elif margin is None:
        statement = "every instance gives the same differences, so there is no interval"
    means = table.mean(axis=0).round(10).tolist()
    shown = [_level_name(level) for level in levels]
    others = sorted({each[key] for each in settings.values()} - set(levels), key=_level_order)
    left_out = [_level_name(level) for level in others]
    return Effect(solver, key, shown, means, names, len(table), margin, statement, left_out)


def _balanced_grid(
    key: str, settings: dict[str, Settings]
) -> tuple[list[str | None], list[list[str]]]:
    """The levels of `key`, and their variants for each setting of the other parameters.

    Every level must be averaged over the same settings of the others, or their effects would
    pass for its own. Of a grid with holes, this takes the full part that has the most variants.
    """
    rows: dict[tuple[str | None, ...], dict[str | None, str]] = {}
    for name, each in settings.items():
        others = tuple(value for other, value in each.items() if other != key)
        rows.setdefault(others, {})[each[key]] = name

    def grid(levels: list[str | None]) -> list[list[str]]:
        return [[row[x] for x in levels] for row in rows.values() if row.keys() >= set(levels)]

    choices = (sorted(row, key=_level_order) for row in rows.values())
    levels = max(choices, key=lambda each: (len(each) > 1, len(each) * len(grid(each)), len(each)))
    return levels, grid(levels)


def _margin(table: Floats) -> float | None:
    """Half of Tukey's least significant difference. Rows are instances, and columns levels."""
    instances, levels = table.shape
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    # An interval of no width would claim certainty.
    if not residuals.round(8).any():
        return None
    freedom = (instances - 1) * (levels - 1)
    return (
        range_quantile(levels, freedom) / 2 * math.sqrt((residuals**2).sum() / freedom / instances)
    )


def _level_name(level: str | None) -> str:
    if level is None:
        return "not set"
    return value if isinstance(value := json.loads(level), str) else level


def _level_order(level: str | None) -> tuple[float, list[tuple[int, str]]]:
    value = json.loads(level or "null")
    return (value if isinstance(value, int | float) else math.inf, natural_key(level or ""))
