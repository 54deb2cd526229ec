"""Reads one cell as a number or a duration, however it is spelled."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from dabo_dist.formats.words.headings import read_heading
from dabo_dist.formats.words.vocabulary import SECONDS_IN, unit_named
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.ticks import Time

_PLACEHOLDER = re.compile(
    r"[-–—?x./*]+|n[./]?a\.?|nan|null|none|nil|tb[acd]|skip|inf|#[a-z/0]+[!?]?|=.*", re.IGNORECASE
)
_DURATION = re.compile(
    r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?", re.ASCII
)
_TIDY = re.compile(r"[!#-~]++(?: [!#-~]++)*+")
_WITH_UNIT = re.compile(r"([\d.,' ]*\d) ?([^\W\d_]+)\.?,? ?")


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
    per: int | None = None

    def value(self, mark: str) -> Time:
        first, second = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return (second or 0) if first is None else first


def tidy(cell: str) -> str:
    """Without stray spaces, line breaks and invisible marks, and without Excel's `="007"`."""
    if cell.isalnum() or _TIDY.fullmatch(cell):
        return cell
    cell = unicodedata.normalize("NFC", cell)
    cell = " ".join(re.sub("[\u200b\u200e\u200f\u2060]", "", cell).split())
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


@lru_cache(maxsize=2**16, typed=True)
def parse(cell: str) -> Number | None:
    if len(cell) > 50 or not any(map(str.isdigit, cell)):
        return None
    if cell.isascii() and cell.isdigit():
        return Number(int(cell), int(cell))
    text = unicodedata.normalize("NFKC", cell) if "²" not in cell and "³" not in cell else ""
    text = text.replace("\u2019", "'").replace("−", "-").removeprefix("'")
    sign = 1
    if negative := re.fullmatch(r"[-–] ?(.+)|\((.+)\)", text):
        sign, text = -1, negative[1] or negative[2]
    if match := _DURATION.match(text):
        return _duration(match, text[match.end() :].strip(" ."), sign)
    stored = isinstance(cell, Stored)
    return _plain(text.removeprefix("+"), sign, stored) or _with_units(text, sign, stored)


def _duration(match: re.Match[str], unit: str, sign: int) -> Number | None:
    if unit and not unit_named(unit):
        return None
    days, hours, minutes, seconds = match.groups()
    value: Time = (int(days or 0) * 24 + int(hours)) * 60 + int(minutes)
    if seconds:
        value = value * 60 + Decimal(seconds.replace(",", "."))
    return Number(sign * value, sign * value, "h:mm:ss" if seconds else "h:mm", unit_named(unit))


def _plain(text: str, sign: int, stored: bool) -> Number | None:
    point = _spelled(_WITH_POINT, text, sign)
    comma = point if stored else _spelled(_WITH_COMMA, text, sign)
    return None if point is None and comma is None else Number(point, comma)


def _with_units(text: str, sign: int, stored: bool) -> Number | None:
    """Such as "12 min", "1h 30m", "1h30", "PT1H30M" and "2 min/pc", in the smallest unit named."""
    if re.fullmatch(r"PT[\dHMS.]+", text):
        text = text[2:].lower()
    text, slash, counted = text.partition("/")
    basis = read_heading(f"min/{counted}")
    per = basis.measure.per
    if slash and (per is None or basis.words or "/" in counted):
        return None
    if slash and (number := _plain(text, sign, stored)):
        return number._replace(per=per)
    parts = [(_plain(digits, sign, stored), unit) for digits, unit in _parts(text)]
    known = [number._replace(unit=unit, per=per) for number, unit in parts if number and unit]
    return _sum(known) if known and len(known) == len(parts) else None


def _parts(text: str) -> Iterator[tuple[str, str | None]]:
    """Each number with its unit. The 30 of "1h30" has the next smaller one."""
    unit = None
    while match := _WITH_UNIT.match(text):
        is_name = match[2] in "MDJ" and match.end(1) == match.start(2)  # "3M", "2D"
        unit, text = None if is_name else unit_named(match[2]), text[match.end() :]
        yield match[1], unit
    if text:
        smaller = {"hours": "minutes", "minutes": "seconds"}.get(unit or "")
        yield text, smaller if re.fullmatch(r"[0-5][0-9]", text) else None


def _sum(parts: list[Number]) -> Number | None:
    sizes = [SECONDS_IN[str(part.unit)] for part in parts]
    if len(parts) == 1:
        return parts[0]
    if sizes != sorted(set(sizes), reverse=True):
        return None
    pairs = zip(parts, sizes, strict=True)
    total = sum(part.value("point") * round(size / sizes[-1]) for part, size in pairs)
    return parts[-1]._replace(point=total, comma=total)


def _spelled(pattern: re.Pattern[str], text: str, sign: int) -> Time | None:
    match = pattern.fullmatch(text)
    if not match or not (match[1] or match[2]):
        return None
    whole = re.sub(r"\D", "", match[1])
    if not match[2] and not match[3]:
        return sign * int(whole)
    return Decimal(f"{'-' if sign < 0 else ''}{whole or 0}.{match[2] or 0}{match[3] or ''}")


@lru_cache(maxsize=2**16, typed=True)
def rough_value(cell: str, mark: str) -> float | None:
    number = parse(cell)
    return None if number is None else min(float(number.value(mark)), 1e300)


def likely_mark(cells: Iterable[str], delimiter: str | None) -> str:
    """The decimal mark that most cells need: good enough to spot totals and ids."""
    numbers = [number for cell in cells if (number := parse(cell))]
    lead = sum((number.comma is None) - (number.point is None) for number in numbers)
    return "comma" if lead < 0 or (lead == 0 and delimiter == ";") else "point"


@lru_cache(maxsize=2**12)
def is_placeholder(cell: str) -> bool:
    """Whether this stands where a time is lacking: "n/a", "-", "#REF!", a formula."""
    return is_dash(cell) or bool(_PLACEHOLDER.fullmatch(cell))


def is_dash(cell: str) -> bool:
    return bool(re.fullmatch("[-\u2010-\u2015−\uff0d\u30fc]{1,3}", cell))


def resembles_time(cell: str) -> bool:
    """Whether this is meant as a time, though we may not read it: "1h75", "~5", "5-6", "1:75"."""
    pattern = r"[~<>≈]?\d+([.,]\d+)? ?((h|m|min|s)\b.*|h\d.*|[?*]|-\d\d?|\+ ?\d+|(:\d+)+)?"
    return bool(re.fullmatch(pattern, cell))


@lru_cache(maxsize=2**16)
def as_label(cell: str) -> str:
    """What two spellings of one name share: "Saw" and "saw.", or "10" and an export's "10.0"."""
    text = unicodedata.normalize("NFKC", cell).casefold().strip(" .")
    return re.sub(r"^([0-9]+)[.,]0$", r"\1", text) or cell
