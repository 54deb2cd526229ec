"""Compares each row of a table with the rest, to find those that may be no jobs."""

import re
from collections import Counter
from collections.abc import Container
from itertools import chain
from statistics import median

from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.guesses.totals import Values, rough_times
from dabo_dist.formats.sheets.sheet import Sheet
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.values.series import in_one_series, shape, steps_in
from dabo_dist.formats.words.headings import Heading, Role, read_heading

NO_JOB = "about the machines, not a job"
_DESCRIBES = "seems to describe the machines"
_LIST = re.compile(r"\D+(:|: [\[\d.]+|=[ \[\d.]*)")  # "due:", "weights: 1" and "d = [261"
_EDGE = 4  # Rows about the machines stand among this many first or last rows.
_PLAIN_WORDS = ("station", "id", "quantity", "per", "date", "week", "measure", "run", "total")


def is_capacity(label: Heading) -> bool:
    """As "Capacity", "Cost per hour" and "Hours per day" are, but not "Load cell"."""
    is_telling = label.has("capacity") or (label.measure.unit is not None and label.has("per"))
    return is_telling and label.only("capacity", *_PLAIN_WORDS)


def _is_about_steps(label: Heading) -> bool:
    return label.has("station", "step") and label.only("step", *_PLAIN_WORDS)


def giants(times: list[Values]) -> list[int]:
    """The few rows, if any, that dwarf all others."""
    sizes = [sum(filter(None, own)) for own in times]
    largest = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    return next((largest[:n] for n in (3, 2, 1) if _dwarf(times, largest[:n])), [])


def _dwarf(table: list[Values], rows: list[int]) -> bool:
    others = [times for at, times in enumerate(table) if at not in rows]
    if len(others) < 2 * len(rows):
        return False
    highest = [max(filter(None, column), default=0) for column in zip(*others, strict=True)]
    for at in rows:
        pairs = [(own, top) for own, top in zip(table[at], highest, strict=True) if own]
        factor = 3 if len(others) > 2 and len(pairs) > 1 else 6
        largest = max(filter(None, table[at]), default=0)
        if not all(own > 1.5 * top for own, top in [*pairs, (largest, max(highest))]):
            return False
        usual = sum(top for _, top in pairs)
        if not usual or sum(own for own, _ in pairs) <= factor * usual:
            return False
    return True


def _looks_like(values: list[float], rest: list[float]) -> str | None:
    """What a first or last row is if it is no job, going by its numbers alone."""
    steps, first = steps_in(values), values[0]
    tens = first in (10, 100) and any(value % 5 for value in rest)
    if steps == {first} and (tens or (first == 1 and len(values) > 4)):
        return "counts up evenly, like the numbers of operations"
    if 1 in values and max(values) <= min(4, *rest, median(rest) / 4):
        return "has only small numbers, like counts of machines or workers"
    if steps == {0} and first > max(rest):
        return "has one large number throughout, like a capacity"
    return None


