"""Reads dates as people write them. One order of day and month holds for a whole file."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Question
from dabo_dist.formats.words.vocabulary import fold, month_named

_TIME = re.compile(
    r"(?:t|(?<![\d.]))(\d{1,2})(?:[:h时時](\d\d)分?(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m\b))"
    r" ?(?:([ap])\.?m\.?|uhr|h)? ?(z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"\(\w+\)|^[^\W\d]+\.?,(?= ?\w)|^[^\W\d]+\.? (?=\d+[-./]\d|\w+ \w+,? \d)")
_NOISE = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of|[r\u0433])\b|[年月日]")
NEEDS_START = 'give --start "YYYY-MM-DD HH:MM"'

_Day = tuple[int | None, int, int, str | None]  # The first fields of `Written`.


class Written(NamedTuple):
    """A date's numbers before it is known which is the day. `first` and `second` are in turn."""

    year: int | None
    first: int
    second: int
    order: str | None  # "day-first" or "month-first", if the form shows it.
    time: timedelta | None
    zone: str | None = None
    has_short_year: bool = False

    def moment(self, order: str, near: datetime) -> datetime:
        day_first = (self.order or order) == "day-first"
        day, month = (self.first, self.second) if day_first else (self.second, self.first)
        year = self.year
        if year is None:
            year = near.year + (month < near.month - 6) - (month > near.month + 6)
        return datetime(year, month, day) + (self.time or timedelta())


def split_date(cell: str) -> Written | None:
    text, time, zone = fold(cell[:60]).strip(), None, None
    if clock := _TIME.search(text):
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        if hours > 24 or int(clock[2] or 0) > 59:
            return None
        time = timedelta(hours=hours, minutes=int(clock[2] or 0), seconds=int(clock[3] or 0))
        text, zone = text[: clock.start()].strip(" ,"), clock[5]
    for each in (text, _WEEKDAY.sub("", text, count=1)):
        if found := _day_and_month(each.strip()):
            year = found[0] if found[0] is None or found[0] > 99 else found[0] + 2000
            return Written(year, *found[1:], time, zone, year != found[0])
    return None


def _day_and_month(text: str) -> _Day | None:
    if packed := re.fullmatch(r"(20\d\d)([01]\d)([0-3]\d)", text):
        text = "-".join(packed.groups())
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _NOISE.sub(" ", text))
    numbers = [part for part in parts if part.isdigit()]
    names = [part for part in parts if not part.isdigit()]
    if len(parts) not in (2, 3) or len(names) > 1 or any(len(n) not in (1, 2, 4) for n in numbers):
        return None
    return _with_named_month(numbers, names[0]) if names else _from_numbers(numbers, text)


def _with_named_month(numbers: list[str], name: str) -> _Day | None:
    day, *year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    month = month_named(name)
    return (year[0] if year else None, day, month, "day-first") if month and day < 32 else None


def _from_numbers(numbers: list[str], text: str) -> _Day | None:
    first, second, *third = map(int, numbers)
    if third and (len(numbers[0]) == 4 or "月" in text):
        return first, second, third[0], "month-first"
    if "月" in text:
        return (None, first, second, "month-first") if first < 13 else None
    is_marked = third or "/" in text or text.count(".") > 1  # "4.1" is a number.
    if is_marked and max(first, second) <= 31:
        return third[0] if third else None, first, second, None
    return None


def day_order(cells: Iterable[str], given: str | None) -> str | None:
    """The order that is given, or that some date of the file shows, as 13/03 does."""
    dates = [date for cell in cells if (date := split_date(cell)) and not date.order]
    telling = (date for date in dates if (date.first > 12) != (date.second > 12))
    shown = {"day-first" if date.first > 12 else "month-first" for date in telling}
    return given or (shown.pop() if len(shown) == 1 else None)


def read_moment(cell: str, order: str | None, near: datetime, place: Callable[[], str]) -> datetime:
    date = split_date(cell)
    if date is None:
        raise InputError(f"{place()} has {cell[:40]!r}, which is not a date")
    if date.zone:
        raise InputError(f"{place()} has {cell!r}, with a time zone: write the shop's local time")
    # Points are used where the day comes first.
    order = order or ("day-first" if re.search(r"\d\. ?\d+\.", cell) else None)
    if not (date.order or order):
        _check_needs_no_order(date, f"{place()} has {cell!r}")
    try:
        moment = date.moment(order or "day-first", near)
    except (ValueError, OverflowError):
        how = f" when read {order}" if order and not date.order else ""
        raise InputError(f"{place()} has {cell!r}, which is not a date{how}") from None
    year_may_lead = date.has_short_year and not date.order and date.first == near.year % 100
    if year_may_lead and abs(moment - near) > timedelta(days=180):
        raise InputError(f"{place()} has {cell!r}, which may start with its year: write it in full")
    return moment


def _check_needs_no_order(date: Written, cell: str) -> None:
    if max(date.first, date.second) > 12:
        raise InputError(f"{cell}, but another date has day and month the other way")
    if date.first != date.second:
        answers = {"--dates day-first": "", "--dates month-first": ""}
        raise Question(f"{cell}, whose day and month could be swapped", answers)


def read_start(start: object, order: str | None) -> datetime | None:
    """`--start` as it was typed, or a date from Python or TOML."""
    if start is None:
        return None
    text = str(start.replace(tzinfo=None) if isinstance(start, datetime) else start)
    date = split_date(text)
    if date is None or date.year is None:
        raise InputError(f'--start takes a date and a time, as in "2027-01-04 06:00", not {text!r}')
    return read_moment(text, day_order([text], order), datetime.min, lambda: "--start")
