"""Changes a shop's unit where the clock does not fit it: 20 minutes are no decimal of an hour."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import SECONDS_IN, Reading
from dabo_dist.problem import NO_DUE_DATE, Instance
from dabo_dist.problem.limits import MAX_DECIMALS
from dabo_dist.problem.ticks import TOO_LARGE


def seconds_in(unit: str) -> Fraction:
    return Fraction(str(SECONDS_IN[unit]))


def in_fitting_unit(reading: Reading, moments: Collection[Fraction]) -> tuple[Reading, int]:
    """The shop in a unit of which the `moments` are decimals, and how many make the old unit.

    Rounding them would not do: a job that misses the end of a shift by a tick loses a weekend.
    """
    denominators = {moment.denominator for moment in moments}
    old = reading.unit or "seconds"
    factors = {old: 1} | {
        unit: int(seconds_in(old) / seconds_in(unit)) for unit in ("minutes", "seconds")
    }
    unit, factor = next(
        (unit, factor)
        for unit, factor in factors.items()
        if factor and all(factor * 10**MAX_DECIMALS % each == 0 for each in denominators)
    )
    if factor == 1:
        return reading, 1
    warning = f"times and results are in {unit}, since the working hours are no decimals of {old}"
    instance = _multiplied(reading.instance, factor)
    warnings = (*reading.warnings, warning)
    return replace(reading, instance=instance, unit=unit, warnings=warnings), factor


def _multiplied(instance: Instance, factor: int) -> Instance:
    """Without its closed time, which the caller is about to replace."""
    # A third of an hour was rounded when it was read, and is to be 20 minutes again.
    grain = 10 ** len(str(factor)) if instance.rounded else 1
    due = instance.due
    arrays = {"ticks": instance.times, "release": instance.release, "setups": instance.setups}
    arrays["due"] = None if due is None else np.where(due == NO_DUE_DATE, 0, due)
    exact = {key: _times(each, factor, grain) for key, each in arrays.items() if each is not None}
    scale = instance.scale
    while scale > 1 and not any((each % 10).any() for each in exact.values()):
        exact, scale = {key: each // 10 for key, each in exact.items()}, scale // 10
    if due is not None:
        exact["due"] = np.where(due == NO_DUE_DATE, due, exact["due"])
    if instance.skipped is not None:
        exact["ticks"] = np.where(instance.skipped, np.array(None), exact["ticks"]).tolist()
    kept = ("name", "job_names", "machine_names", "weights", "weight_scale", "flow", "parallel")
    rest: dict[str, Any] = {key: getattr(instance, key) for key in (*kept, "lines", "first")}
    return Instance.from_ticks(scale=scale, clock=instance.clock and "h:mm:ss", **exact, **rest)


def _times(ticks: NDArray[Any], factor: int, grain: int) -> Any:
    if int(np.abs(ticks).max()) * factor >= NO_DUE_DATE:
        raise InputError(TOO_LARGE)
    return (ticks.astype(np.int64) * factor + grain // 2) // grain * grain
