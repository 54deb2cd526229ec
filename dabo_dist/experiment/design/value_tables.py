"""Reads a CSV file of objective values: best-known ones, or those that a paper published."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import decode, read_bytes
from dabo_dist.problem import Flow, Objective

MAX_ROWS = 200_000
_HEADING_LINES = 50
_SYNONYMS = {"best_known": "value"}
_NO_VALUE = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"}
_PLAIN = re.compile(r"\+?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]{1,2})?")
_GROUPED = re.compile(
    r"([1-9][0-9]{0,2}([.,' \u2019])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?"
)
_ONE_MARK_THEN_THREE = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


@dataclass(frozen=True)
class ValueRow:
    place: str
    """Where it was written, for messages."""
    instance: str
    objective: Objective
    value: float | None
    """None where the table has no value."""
    algorithm: str = ""
    flow: Flow | None = None


def check_value(value: float, objective: Objective) -> float:
    if value == 0 and not objective.needs_due_dates:
        raise InputError(f"a {objective} must be greater than 0: leave out what is not known")
    if value and not 1e-18 <= value < 1e19:
        raise InputError(f"{value:g} is no value that a shop can have")
    return value


def read_values(path: Path, with_algorithm: bool, notes: list[str]) -> list[ValueRow]:
    """Columns are found by their headings, in any order. `flow` is optional."""
    needed = ["instance", "objective", *["algorithm"] * with_algorithm, "value"]
    try:
        text, guessed = decode(read_bytes(path))
        if text.count("\n") > MAX_ROWS:
            raise InputError(f"it is past the limit of {MAX_ROWS:,} lines")
        delimiter, heading_line, headings = _find_headings(text, needed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if guessed:
        notes.append(f"{path.name}: read as Windows-1252. If names look wrong, save it as UTF-8.")
    rows = []
    for line, cells in _lines(text, delimiter):
        if line <= heading_line or not any(cells) or _as_headings(cells) == headings:
            continue
        place = f"{path}, line {line}"
        try:
            rows.append(_row(place, _by_heading(cells, headings, needed), delimiter))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return rows


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [" ".join(cell.replace("\u200b", "").split()) for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None


def _as_headings(cells: list[str]) -> list[str]:
    words = [re.sub("[ -]", "_", cell.lower()) for cell in cells]
    return words if "value" in words else [_SYNONYMS.get(word, word) for word in words]


def _find_headings(text: str, needed: list[str]) -> tuple[str, int, list[str]]:
    """The delimiter, and the number and cells of the first line that has every needed heading."""
    top = "\n".join(text.split("\n", _HEADING_LINES)[:_HEADING_LINES])
    for delimiter in ",;\t|":
        for line, cells in _lines(top, delimiter):
            headings = _as_headings(cells)
            if set(needed) <= set(headings):
                if twice := [name for name in (*needed, "flow") if headings.count(name) > 1]:
                    raise InputError(f"two columns are headed {twice[0]}")
                return delimiter, line, headings
    raise InputError(f"it must be CSV with a line of the headings {', '.join(needed)}")


def _by_heading(cells: list[str], headings: list[str], needed: list[str]) -> dict[str, str]:
    last = max(column for column, heading in enumerate(headings) if heading)
    if any(cells[last + 1 :]):
        raise InputError("it has more cells than headings. Is there a comma in a name or a number?")
    row = dict(zip(headings, cells, strict=False))
    if lacking := [name for name in needed[:-1] if not row.get(name)]:
        raise InputError(f"it has no {lacking[0]}")
    return {name: row.get(name, "") for name in (*needed, "flow")}


def _row(place: str, cells: dict[str, str], delimiter: str) -> ValueRow:
    objective = Objective.parse(cells["objective"])
    value = None
    if cells["value"].lower() not in _NO_VALUE:
        value = check_value(_number(cells["value"], delimiter), objective)
    flow = Flow.parse(cells["flow"]) if cells["flow"] else None
    return ValueRow(place, cells["instance"], objective, value, cells.get("algorithm", ""), flow)


def _number(text: str, delimiter: str) -> float:
    if mark := _ONE_MARK_THEN_THREE.fullmatch(text):
        # Programs that separate cells with commas write decimal points.
        if mark[1] == "." and delimiter == ",":
            return float(text)
        whole, decimal = text.replace(mark[1], ""), text.replace(",", ".")
        raise InputError(f"{text} is ambiguous: write {whole}, or {decimal}0")
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if parts := _GROUPED.fullmatch(text):
        return float(f"{parts[1].replace(parts[2], '')}.{parts[3] or 0}")
    raise InputError(f"the value {text[:40]!r} is not a number of 0 or more")
