"""Checks what is said of a shop's steps: their closed time, their machines, and the lines."""

from collections.abc import Sequence
from itertools import accumulate
from numbers import Integral
from typing import Any

import numpy as np

from dabo_dist.errors import InputError
from dabo_dist.problem.extras import Numbers, are_durations
from dabo_dist.problem.limits import MAX_MACHINES, MAX_SPANS
from dabo_dist.problem.table import is_list
from dabo_dist.problem.ticks import Time, exact_time


def closed_spans(given: Any, names: Sequence[str]) -> tuple[Numbers, list[int]]:
    """The spans of all steps in one table, and the rows at which each later step's begin."""
    if not is_list(given) or len(given) != len(names) or not all(map(is_list, given)):
        raise InputError(
            f"closed must have a list of [from, to] spans for each of the {len(names)} steps"
        )
    if (count := sum(map(len, given))) > MAX_SPANS:
        raise InputError(f"{count:,} closed spans is past the limit of {MAX_SPANS:,}")
    exact: list[Time | None] = []
    for name, spans in zip(names, given, strict=True):
        try:
            exact += [moment for span in spans for moment in _span(span)]
        except InputError as error:
            raise InputError(f"closed time of {name}: {error}") from None
    moments = [moment for spans in given for span in spans for moment in span]
    places = np.arange(len(exact)).reshape(-1, 2)
    numbers = Numbers(exact, places, are_durations(moments, exact, "closed"))
    return numbers, list(accumulate(map(len, given)))[:-1]


def _span(span: Any) -> tuple[Time, Time]:
    if not is_list(span) or len(span) != 2:
        raise InputError(f"{span!r:.40} is not a span [from, to]")
    start, end = (exact_time(moment, signed=True) for moment in span)
    if end < start:
        raise InputError(f"the span from {start} to {end} ends before it begins")
    return start, end


def parallel_counts(given: Any, names: Sequence[str]) -> tuple[int | None, ...] | None:
    """One number serves every step. It is None if each step has one machine."""
    if given is None:
        return None
    counts = list(given) if is_list(given) else [given] * len(names)
    if len(counts) != len(names):
        raise InputError(f"parallel has {len(counts)} numbers for {len(names)} steps")
    checked = tuple(
        None if count is None else count_of(count, f"the number of machines at {name}")
        for name, count in zip(names, counts, strict=True)
    )
    return None if set(checked) == {1} else checked


def count_of(given: Any, what: str) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < 1:
        raise InputError(f"{what} must be a whole number from 1, not {given!r:.40}")
    return int(given)


def check_machine_count(counts: Sequence[int | None], lines: int) -> None:
    if (total := lines * sum(count or 1 for count in counts)) > MAX_MACHINES:
        raise InputError(f"{total:,} machines in all is past the limit of {MAX_MACHINES:,}")
