"""Recognises rows of totals and averages, by their labels and by their values."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import isclose
from statistics import median

from dabo_dist.formats.grids.grid import Row
from dabo_dist.formats.values.cells import in_one_series, parse, rough_value, shape
from dabo_dist.formats.words.headings import Role, read_heading, role_of

NOT_THE_SUM = "is named like a total, but is not the sum of the jobs"
_EXTREMES = {"min": min, "minimum": min, "max": max, "maximum": max}

Values = list[float | None]


def adds_up(total: float, parts: Sequence[float]) -> bool:
    """Exactly for whole numbers; decimals may have been rounded for show."""
    whole = total.is_integer() and all(part.is_integer() for part in parts)
    return isclose(total, sum(parts), rel_tol=1e-12 if whole else 2e-3)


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


def find_totals(rows: list[Row], columns: list[int], mark: str) -> dict[int, str]:
    """The rows that are totals, by index, with the reason. `columns` may hold times."""
    values = [[rough_value(row.cells[at], mark) for at in columns] for row in rows]
    labels = list(map(_label, rows))
    named = sum(map(bool, labels)) > len(rows) / 2
    suspects = {at for at, text in enumerate(labels) if _says_total(text) or (named and not text)}
    if len(suspects) == len(rows) or not columns:
        return {}
    plain = _Rows([own for at, own in enumerate(values) if at not in suspects])
    totals: dict[int, str] = {}
    start, longest_group = 0, 10**6 // max(1, len(suspects) * len(columns)) + 100
    for at in sorted(suspects):
        group = _Rows(values[max(start, at - longest_group) : at])
        if reason := _reason(labels[at], values[at], plain, group):
            totals[at], start = reason, at + 1
    for end in (-1, 0):
        others = [at for at in range(len(rows)) if at not in totals]
        at = others.pop(end)
        # With few numbers, a job can equal the sum of the others by chance.
        enough = len(others) > 1 and len(columns) > 1 and len(others) * len(columns) >= 6
        if not enough or any(in_one_series(labels[at], labels[other]) for other in others):
            continue
        rest = _Rows([values[other] for other in others])
        is_filled = all(
            own for own, parts in zip(values[at], rest.columns, strict=True) if any(parts)
        )
        if is_filled and sum(map(bool, values[at])) > 1 and rest.add_up_to(values[at], share=0.74):
            totals[at] = "the sum of the others"
    return totals


def _label(row: Row) -> str:
    """A word for "total" wherever it stands, else the row's first text."""
    texts = [cell for cell in row.cells if cell and not parse(cell) and cell != "=formula"]
    return next((text for text in texts[:2] if _says_total(text)), texts[0] if texts else "")


@lru_cache(maxsize=2**12)
def _says_total(label: str) -> bool:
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
    pairs, heading = plain.beside(own), read_heading(label)
    if pick := _EXTREMES.get(label.lower().rstrip(".:")):
        return "a statistic" if all(value == pick(parts) for value, parts in pairs) else None
    if not pairs:
        return "a total"
    only_says_total = heading.only("total", "mean", "per", "station", "job")
    if only_says_total and heading.has("mean"):
        # The Spanish and Italian "Media" may well be a job.
        tolerance = 0 if heading.has("loose") else 0.1
        if all(_is_average(value, parts, tolerance) for value, parts in pairs):
            return "a statistic"
        return NOT_THE_SUM if tolerance else None
    exceeds = plain.count > 1 and all(value > max(parts) for value, parts in pairs)
    if only_says_total and exceeds:
        return "a total, though not the sum of the jobs"
    return NOT_THE_SUM if only_says_total or exceeds else None


def _is_average(value: float, parts: list[float], tolerance: float) -> bool:
    averages = (sum(parts) / len(parts), median(parts))
    return any(isclose(value, average, rel_tol=tolerance, abs_tol=0.5) for average in averages)