class OddRows:
    """The rows as names and rough times. Rows go by their index."""

    def __init__(self, sheet: Sheet, timed: list[int]) -> None:
        self.sheet, self.timed, count = sheet, timed, len(sheet.rows)
        texts = sorted(set(sheet.grid.columns) - set(timed))
        self.labels = [next(filter(None, (r.cells[at] for at in texts)), "") for r in sheet.rows]
        self.is_named = 2 * self.labels.count("") < count
        self.times = rough_times(sheet, timed)
        self.untimed = [not any(row.cells[at] for at in timed) for row in sheet.rows]
        edge = (at for at in range(count) if at < _EDGE or at >= count - _EDGE)
        self.edge = list(filter(self._is_odd, edge))

    def no_jobs(self) -> dict[int, str]:
        """The rows whose label and numbers both say so."""
        reasons = {at: NO_JOB for at in self.edge if self._describes_machines(at)}
        if self.sheet.options.blanks:
            empty = {at for at, untimed in enumerate(self.untimed) if untimed}
            reasons |= {at: "no times" for at in empty if self._is_odd(at, apart_from=empty)}
        return reasons

    def doubts(self, end: int) -> dict[int, str]:
        """`end` is the number of the row after which no more jobs are expected."""
        doubts = dict.fromkeys(self._second_table(), "starts to list the same names again")
        doubts |= dict.fromkeys(giants(self.times), "dwarfs all other jobs")
        for at, row in enumerate(self.sheet.rows):
            if row.number > end and self._is_odd(at):
                doubts.setdefault(at, "stands below the total")
            elif is_capacity(read_heading(shape(self.labels[at]))) and self._is_odd(at):
                doubts.setdefault(at, _DESCRIBES)
        for at in self.edge:
            if why := self._sign_in_label(at) or self._sign_in_numbers(at):
                doubts.setdefault(at, why)
        return doubts

    def _is_odd(self, at: int, apart_from: Container[int] = ()) -> bool:
        """Whether its name is not one of a series such as J1, J2, J3."""
        near = range(len(self.labels))[max(0, at - 20) : at + 20]
        others = (self.labels[each] for each in near if each != at and each not in apart_from)
        return not any(in_one_series(self.labels[at], other) for other in others)

    def _values(self, at: int) -> list[float]:
        return [value for value in self.times[at] if value is not None]

    def _describes_machines(self, at: int) -> bool:
        """One word, such as "Load" or "Station", may name a product, so the numbers must agree."""
        label = read_heading(self.labels[at])
        if label.has("capacity") and _dwarf(self.times, [at]):
            return True
        if not (is_capacity(label) or (_is_about_steps(label) and self._numbers_steps(at, label))):
            return False
        is_phrase = len(label.words) > 1 or " " in self.labels[at] or not self.labels[at].isascii()
        return is_phrase or self._are_no_times(at)

    def _are_no_times(self, at: int) -> bool:
        """Whether its numbers are even, are small counts, or lie far outside the jobs' times."""
        values, labels = self._values(at), map(read_heading, self.labels[:50])
        jobs = (self.times[row] for row, label in enumerate(labels) if not is_capacity(label))
        rest = [x for own in jobs if own is not self.times[at] for x in own if x]
        if len(steps_in(values)) < 2 or max(values) <= 3 or not rest:
            return True
        return max(values) > 2 * max(rest) or max(values) < min(rest)

    def _numbers_steps(self, at: int, label: Heading) -> bool:
        """As a row "Machine no" does, or "Operation, 10, 20, 30"; but "Step" may be a product."""
        numbered = sorted((x, c) for x, c in zip(self.times[at], self.timed, strict=True) if x)
        route = [column for _, column in numbered]
        if label.has("station") or len(steps_in([number for number, _ in numbered])) > 1:
            return label.has("station", "id") or (at == 0 and route == sorted(route))
        if route != sorted(route) and self.sheet.options.columns is None:
            row = self.sheet.grid.describe_row(self.sheet.rows[at])
            option = self.sheet.option([column] for column in self.sheet.pick(route))
            cause = f"{row} numbers the machines in another order than they stand"
            raise Question(cause, {option: "for that route"})
        return len(route) > 1 and (at == 0 or len(route) > 2)

    def _sign_in_label(self, at: int) -> str | None:
        label = read_heading(self.labels[at])
        if label.role is Role.SETUP or (label.words and label.only("prepare")):
            return "seems to give each machine's setup time, which cannot be added from a row"
        if _LIST.fullmatch(self.labels[at]) and not re.search("[:=]", self.labels[0]):
            return "is labelled like a list, unlike the jobs"
        is_even = len(self.labels) > 2 and steps_in(self._values(at)) == {0}
        is_numbering = _is_about_steps(label) and self._numbers_steps(at, label)
        return _DESCRIBES if is_numbering or (label.has("capacity") and is_even) else None

    def _sign_in_numbers(self, at: int) -> str | None:
        """Of a row that is about the machines, whatever its language."""
        count, values = len(self.labels), self._values(at)
        others = [each for each in range(min(count, 50)) if each != at]
        rest = list(filter(None, chain.from_iterable(self.times[each] for each in others)))
        if count < 3 or not values or not rest or not self.is_named or parse(self.labels[at]):
            return None
        if at in (0, count - 1) and len(values) > 2 and (why := _looks_like(values, rest)):
            return why
        in_series = len(others) - sum(map(self._is_odd, others))
        if in_series >= max(3, len(others) - 2) and self._stands_out(at, values, rest):
            return "is unlike the jobs, in its name and its numbers"
        return None

    def _stands_out(self, at: int, values: list[float], rest: list[float]) -> bool:
        rows = self.sheet.rows
        is_apart = at >= len(rows) - 2 and rows[at].number > rows[at - 1].number + 1
        is_even = steps_in(values) == {0} and (len(values) > 2 or values[0] not in rest)
        return is_apart or is_even or min(values) > max(rest) or max(values) < min(rest)

    def _second_table(self) -> range:
        """A block after a gap whose names all came before, such as costs below the times."""
        rows, seen = self.sheet.rows, Counter(self.labels)
        for at in range(2, len(rows) - 1):
            after_gap = rows[at].number > rows[at - 1].number + 1 or self.untimed[at - 1]
            if after_gap and self.labels[at] and self.labels[at] == self.labels[0]:
                if all(seen[label] > 1 for label in self.labels[at:]):
                    return range(at - self.untimed[at - 1], len(rows))
                break
        return range(0)
