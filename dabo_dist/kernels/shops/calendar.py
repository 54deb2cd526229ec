"""Closed time on lanes. Work pauses while a step is closed, and goes on when it opens.

The lanes hold like sequences, so they are near each other in time, and need no search each. A
machine has one cursor into its step's spans, and all lanes cross the spans from there on together.
A cursor is only a hint: any place among those spans gives the same result. What it costs to go
far from it is added to a tally of work.
"""

from typing import Any

import numpy as np

from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline
from dabo_dist.kernels.simd.lanes import Lanes, if_equal, if_less, least_lane, less_bits, splat
from dabo_dist.problem.calendar import Spans

_CLOSES, _OPENS, _LENGTH, _CLOSED_BEFORE = range(4)  # a span's numbers
_SPAN = 4  # and how many they are


def span_table(closed: list[Spans], horizon: int, narrow: Any) -> tuple[Buffer, list[int]]:
    """Each step's spans up to the horizon, between some that no time reaches; and its cursor."""
    limits, tables = np.iinfo(narrow), []
    for spans in closed:
        near = np.minimum(spans[spans[:, 0] < horizon], horizon)
        table = np.full((len(near) + 4, _SPAN), limits.max, narrow)
        table[0], table[1:-3, :_LENGTH] = limits.min, near
        table[:, _LENGTH] = table[:, _OPENS] - table[:, _CLOSES]
        table[1:, _CLOSED_BEFORE] = table[:-1, _LENGTH].cumsum()
        tables.append(table)
    cursors = np.cumsum([_SPAN] + [table.size for table in tables[:-1]])
    return Buffer.of(np.concatenate(tables), narrow), cursors.tolist()


@inline
def _seek(tally: Buffer, spans: Buffer, cursor: int, moments: Lanes) -> int:
    """The first span that is not over in every lane."""
    earliest = least_lane(moments)
    while earliest < spans[cursor - _SPAN + _OPENS]:
        cursor -= _SPAN
        tally[0] += 1
    while spans[cursor + _OPENS] < earliest:
        cursor += _SPAN
        tally[0] += 1
    return cursor


@inline
def _reaches(span: Buffer, moments: Lanes) -> int:
    return int(less_bits(splat(span, span[_CLOSES]), moments))


@inline
def _put_off(span: Buffer, start: Lanes, work: Lanes) -> Lanes:
    """When work that pauses for this span would have to start, to end alike without the pause."""
    closes = splat(span, span[_CLOSES])
    later = max(start, min(start, closes) + splat(span, span[_LENGTH]))
    return if_less(closes, start + work, later, start)


@inline
def finish(tally: Buffer, spans: Buffer, cursor: Buffer, start: Lanes, work: Lanes) -> Lanes:
    """The first moment by which so much open time has passed since `start`."""
    span = spans + cursor[0]
    # Two spans are mostly enough, and crossing them both costs less than a branch that may fail.
    moved = _put_off(span + _SPAN, _put_off(span, start, work), work)
    too_early = less_bits(start, splat(span, span[_OPENS - _SPAN]))
    if too_early | _reaches(span + 2 * _SPAN, moved + work):
        cursor[0] = _seek(tally, spans, cursor[0], start)
        span, moved = spans + cursor[0], start
        while _reaches(span, moved + work):
            span, moved = span + _SPAN, _put_off(span, moved, work)
            tally[0] += 2
    else:
        cursor[0] += _SPAN * (less_bits(splat(span, span[_OPENS]), start) == (1 << WIDTH) - 1)
    return if_equal(work, splat(work, 0), start, moved + work)


@inline
def open_until(tally: Buffer, spans: Buffer, cursor: int, moments: Lanes) -> Lanes:
    """How much open time has passed by then."""
    span = spans + _seek(tally, spans, cursor, moments)
    passed = moments - splat(span, span[_CLOSED_BEFORE])
    while _reaches(span, moments):
        closes, opens = splat(span, span[_CLOSES]), splat(span, span[_OPENS])
        span, passed = span + _SPAN, passed - (min(opens, max(moments, closes)) - closes)
        tally[0] += 2
    return passed
