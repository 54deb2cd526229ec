"""Reads the .ods workbooks of LibreOffice.

Rows and cells carry a count of repeats, which can stand for billions of cells. So the file is read
as a stream, blanks are only counted, and the limits are checked before anything is repeated.
"""

import re
from datetime import datetime, timedelta
from xml.parsers import expat

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_CELLS, MAX_LINES, MAX_ROWS, TOO_BIG
from dabo_dist.formats.grids.workbooks.page import Merge, Page, Tab, cell_text

MAX_FILLED_CELLS = 1_050_000  # The largest instance, with its names.

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CELLS = ("table:table-cell", "table:covered-table-cell")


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
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._row = self._column = self._row_repeats = self._cells = 0
        self._row_is_hidden = self._in_cell = False
        self._ignored_depth = 0  # Inside a comment or a drawing.
        self._attributes: dict[str, str] = {}
        self._parts: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._ignored_depth or tag.startswith(("office:annotation", "draw:")):
            self._ignored_depth += 1
        elif tag in _CELLS:
            self._attributes, self._parts, self._in_cell = attributes, [], True
        elif tag in ("text:p", "text:s", "text:tab", "text:line-break"):
            self._parts.append(" ")
        elif tag == "table:table-row":
            self._row, self._column = self._row + 1, 0
            self._row_repeats = _count(attributes, "rows-repeated")
            self._row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table-column":
            first = self._column + 1
            self._column += _count(attributes, "columns-repeated")
            if attributes.get("table:visibility", "visible") != "visible":
                self._page.hidden_columns.append(range(first, self._column + 1))
        elif tag == "table:table":
            page = self._page = Page()
            self._row = self._column = 0
            visible = attributes.get("table:style-name") not in self._hidden_styles
            self.tabs.append(Tab(attributes.get("table:name", ""), visible, lambda: page))
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_cell and not self._ignored_depth:
            self._parts.append(text)

    def end(self, tag: str) -> None:
        if self._ignored_depth:
            self._ignored_depth -= 1
        elif tag in _CELLS:
            self._end_cell(is_covered=tag == _CELLS[1])
        elif tag == "table:table-row":
            self._end_row()

    def _end_cell(self, is_covered: bool) -> None:
        first, self._in_cell = self._column + 1, False
        self._column += _count(self._attributes, "columns-repeated")
        if is_covered or not (text := _value(self._attributes, "".join(self._parts))):
            return
        if self._column > MAX_LINES:
            raise InputError(TOO_BIG)
        for column in range(first, self._column + 1):
            self._page.put(self._row, column, text)
        if (rows := _count(self._attributes, "rows-spanned")) > 1:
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


def _count(attributes: dict[str, str], what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}", 1)))


def _value(attributes: dict[str, str], shown: str) -> str:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return shown.strip() if shown.strip().startswith("#") else "#N/A"
    if kind in ("float", "currency") and "office:value" in attributes:
        return cell_text(float(attributes["office:value"]))
    if kind == "date":
        return cell_text(datetime.fromisoformat(attributes["office:date-value"]))
    if kind == "time" and (parts := _DURATION.fullmatch(attributes["office:time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        duration = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return cell_text(-duration if parts[1] else duration)
    if "table:formula" in attributes and not kind and not shown:
        return "=formula"
    return cell_text(shown.strip() or attributes.get("office:string-value", ""))
