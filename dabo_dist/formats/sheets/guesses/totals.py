"""Rows of totals and averages. One is left out only if its label and its numbers agree."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import islice
from math import isclose
from statistics import median

from dabo_dist.formats.grids.grid import Row
from dabo_dist.formats.sheets.sheet import Sheet
from dabo_dist.formats.values.cells import parse, rough_value
from dabo_dist.formats.values.series import in_one_series, shape
from dabo_dist.formats.words.headings import Role, read_heading, role_of

_NOT_THE_SUM = "is named like a total, but is not the sum of the jobs"
_UNNAMED_SUM = "is the sum of the other rows, like a total"
DOUBTS = (_NOT_THE_SUM, _UNNAMED_SUM)
_EXTREMES = {"min": min, "minimum": min, "max": max, "maximum": max}

Values = list[float | None]


def adds_up(total: float, parts: Sequence[float]) -> bool:
    """Exactly for whole numbers; decimals may have been rounded for show."""
    whole = total.is_integer() and all(part.is_integer() for part in parts)
    return isclose(total, sum(parts), rel_tol=1e-12 if whole else 2e-3)


def may_be_chance(parts: int, sums: int) -> bool:
    """With few numbers, a job or a machine can equal the sum of the others."""
    return min(parts, sums) < 2 or parts * sums < 6


def rough_times(sheet: Sheet, timed: list[int]) -> list[Values]:
    mark = sheet.columns[0].mark
    return [[rough_value(row.cells[at], mark) for at in timed] for row in sheet.rows]


class _Rows:
    """Rows that a total may be about, with each column's figures worked out once."""

    def __init__(self, rows: list[Values]) -> None:
        self.count = len(rows)
        self.columns = [[x for x in column if x is not None] for column in zip(*rows, strict=True)]

    @cached_property
    def _sums(self) -> list[list[float]]:
        return [[sum(column, 0.0)] for column in self.columns]

    def beside(self, own: Values) -> list[tuple[float, list[float]]]:
        pairs = zip(own, self.columns, strict=False)
        return [(value, parts) for value, parts in pairs if value is not None and parts]

    def add_up_to(self, own: Values, share: float) -> bool:
        hits = [adds_up(x, total) for x, total in zip(own, self._sums, strict=False) if x]
        return sum(hits) > share * len(hits)

    def are_summed_by(self, own: Values) -> bool:
        return all(adds_up(x or 0.0, total) for x, total in zip(own, self._sums, strict=True))


def find_totals(sheet: Sheet, timed: list[int]) -> dict[int, str]:
    """By a row's index, why it is a total; or one of DOUBTS. `timed` may hold times."""
    values, labels = rough_times(sheet, timed), list(map(label_of, sheet.rows))
    ids = sheet.columns[0].cells if 0 not in timed else labels  # Names may be numbers.
    unnamed = {at for at, text in enumerate(labels) if not text and not ids[at]}
    suspects = {at for at, text in enumerate(labels) if says_total(text)}
    suspects |= unnamed if 2 * len(unnamed) < len(labels) else set()
    if len(suspects) == len(labels) or not timed:
        return {}
    plain = _Rows([own for at, own in enumerate(values) if at not in suspects])
    totals: dict[int, str] = {}
    start, longest_group = 0, 10**6 // max(1, len(suspects) * len(timed)) + 100
    for at in sorted(suspects):
        group = _Rows(values[max(start, at - longest_group) : at])
        if reason := _reason(labels[at], values[at], plain, group):
            totals[at], start = reason, at + 1
    rest = [at for at in range(len(labels)) if at not in totals]
    return totals | _sum_at_an_end(rest, values, labels, sheet.columns[timed[-1]].heading)


def _sum_at_an_end(
    rows: list[int], values: list[Values], labels: list[str], last_heading: str
) -> dict[int, str]:
    """A sum that no known word labels. A last column of sums, labelled alike, vouches for it."""
    width = len(values[0])
    if may_be_chance(len(rows) - 1, width):
        return {}
    for at, others in ((rows[-1], rows[:-1]), (rows[0], rows[1:])):
        own = [value or 0.0 for value in values[at]]
        if any(in_one_series(labels[at], labels[other]) for other in others):
            continue
        if sum(map(bool, own)) > 1 and _Rows([values[o] for o in others]).are_summed_by(values[at]):
            vouched = labels[at] == last_heading and width > 2 and adds_up(own[-1], own[:-1])
            vouched |= read_heading(labels[at]).has("capacity")  # "Load"
            return {at: "a total" if vouched else _UNNAMED_SUM}
    return {}


def label_of(row: Row) -> str:
    """A word for "total" wherever it stands, else the row's first text."""
    texts = list(islice((c for c in row.cells if c and not parse(c) and c != "=formula"), 2))
    return next(filter(says_total, texts), texts[0] if texts else "")


@lru_cache(maxsize=2**15)
def says_total(label: str) -> bool:
    if not label or label.startswith("="):
        return False
    # All names of one series have one shape, so this looks up few.
    return role_of(shape(label)) is Role.TOTAL or label.lower().rstrip(".:") in _EXTREMES


def _reason(label: str, own: Values, plain: _Rows, group: _Rows) -> str | None:
    if (label or plain.count > 1) and plain.add_up_to(own, share=0.5):
        return "a total"
    if (label or group.count > 1) and group.add_up_to(own, share=0.74):
        return "a subtotal"
    if not label:
        return None
    pairs = plain.beside(own)
    if pick := _EXTREMES.get(label.lower().rstrip(".:")):
        return "a statistic" if all(value == pick(parts) for value, parts in pairs) else None
    return _other_figure(label, pairs, plain.count) if pairs else "a total"


def _other_figure(label: str, pairs: list[tuple[float, list[float]]], jobs: int) -> str | None:
    """Of a row that is named like a total, but is no sum."""
    heading = read_heading(label)
    only_says_total = heading.only("total", "mean", "per", "station", "job")
    if only_says_total and heading.has("mean"):
        # The Spanish and Italian "Media" may well be a job.
        tolerance = 0 if heading.has("loose") else 0.1
        if all(_is_average(value, parts, tolerance) for value, parts in pairs):
            return "a statistic"
        return _NOT_THE_SUM if tolerance else None
    exceeds = jobs > 1 and all(value > max(parts) for value, parts in pairs)
    if only_says_total and exceeds:
        return "a total, though not the sum of the jobs"
    return _NOT_THE_SUM if only_says_total or exceeds else None


def _is_average(value: float, parts: list[float], tolerance: float) -> bool:
    averages = (sum(parts) / len(parts), median(parts))
    return any(isclose(value, average, rel_tol=tolerance, abs_tol=0.5) for average in averages)
