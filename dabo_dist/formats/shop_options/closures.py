"""Holidays and breakdowns: the closed time that has a date."""

import re
from datetime import datetime, timedelta
from fractions import Fraction

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import Reading
from dabo_dist.formats.values.dates import NEEDS_START, day_order, read_moment, split_date

_NUMBERS = re.compile(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) ?\.\. ?([0-9]{1,18}(?:\.[0-9]{1,9})?)")
_TIME_OF_DAY = re.compile(r"\d\d?(:\d\d){1,2}( ?[ap]m)?|\d\d? ?[ap]m", re.IGNORECASE)
_NEXT_DATE = re.compile(r";|,(?= ?\d+[-./]\d+[-./]\d)")
_UNTIL = re.compile(r"\.\.(?!\.)|\u2013| (?:-|to|until) |(?<=:\d\d)-(?=\d\d?:\d\d$)")


def numbered_span(text: str) -> tuple[Fraction, Fraction] | None:
    """From "0..6", which counts from 0 in the unit of the times."""
    numbers = _NUMBERS.fullmatch(text)
    if not numbers or split_date(numbers[1]):
        return None
    if Fraction(numbers[2]) <= Fraction(numbers[1]):
        raise InputError("it must end after it begins")
    return Fraction(numbers[1]), Fraction(numbers[2])


def holds_date(text: str) -> bool:
    return any(map(split_date, _UNTIL.split(_NEXT_DATE.split(text)[0])))


def dated_spans(text: str, reading: Reading, dates: str | None) -> list[tuple[datetime, datetime]]:
    """From days and ranges FROM..TO. A day without a time is closed from its start to its end."""
    if reading.start is None:
        raise InputError(f"dates count from the start of the plan: {NEEDS_START}")
    ranges = [[end.strip() for end in _UNTIL.split(part)] for part in _NEXT_DATE.split(text)]
    order = day_order((end for ends in ranges for end in ends), dates)
    return [_span(ends, order, reading.start) for ends in ranges]


def _span(ends: list[str], order: str | None, start: datetime) -> tuple[datetime, datetime]:
    def moment(text: str) -> datetime:
        return read_moment(text, order, start, lambda: "it")

    if len(ends) > 2 or not ends[-1]:
        raise InputError("give a day, or a beginning and an end as FROM..TO")
    first, last = ends[0], ends[-1]
    begin = moment(first) if first else start
    if _TIME_OF_DAY.fullmatch(last):
        last = f"{begin:%Y-%m-%d} {last}"
    end, written = moment(last), split_date(last)
    if written and written.time is None:
        end = min(end, datetime(9999, 12, 30)) + timedelta(days=1)
    if end <= begin:
        raise InputError("it must end after it begins, as in 2027-01-04 06:00..2027-01-04 12:00")
    return begin, end
