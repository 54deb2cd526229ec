"""Writes tables to a workbook that reads well on a screen and prints well on paper."""

import math
import re
import textwrap
from collections.abc import Container, Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from rich.cells import cell_len

from dabo_dist.wording import one_line

_WIDEST_COLUMN = 30
_PORTRAIT_WIDTH = 95  # In letters, as are the widths of columns.
_SMALLEST_PRINT = 0.75  # A table that would shrink more is printed in landscape.
_SUMMARY_WIDTHS = (22, 22, 51)
_LINE_HEIGHT = 15
_MOST_LINES = 12
_LATE_LOOK = {"bold": True, "bg_color": "#fde0dd"}  # Bold shows on a printer without colour too.
_HEADING_LOOK = {"bold": True, "bg_color": "#e7e9ec", "text_wrap": True}
_FIRST_LOOK = {"top": 2}
_ROW_LOOK = {"bottom": 1, "bottom_color": "#c8c8c8", "valign": "top"}


class Cell(NamedTuple):
    value: str | float | datetime
    number_format: str = "General"


class Column(NamedTuple):
    heading: str
    cells: list[Cell]


def plain(value: str | float | datetime) -> Cell:
    if isinstance(value, datetime):
        if value.year <= 1900:  # A spreadsheet has no such dates.
            return Cell(str(value), "@")
        return Cell(value, "yyyy-mm-dd" if value.time() == time() else "yyyy-mm-dd hh:mm")
    if isinstance(value, str) or not abs(value) < 1e15:  # It keeps 15 digits of a number.
        return Cell(str(value), "@")
    return Cell(value, "0" if isinstance(value, int) else "General")


def _width(cell: Cell) -> int:
    if isinstance(cell.value, str):
        return cell_len(cell.value)
    if cell.number_format in ("General", "0"):
        return len(str(cell.value))
    return len(cell.number_format)


def _line_count(text: str, width: int) -> int:
    text = text[: _MOST_LINES * width]
    wrapped = sum(len(textwrap.wrap(line, max(1, width))) for line in text.splitlines())
    return min(_MOST_LINES, max(1, wrapped, math.ceil(cell_len(text) / max(1, width))))


class Printer:
    def __init__(self, book: Any, name: str, footer: str) -> None:
        self._book, self._name, self._footer = book, name, footer
        self._formats: dict[tuple[Any, ...], Any] = {}

    def table(
        self,
        name: str,
        title: str,
        columns: Sequence[Column],
        late_rows: Container[int] = (),
        first_rows: Container[int] = (),
    ) -> None:
        """Rows count from 1. Each of `first_rows` opens a group, under a line."""
        sheet, widths = self._sheet(name, title), []
        lines: dict[int, int] = {}  # Not every program makes a row as high as its wrapped text.
        for at, (heading, cells) in enumerate(columns):
            is_text = any(isinstance(cell.value, str) and cell.value for cell in cells)
            side = {"align": "left", "indent": 1} if is_text else {"align": "right"}
            # A heading wraps before its unit.
            widest_part = max(map(cell_len, re.split(r" (?=\()", heading)))
            width = min(_WIDEST_COLUMN, max(widest_part, *map(_width, set(cells))))
            widths.append(width + 3)
            sheet.set_column(at, at, widths[-1])
            look = _ROW_LOOK | side | {"text_wrap": width == _WIDEST_COLUMN}
            self._write(sheet, 0, at, plain(heading), look | _HEADING_LOOK)
            # The spare line is for the filter's buttons.
            lines[0] = max(lines.get(0, 0), 1 + _line_count(heading, width))
            for row, cell in enumerate(cells, 1):
                late = _LATE_LOOK if row in late_rows else {}
                first = _FIRST_LOOK if row in first_rows else {}
                self._write(sheet, row, at, cell, look | late | first)
                if look["text_wrap"]:
                    lines[row] = max(lines.get(row, 0), _line_count(str(cell.value), width))
        for row, count in lines.items():
            sheet.set_row(row, _LINE_HEIGHT * count)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
        sheet.repeat_rows(0)
        if sum(widths) * _SMALLEST_PRINT > _PORTRAIT_WIDTH:
            sheet.set_landscape()

    def summary(self, rows: list[tuple[str, Cell, str]], notes: list[str]) -> None:
        sheet = self._sheet("Summary", "summary")
        for at, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(at, at, width)
        self._write(sheet, 0, 0, plain(self._name), {"bold": True, "font_size": 14})
        for row, (label, value, remark) in enumerate(rows, 2):
            if not label:
                continue
            self._write(sheet, row, 0, plain(label), _ROW_LOOK | {"bold": True})
            self._write(sheet, row, 1, value, _ROW_LOOK | {"align": "right"})
            self._write(sheet, row, 2, plain(remark), _ROW_LOOK | {"align": "left", "indent": 1})
        for row, note in enumerate(notes, len(rows) + 3):
            sheet.merge_range(row, 0, row, 2, "")
            sheet.set_row(row, _LINE_HEIGHT * _line_count(note, _PORTRAIT_WIDTH))
            self._write(sheet, row, 0, plain(note), {"text_wrap": True, "valign": "top"})

    def _sheet(self, name: str, title: str) -> Any:
        """A sheet that prints one page wide, under its title and over its page number."""
        sheet = self._book.add_worksheet(name)
        heading = f"{one_line(self._name)[:50]}: {one_line(title)[:60]}".replace("&", "&&")
        sheet.set_header(f"&L&B&14 {heading}")
        sheet.set_footer(f"&L&8{self._footer}&R&8Page &P of &N")
        sheet.set_margins(0.5, 0.5, 0.85)
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, look: dict[str, Any]) -> None:
        key = (cell.number_format, *look.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(look | {"num_format": cell.number_format})
        if cell.value == "":
            write = sheet.write_blank
        elif isinstance(cell.value, str):
            write = sheet.write_string  # Never `write`, which takes "=1" for a formula.
        else:
            write = sheet.write_datetime if isinstance(cell.value, datetime) else sheet.write_number
        write(row, column, cell.value, self._formats[key])
