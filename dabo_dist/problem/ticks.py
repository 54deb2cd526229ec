"""Turns times into whole ticks, so that decimals are solved without rounding error."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Context, Decimal
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from dabo_dist.errors import InputError
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_TICKS

Time = int | Decimal

# Our own context, so that the caller's decimal settings change nothing.
_EXACT = Context(prec=60)
_FEWEST_TICKS_AFTER_ROUNDING = 10**6
TOO_LARGE = (
    "the times are too large: jobs times the sum of all times must stay under 2**62; "
    "use a larger unit"
)
TOO_HEAVY = (
    "the weights are too large or have too many decimals: their sum times the sum of all times "
    "must stay under 2**62; round them"
)


class Ticks(NamedTuple):
    rows: list[list[int]]
    scale: int
    rounded: bool


def exact_time(value: object, *, signed: bool = False) -> Time:
    """The number that the user meant by `value`; a duration counts seconds."""
    if isinstance(value, np.timedelta64):
        value = float(value / np.timedelta64(1, "s"))
    elif isinstance(value, timedelta):
        value = value.total_seconds()
    if value is None:
        raise InputError("the time is missing")
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{value!r:.40} is not a number")
    if isinstance(value, Integral):
        time: Time = int(value)
    else:
        time = _decimal(value)
        if time.is_nan():
            raise InputError("the time is missing")
    if time < 0 and not signed:
        raise InputError(f"the time {time} is negative")
    if not -MAX_TICKS < time < MAX_TICKS:
        raise InputError("the time is too large: it must be under 2**62")
    return time


def _decimal(value: Real | Decimal) -> Decimal:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, np.float32 | np.float16):
        return Decimal(str(value))
    number = float(value)
    # Fifteen digits are what a float holds for certain: 0.1 + 0.2 becomes 0.3.
    return Decimal(int(number)) if number.is_integer() else Decimal(f"{number:.15g}")


def to_ticks(rows: Sequence[Sequence[Time]]) -> Ticks:
    """Scale by the smallest power of ten that makes every time whole, or the largest that fits."""
    distinct = {time for row in rows for time in row}
    needed = max(map(decimal_places, distinct))
    for places in range(min(needed, MAX_DECIMALS), -1, -1):
        whole = {time: scaled(time, 10**places) for time in distinct}
        ticks = [[whole[time] for time in row] for row in rows]
        if len(ticks) * sum(map(sum, ticks)) >= MAX_TICKS:
            continue
        if places < needed and max(whole.values()) < _FEWEST_TICKS_AFTER_ROUNDING:
            raise InputError(
                f"the times are too small for {places} decimal places: use a smaller unit"
            )
        return Ticks(ticks, 10**places, places < needed)
    raise InputError(TOO_LARGE)


def scaled(time: Time, scale: int) -> int:
    return time * scale if isinstance(time, int) else round(_EXACT.multiply(time, scale))


def decimal_places(time: Time) -> int:
    return 0 if isinstance(time, int) else max(0, -int(time.normalize(_EXACT).as_tuple().exponent))
