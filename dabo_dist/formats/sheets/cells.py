"""Reads one cell as a number or a duration, however it is spelled."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from dabo_dist.problem.instance import Clock
from dabo_dist.problem.ticks import Time

UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        "milliseconds ms",
        "seconds s sec secs second sek sekunden",
        "minutes min mins minute minuten minutos mn",
        "hours h hr hrs hour std stunden heures horas",
        "days d day tage jours",
    )
    for spelling in spellings.split()
}
_PLACEHOLDER = re.compile(
    r"[-–—?x./*]+|n[./]?a\.?|nan|null|none|nil|tb[acd]|skip|inf|#[a-z/0]+[!?]?|=.*", re.IGNORECASE
)
_DURATION = re.compile(
    r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?", re.ASCII
)
_WITH_UNIT = re.compile(rf"(.*\d) ?({'|'.join(UNITS)})\.?", re.IGNORECASE | re.ASCII)


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d+))?([eE][-+]?\d{{1,3}})?", re.ASCII)


_WITH_POINT = _number_pattern(".", ",")
_WITH_COMMA = _number_pattern(",", ".")


class Stored(str):
    """A number that a workbook holds as one: its decimal mark is a point in every country."""


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if it cannot be."""

    point: Time | None
    comma: Time | None
    clock: Clock | None = None
    unit: str | None = None

    def value(self, mark: str) -> Time:
        first, second = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return (second or 0) if first is None else first


def tidy(cell: str) -> str:
    """Without stray spaces, line breaks and invisible marks, and without Excel's `="007"`."""
    if cell.isalnum():
        return cell
    cell = unicodedata.normalize("NFC", cell)
    cell = " ".join(re.sub("[\u200b\u200e\u200f\u2060]", "", cell).split())
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


@lru_cache(maxsize=2**16, typed=True)
def parse(cell: str) -> Number | None:
    if len(cell) > 50:
        return None
    text = unicodedata.normalize("NFKC", cell) if "²" not in cell and "³" not in cell else ""
    text = text.replace("\u2019", "'").replace("−", "-").removeprefix("'")
    sign = 1
    if negative := re.fullmatch(r"[-–] ?(.+)|\((.+)\)", text):
        sign, text = -1, negative[1] or negative[2]
    unit = None
    if match := _WITH_UNIT.fullmatch(text):
        text, unit = match[1], UNITS[match[2].lower()]
    if match := _DURATION.fullmatch(text):
        value: Time = (int(match[1] or 0) * 24 + int(match[2])) * 60 + int(match[3])
        if match[4]:
            value = value * 60 + Decimal(match[4].replace(",", "."))
        return Number(sign * value, sign * value, "h:mm:ss" if match[4] else "h:mm")
    point = _spelled(_WITH_POINT, text.removeprefix("+"), sign)
    comma = point if isinstance(cell, Stored) else _spelled(_WITH_COMMA, text.lstrip("+"), sign)
    return None if point is None and comma is None else Number(point, comma, unit=unit)


def _spelled(pattern: re.Pattern[str], text: str, sign: int) -> Time | None:
    match = pattern.fullmatch(text)
    if not match or not (match[1] or match[2]):
        return None
    whole = re.sub(r"\D", "", match[1])
    if not match[2] and not match[3]:
        return sign * int(whole)
    return Decimal(f"{'-' if sign < 0 else ''}{whole or 0}.{match[2] or 0}{match[3] or ''}")


def likely_mark(cells: Iterable[str], delimiter: str | None) -> str:
    """The decimal mark that most cells need: good enough to spot totals and ids."""
    numbers = [number for cell in cells if (number := parse(cell))]
    lead = sum((number.comma is None) - (number.point is None) for number in numbers)
    return "comma" if lead < 0 or (lead == 0 and delimiter == ";") else "point"


def is_placeholder(cell: str) -> bool:
    """Whether this stands where a time is lacking: "n/a", "-", "#REF!", a formula."""
    return bool(_PLACEHOLDER.fullmatch(cell))


def resembles_time(cell: str) -> bool:
    """Whether this is meant as a time, though we may not read it: "1h30", "~5", "5-6", "1:75"."""
    pattern = r"[~<>≈]?\d+([.,]\d+)? ?((h|m|min|s)\b.*|h\d.*|[?*]|-\d\d?|(:\d+)+)?"
    return bool(re.fullmatch(pattern, cell))


def shape(cell: str) -> str:
    """What names of one series share: J1 and J12 are both "J9"."""
    return re.sub(r"\d+", "9", cell)


def in_one_series(first: str, second: str) -> bool:
    if len(first) == len(second) == 1:
        return first.isalpha() and second.isalpha()
    if shape(first) == shape(second):
        return bool(first)
    stems = [re.fullmatch(r"(.+[ _-])[A-Z]", name) for name in (first, second)]
    return bool(stems[0] and stems[1] and stems[0][1] == stems[1][1])


def unit_in(heading: str) -> str | None:
    """The unit of "Saw (min)", "Saw [h]", "saw_min" or a cell that says only "min"."""
    bracketed = re.search(r"[(\[](?:in )?([a-z]+)\.?[)\]]", heading.lower())
    word = bracketed[1] if bracketed else re.split(r"[ _/]", heading.lower().rstrip("."))[-1]
    # Outside brackets a single letter names the machine: "Line D".
    return UNITS.get(word) if bracketed or len(word) > 1 else None
