"""A step's closed time. Work pauses while the step is closed, and goes on when it opens."""

from bisect import bisect_left, bisect_right

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[np.int64]
"""A row [from, to) for each closed span: in order, apart from each other, and not before 0."""

NO_SPANS: Spans = np.zeros((0, 2), np.int64)


def merged(spans: NDArray[np.int64]) -> Spans:
    """The one form of any list of spans, which may be empty, overlap or begin before 0."""
    spans = np.maximum(spans, 0)
    spans = spans[spans[:, 0] < spans[:, 1]]
    starts, ends = np.sort(spans, axis=0).T
    apart = np.flatnonzero(starts[1:] > ends[:-1])
    whole = np.column_stack([np.r_[starts[:1], starts[apart + 1]], np.r_[ends[apart], ends[-1:]]])
    whole.flags.writeable = False
    return whole


class Calendar:
    def __init__(self, spans: Spans) -> None:
        self._closes: list[int] = spans[:, 0].tolist()
        self._opens: list[int] = spans[:, 1].tolist()
        closed = np.r_[0, (spans[:, 1] - spans[:, 0]).cumsum()]
        self._closed_before: list[int] = closed.tolist()  # each span, and after the last
        self._open_before: list[int] = (spans[:, 0] - closed[:-1]).tolist()

    def first_open(self, moment: int) -> int:
        """That moment, or the end of the closed span that holds it."""
        span = bisect_right(self._closes, moment)
        return max(moment, self._opens[span - 1]) if span else moment

    def open_until(self, moment: int) -> int:
        """How much open time has passed by then."""
        moment = self.first_open(moment)
        return moment - self._closed_before[bisect_right(self._closes, moment)]

    def finish(self, moment: int, work: int) -> int:
        """The first moment by which so much open time has passed since `moment`."""
        if not work or not self._closes:
            return moment + work
        worked = self.open_until(moment) + work
        return worked + self._closed_before[bisect_left(self._open_before, worked)]
