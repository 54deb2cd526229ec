"""Turns `--shifts` and `--closed` into each step's closed spans."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.rebuilding import rebuilt
from dabo_dist.formats.shop_options.closures import dated_spans, holds_date, numbered_span
from dabo_dist.formats.shop_options.horizon import weeks_of_work
from dabo_dist.formats.shop_options.steps import blaming, entries, split_entry
from dabo_dist.formats.shop_options.weekly import WEEK, Shift, Week, minutes_of, read_shifts
from dabo_dist.formats.values.dates import NEEDS_START
from dabo_dist.formats.values.times import ratio
from dabo_dist.problem import Flow, Instance
from dabo_dist.problem.calendar import NO_SPANS
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_SPANS
from dabo_dist.problem.ticks import Time

Span = tuple[Fraction, Fraction]  # From the start of the plan, in the unit of the times.
_CHEAP_SPANS = 200_000


@dataclass
class _Hours:
    """What is said of one step."""

    shifts: list[Shift] = field(default_factory=list)  # With none, it works around the clock.
    breaks: list[Shift] = field(default_factory=list)
    closures: list[Span] = field(default_factory=list)

    @property
    def week(self) -> Week:
        working = minutes_of(self.shifts) if self.shifts else ~minutes_of([])
        return working & ~minutes_of(self.breaks)

    def __str__(self) -> str:
        text = ", ".join(map(str, self.shifts)) or "around the clock"
        text += f", but not {', '.join(map(str, self.breaks))}" if self.breaks else ""
        return text if self.week.all() else f"{text} ({self.week.sum() / 60:.4g} h a week)"


class _Kept(NamedTuple):
    """Stays with the instance, so that a later `load` can list its weeks further."""

    hours: list[_Hours]
    start: datetime | None
    unit: str | None


def with_hours(reading: Reading, options: ReadOptions) -> Reading:
    instance = reading.instance
    kept = instance.hours or _Kept(_listed_hours(instance), None, None)
    reading = replace(reading, start=reading.start or kept.start, unit=kept.unit or reading.unit)
    both = zip(_read_shifts(entries(options.shifts), instance), kept.hours, strict=True)
    hours = [_Hours(new or old.shifts, [*old.breaks], [*old.closures]) for new, old in both]
    # Nobody needs to be there while paint dries, unless that step has shifts of its own.
    staffed = [k for k, each in enumerate(hours) if each.shifts or not _is_unlimited(instance, k)]
    notes = []
    for entry in entries(options.closed):
        with blaming("--closed", entry):
            steps, text = split_entry(entry, instance)
            closed = _close([hours[k] for k in steps or staffed], text, reading, options.dates)
        names = ", ".join(instance.machine_names[step] for step in steps) or "the shop"
        notes += [f"{names} is closed {when}" for when in closed]
    return _closed(reading.noting(*_hours_notes(hours, instance), *notes), hours)


def _listed_hours(instance: Instance) -> list[_Hours]:
    tick, closed = Fraction(1, instance.scale), instance.closed or [NO_SPANS] * instance.machines
    return [_Hours(closures=[(a * tick, b * tick) for a, b in spans.tolist()]) for spans in closed]


def _is_unlimited(instance: Instance, step: int) -> bool:
    return instance.parallel is not None and instance.parallel[step] is None


def _read_shifts(texts: list[str], instance: Instance) -> list[list[Shift]]:
    """A step that is named has only its own shifts."""
    shop: list[Shift] = []
    own: dict[int, list[Shift]] = {}
    for entry in texts:
        with blaming("--shifts", entry):
            steps, text = split_entry(entry, instance)
            if not (shifts := read_shifts(text)):
                raise InputError('it never opens: give hours, as in "Mon-Fri 06:00-14:00"')
        for listing in [own.setdefault(step, []) for step in steps] or [shop]:
            listing += shifts
    return [
        own.get(k, [] if _is_unlimited(instance, k) else shop) for k in range(instance.machines)
    ]


def _close(steps: list[_Hours], text: str, reading: Reading, dates: str | None) -> list[str]:
    """Adds one `--closed` to those steps, and says how its dates were understood."""
    spans, breaks, said = [], [], []
    if span := numbered_span(text):
        spans, said = [span], [f"from {text.replace('..', ' to ')}, in the unit of the times"]
    elif holds_date(text):
        for begin, end in dated_spans(text, reading, dates):
            spans.append((_since_start(begin, reading), _since_start(end, reading)))
            past = ", which is before the start" * (spans[-1][1] <= 0)
            said.append(f"from {begin:%a %Y-%m-%d %H:%M} to {end:%a %Y-%m-%d %H:%M}{past}")
    elif any(letter.isalpha() or letter == ":" for letter in text):
        breaks = read_shifts(text)
    if not spans and not breaks:
        raise InputError('give a day, FROM..TO, or weekly hours such as "Mon-Fri 12:00-12:30"')
    for step in steps:
        step.closures += spans
        step.breaks += breaks
    return said


def _since_start(moment: datetime, reading: Reading) -> Fraction:
    assert reading.start
    return (moment - reading.start) // timedelta(seconds=1) * ratio("seconds", reading.unit)


def _hours_notes(hours: list[_Hours], instance: Instance) -> list[str]:
    alike: dict[str, list[str]] = {}
    for name, each in zip(instance.machine_names, hours, strict=True):
        if not each.week.any():
            raise InputError(f"{name} never opens: --closed takes all of its working hours")
        alike.setdefault(str(each), []).append(name)
    return [
        f"hours of {'all steps' if len(alike) == 1 else listed(names)}: {text}"
        for text, names in alike.items()
    ]


def _closed(reading: Reading, hours: list[_Hours]) -> Reading:
    """With the closures, and the closed part of each week for as long as any plan can last."""
    weekly: list[list[Span]] = [[] for _ in hours]
    closures, period, weeks = [each.closures for each in hours], Fraction(0), 0
    if not all(each.week.all() for each in hours):
        monday, minute = _clock(reading)
        weekly = [_closed_in(each.week, monday, minute) for each in hours]
        weeks, warnings = _weeks_to_list(reading, hours, sum(map(len, weekly)))
        if reading.unit == "days":
            warnings += ["a day of work counts as 24 working hours, and not as one shift"]
        reading, period = reading.warning(*warnings), WEEK * minute
    moments = {at for spans in (*weekly, *closures) for span in spans for at in span}
    reading, factor = _in_fitting_unit(reading, moments)
    closed = [
        _repeated(once, factor, period, 1) + _repeated(week, factor, period, weeks)
        for once, week in zip(closures, weekly, strict=True)
    ]
    shop = reading.instance.changed(closed=closed)
    for each in hours:
        each.closures = [(begin * factor, end * factor) for begin, end in each.closures]
    shop.hours = _Kept(hours, reading.start, reading.unit)
    return replace(reading, instance=shop)


def _clock(reading: Reading) -> tuple[Fraction, Fraction]:
    """When the week of the start began, and the length of a minute."""
    if reading.start is None or reading.unit is None:
        and_unit = "" if reading.unit else ", and the unit of the times, as in --unit minutes"
        raise InputError(f"working hours need a clock: {NEEDS_START}{and_unit}")
    monday = datetime.combine(reading.start - timedelta(days=reading.start.weekday()), time())
    return _since_start(monday, reading), ratio("minutes", reading.unit)


def _in_fitting_unit(reading: Reading, moments: Collection[Fraction]) -> tuple[Reading, int]:
    """The shop in a unit of which the `moments` are decimals, and how many make the old unit.

    20 minutes are no decimal of an hour. Rounding would not do: a job that misses the end of a
    shift by a tick loses a weekend.
    """
    old, denominator = reading.unit or "seconds", math.lcm(*(at.denominator for at in moments))
    factors = {unit: int(ratio(old, unit)) for unit in (old, "minutes", "seconds")}
    unit = next(u for u, n in factors.items() if n and n * 10**MAX_DECIMALS % denominator == 0)
    if unit == old:
        return reading, 1
    shop = rebuilt(reading.instance, factors[unit], clock=reading.instance.clock and "h:mm:ss")
    warning = f"times and results are in {unit}, since the working hours are no decimals of {old}"
    return replace(reading, instance=shop, unit=unit).warning(warning), factors[unit]


def _closed_in(week: Week, monday: Fraction, minute: Fraction) -> list[Span]:
    edges = np.flatnonzero(np.diff(np.r_[True, week, True])).reshape(-1, 2).tolist()
    return [(monday + begin * minute, monday + end * minute) for begin, end in edges]


def _weeks_to_list(reading: Reading, hours: list[_Hours], spans: int) -> tuple[int, list[str]]:
    """Enough for any flow that the shop may get later, or else a warning. A week has `spans`."""
    instance, (monday, minute) = reading.instance, _clock(reading)
    release = Fraction(
        0 if instance.release is None else int(instance.release.max()), instance.scale
    )
    settled = max([release, *(end for each in hours for _, end in each.closures)])
    before, opened = math.ceil((settled - monday) / (WEEK * minute)), [each.week for each in hours]
    needed, blocking = (
        before + weeks_of_work(instance, opened, minute * instance.scale, flow)
        for flow in (instance.flow, Flow.BLOCKING)
    )
    if needed * spans > MAX_SPANS:
        raise InputError(
            f"a plan could last {needed:,} weeks, whose working hours are past the limit of "
            f"{MAX_SPANS:,} closed spans: check the unit of the times, and the dates"
        )
    if instance.parallel or needed == blocking:  # Parallel machines never block.
        return needed, []
    if blocking * spans <= _CHEAP_SPANS:
        return blocking, []
    return needed, [
        "the hours are listed for free flow: for blocking, read the file with that flow"
    ]


def _repeated(spans: list[Span], factor: int, period: Fraction, times: int) -> list[list[Time]]:
    """So many copies, a period apart, as decimals of a unit that is `factor` times smaller."""

    def exact(number: Fraction) -> Time:
        top, bottom = (number * factor).as_integer_ratio()
        return top if bottom == 1 else Decimal(top) / bottom

    with localcontext(prec=60):
        first, apart = [(exact(begin), exact(end)) for begin, end in spans], exact(period)
        return [[begin + k * apart, end + k * apart] for k in range(times) for begin, end in first]
