"""Reads the .ods workbooks of LibreOffice.

Rows and cells carry a count of repeats, which can stand for billions of cells. So the file is read
as a stream, blanks are only counted, and the limits are checked before anything is repeated.
Calamine does not do that, reports no merged or hidden cells, and needs the usual prefixes.
A file may choose its own prefixes, so names count here without them.
"""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from xml.parsers import expat

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_CELLS, MAX_LINES, MAX_ROWS, TOO_BIG
from dabo_dist.formats.grids.workbooks.page import DAY_ZERO, Merge, Page, Tab, cell_text

MAX_FILLED_CELLS = 1_050_000  # The largest instance, with its names.

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CELLS = ("table-cell", "covered-table-cell")


def ods_tabs(content: bytes) -> list[Tab]:
    if content.count(b"office:value-type=") > MAX_FILLED_CELLS:  # Far quicker than parsing them.
        raise InputError(
            f"the .ods workbook is past the limit of {MAX_FILLED_CELLS:,} filled cells"
        )
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    parser.Parse(content, True)
    return reader.tabs


class _Reader:
    def __init__(self) -> None:
        self.tabs: list[Tab] = []
        self._page = Page()
        self._day_zero = DAY_ZERO
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._struck_styles: set[str] = set()
        self._row = self._column = self._row_repeats = self._cells = 0
        self._row_is_hidden = False
        self._open: list[str] = []  # The elements around the one being read.
        self._ignored_depth = 0  # Inside a comment or a drawing.
        self._cell: dict[str, str] | None = None  # The attributes of the one being read.
        self._parts: list[str] = []

    def start(self, name: str, given: dict[str, str]) -> None:
        tag, attributes = _local(name), dict(zip(map(_local, given), given.values(), strict=True))
        is_in_cell = bool(self._open) and self._open[-1] in _CELLS
        self._open.append(tag)
        if self._ignored_depth or tag in ("shapes", "frame") or (is_in_cell and tag != "p"):
            self._ignored_depth += 1
        elif tag in _CELLS:
            self._cell, self._parts = attributes, []
        elif tag in ("p", "s", "tab", "line-break"):
            self._parts.append(" ")
        elif tag in ("table", "table-row", "table-column"):
            self._start_part(tag, attributes)
        else:
            self._heed_setting(tag, attributes)

    def _start_part(self, tag: str, attributes: dict[str, str]) -> None:
        is_hidden = attributes.get("visibility", "visible") != "visible"
        if tag == "table-row":
            self._row, self._column, self._row_is_hidden = self._row + 1, 0, is_hidden
            self._row_repeats = _count(attributes, "rows-repeated")
        elif tag == "table-column":
            first = self._column + 1
            self._column += _count(attributes, "columns-repeated")
            if is_hidden:
                self._page.hidden_columns.append(range(first, self._column + 1))
        else:
            page = self._page = Page()
            self._row = self._column = 0
            visible = attributes.get("style-name") not in self._hidden_styles
            self.tabs.append(Tab(attributes.get("name", ""), visible, lambda: page))

    def _heed_setting(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "null-date" and "date-value" in attributes:
            self._day_zero = datetime.fromisoformat(attributes["date-value"])
        elif attributes.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif attributes.get("text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._cell is not None and not self._ignored_depth:
            self._parts.append(text)

    def end(self, _: str) -> None:
        tag = self._open.pop()
        if self._ignored_depth:
            self._ignored_depth -= 1
        elif tag in _CELLS:
            self._end_cell(self._cell or {}, is_covered=tag == _CELLS[1])
        elif tag == "table-row":
            self._end_row()

    def _end_cell(self, attributes: dict[str, str], is_covered: bool) -> None:
        first, self._cell = self._column + 1, None
        self._column += _count(attributes, "columns-repeated")
        if is_covered or not (text := _value(attributes, "".join(self._parts), self._day_zero)):
            return
        if self._column > MAX_LINES:
            raise InputError(TOO_BIG)
        for column in range(first, self._column + 1):
            self._page.put(self._row, column, text)
            if attributes.get("style-name") in self._struck_styles:
                self._page.struck.add((self._row, column))
        if (rows := _count(attributes, "rows-spanned")) > 1:
            self._page.merges.append(Merge(self._row, first, self._row + rows - 1))

    def _end_row(self) -> None:
        numbers = range(self._row, self._row + self._row_repeats)
        if cells := self._page.rows.get(self._row):
            self._cells += self._row_repeats * len(cells)
            if self._cells > 2 * MAX_CELLS or len(self._page.rows) + self._row_repeats > MAX_ROWS:
                raise InputError(TOO_BIG)
            self._page.rows.update((number, list(cells)) for number in numbers)
            self._page.hidden_rows.update(numbers if self._row_is_hidden else ())
        self._row = numbers[-1]


@lru_cache(maxsize=2**10)
def _local(name: str) -> str:
    """Without its prefix. LibreOffice marks an error in a second `value-type`, of its own."""
    return name if name == "calcext:value-type" else name.rpartition(":")[2]


def _count(attributes: dict[str, str], what: str) -> int:
    return max(1, int(attributes.get(f"number-{what}", 1)))


def _value(attributes: dict[str, str], shown: str, day_zero: datetime) -> str:
    kind = attributes.get("value-type")
    if "error" in (kind, attributes.get("calcext:value-type")):
        return shown.strip() if shown.strip().startswith("#") else "#N/A"
    if kind in ("float", "currency") and "value" in attributes:
        return cell_text(float(attributes["value"]))
    if kind == "date":
        return cell_text(datetime.fromisoformat(attributes["date-value"]), day_zero)
    if kind == "time" and (parts := _DURATION.fullmatch(attributes["time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        duration = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return cell_text(-duration if parts[1] else duration)
    if "formula" in attributes and not kind and not shown:
        return "=formula"
    return cell_text(shown.strip() or attributes.get("string-value", ""))
