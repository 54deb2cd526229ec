"""Recognises rows of totals and averages, by their labels and by their values."""

import re
from collections.abc import Sequence
from math import isclose

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import in_one_series, parse
from dabo_dist.formats.sheets.grid import Grid, Row
from dabo_dist.problem.headings import Role, role_of, words_of

_FILLERS = {"grand", "sub", "time", "times", "per", "machine", "all", "of", "jobs", "min", "h"}
_MEANS = {"average", "avg", "mean", "median", "mittelwert", "durchschnitt", "moyenne", "promedio"}
_EXTREMES = {"min": min, "minimum": min, "max": max, "maximum": max}
_MACHINE_DATA = re.compile(
    r"(?i)(machine )?(capacity|kapazität|set-?up|changeover|rüstzeit|available|availability|load"
    r"|utili[sz]ation|efficiency|idle|operators|speed)( times?| hours)?( ?\(.*\)| %)?:?"
)

Values = list[float | None]


def rough_value(cell: str, mark: str) -> float | None:
    number = parse(cell)
    return None if number is None else min(float(number.value(mark)), 1e300)


def adds_up(total: float, parts: Sequence[float]) -> bool:
    """Exactly for whole numbers; decimals may have been rounded for show."""
    whole = total.is_integer() and all(part.is_integer() for part in parts)
    return isclose(total, sum(parts), rel_tol=1e-12 if whole else 2e-3)


def split_totals(
    grid: Grid, body: list[Row], columns: list[int], mark: str
) -> tuple[list[Row], list[tuple[Row, str]]]:
    """The jobs, and the other rows with the reason. `columns` are those that may hold times."""
    values = {row.number: [rough_value(row.cells[at], mark) for at in columns] for row in body}
    labels = {row.number: _label(row) for row in body}
    named = sum(map(bool, labels.values())) > len(body) / 2
    for row in body:
        if _MACHINE_DATA.fullmatch(labels[row.number]):
            raise InputError(
                f"{grid.describe_row(row)} seems to describe the machines: "
                "delete it, or rename it if it is a job"
            )
    suspects = {
        row.number
        for row in body
        if _says_total(labels[row.number]) or (named and not labels[row.number])
    }
    plain = [values[row.number] for row in body if row.number not in suspects]
    if not plain or not columns:
        return body, []
    jobs: list[Row] = []
    totals: list[tuple[Row, str]] = []
    group: list[Values] = []
    for row in body:
        label, own = labels[row.number], values[row.number]
        reason = None
        if row.number in suspects and len(suspects) * len(body) < 10**7:
            reason = _reason(grid, row, label, own, plain, group)
        if reason:
            totals.append((row, reason))
            group = []
        else:
            jobs.append(row)
            group.append(own)
    for end in (-1, 0):
        others = [row for row in jobs if row is not jobs[end]]
        label = labels[jobs[end].number]
        # With few numbers, a job can equal the sum of the others by chance.
        enough = len(others) > 1 and len(columns) > 1 and len(others) * len(columns) >= 6
        if not enough or any(in_one_series(label, labels[row.number]) for row in others):
            continue
        if _sums(values[jobs[end].number], [values[row.number] for row in others], share=0.74):
            totals.append((jobs.pop(end), "the sum of the others"))
    return jobs, totals


def _label(row: Row) -> str:
    """A word for "total" wherever it stands, else the row's first text."""
    texts = [cell for cell in row.cells if cell and not parse(cell) and cell != "=formula"]
    return next((text for text in texts[:2] if _says_total(text)), texts[0] if texts else "")


def _says_total(label: str) -> bool:
    if not label or label.startswith("="):
        return False
    return role_of(label) is Role.TOTAL or label.lower().rstrip(".:") in _EXTREMES


def _reason(
    grid: Grid, row: Row, label: str, own: Values, plain: list[Values], group: list[Values]
) -> str | None:
    if (label or len(plain) > 1) and _sums(own, plain, share=0.5):
        return "a total"
    if (label or len(group) > 1) and _sums(own, group, share=0.74):
        return "a subtotal"
    if not label:
        return None
    pairs = _with_columns(own, plain)
    if pick := _EXTREMES.get(label.lower().rstrip(".:")):
        return "a statistic" if all(value == pick(parts) for value, parts in pairs) else None
    words = [word for word in words_of(label) if word not in _FILLERS]
    only_says_total = all(role_of(word) is Role.TOTAL for word in words)
    if not pairs or (only_says_total and _MEANS.intersection(words)):
        return "a statistic" if pairs else "a total"
    exceeds = len(plain) > 1 and all(value > max(parts) for value, parts in pairs)
    if only_says_total and exceeds:
        return "a total, though not the sum of the jobs"
    if only_says_total or exceeds:
        raise InputError(
            f"{grid.describe_row(row)} is named like a total, but is not the sum of the jobs: "
            "delete it, or rename it if it is a job"
        )
    return None


def _sums(own: Values, rows: list[Values], share: float) -> bool:
    pairs = [(value, parts) for value, parts in _with_columns(own, rows) if value]
    return sum(adds_up(value, parts) for value, parts in pairs) > share * len(pairs)


def _with_columns(own: Values, rows: list[Values]) -> list[tuple[float, list[float]]]:
    pairs = [
        (value, [part for row in rows if (part := row[at]) is not None])
        for at, value in enumerate(own)
        if value is not None
    ]
    return [(value, parts) for value, parts in pairs if parts]
