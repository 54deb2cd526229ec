"""Hours that come round every week, such as "Mon-Thu 6-14, 14-22; Fri 6am-noon"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.formats.shop_options.weekdays import EVERY_DAY, format_days, weekdays
from dabo_dist.formats.words.vocabulary import fold

DAY = 24 * 60
WEEK = 7 * DAY

Week = NDArray[np.bool_]
"""A flag for each minute of a week."""

_TIME = r"(\d\d?)(?:[:.h]?(\d\d)(?::00)?)?(?: ?([ap])\.?m\b\.?| ?(?:uhr|h)\b)?"
_HOURS = re.compile(rf"(?<![\d:])({_TIME} ?(?:-|to|till?|until|bis|a) ?{_TIME})(?!\d)")
_SPELLINGS = {"[\u2010-\u2015\u2212~\u301c]|\\.\\.": "-", "noon": "12pm", "midnight": "12am"}


class Shift(NamedTuple):
    days: frozenset[int]  # on which it begins
    begin: int  # in minutes from midnight
    length: int

    def __str__(self) -> str:
        ends = self.begin, (self.begin + self.length - 1) % DAY + 1
        hours = "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in ends)
        return f"{format_days(self.days)} {hours}"


def read_shifts(text: str) -> list[Shift]:
    """Days without hours are whole days, and hours without days are those of every day."""
    plain = " ".join(fold(text).split())
    for spelling, meaning in _SPELLINGS.items():
        plain = re.sub(spelling, meaning, plain)
    found = list(_HOURS.finditer(plain))
    hours = [_begin_and_length(match) for match in found]
    days = [weekdays(between) for between in _HOURS.sub("\n", plain).split("\n")]
    if not hours:
        return [Shift(days[0], 0, DAY)] if days[0] else []
    if days[-1] and days[0]:
        raise InputError(f"{format_days(days[-1])} has no hours: write 00:00-24:00 for a whole day")
    if days[-1]:  # As in "06:00-14:00 Mon-Fri".
        days, hours = days[::-1], hours[::-1]
    elif any(days) and not days[0]:
        raise InputError(f"{found[0][0]} has no days, but later hours have")
    shifts, current = [], EVERY_DAY
    for named, (begin, length) in zip(days, hours, strict=False):
        current = named or current
        shifts.append(Shift(current, begin, length))
    return shifts


def minutes_of(shifts: Iterable[Shift]) -> Week:
    """From Monday's midnight. Sunday's night shift ends on Monday."""
    week = np.zeros(WEEK, np.bool_)
    for days, begin, length in shifts:
        for day in days:
            week[(day * DAY + begin + np.arange(length)) % WEEK] = True
    return week


class _Time(NamedTuple):
    hour: str
    minute: str | None
    half: str | None  # "a" or "p"

    @property
    def minutes(self) -> int:
        hour = int(self.hour) % 12 + 12 * (self.half == "p") if self.half else int(self.hour)
        return 60 * hour + int(self.minute or 0)

    @property
    def exists(self) -> bool:
        in_range = int(self.minute or 0) < 60 and self.minutes <= DAY
        return in_range and not (self.half and int(self.hour) > 12)

    @property
    def may_be_either_half(self) -> bool:
        return not self.half and not self.hour.startswith("0") and int(self.hour) <= 12


def _begin_and_length(match: re.Match[str]) -> tuple[int, int]:
    first, last = _Time(*match.group(2, 3, 4)), _Time(*match.group(5, 6, 7))
    if not (first.exists and last.exists):
        raise InputError(f"{match[0]} are no times of day")
    is_morning = 5 * 60 <= first.minutes < last.minutes
    if first.may_be_either_half and last.may_be_either_half and not is_morning:
        raise InputError(f"{match[0]} may be by day or by night: write 09:00-17:00 or 9am-5pm")
    # In "1-5pm" the shorter reading is meant.
    spans = [
        (begin % DAY, (end - begin - 1) % DAY + 1)
        for begin in _readings(first, last)
        for end in _readings(last, first)
    ]
    return min(spans, key=lambda span: span[1])


def _readings(time: _Time, other: _Time) -> list[int]:
    if time.may_be_either_half and other.half:
        return [time._replace(half=half).minutes for half in "ap"]
    return [time.minutes]
