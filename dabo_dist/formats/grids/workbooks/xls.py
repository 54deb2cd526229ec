"""Reads the .xls workbooks of Excel 97 to 2003."""

import io
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd
import xlrd.compdoc

from dabo_dist.formats.grids.workbooks.page import Merge, Page, Tab, cell_text

_LONGEST_DURATION_DAYS = 3660  # A larger number in a format of time is a date.


def xls_tabs(data: bytes) -> list[Tab]:
    _check_chains(data)
    # Ragged rows keep one far cell from costing its whole rectangle.
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return [Tab(s.name, s.visibility == 0, partial(_page, book, s)) for s in book.sheets()]


def _check_chains(data: bytes) -> None:
    """In a damaged file a chain of small sectors may be a ring, which xlrd would follow forever."""
    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    for stream in document.dirlist:
        if (
            stream.name.lower() in ("workbook", "book")
            and stream.tot_size < document.min_size_std_stream
        ):
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a ring")
                seen.add(sector)
                sector = document.SSAT[sector]


def _page(book: Any, sheet: Any) -> Page:
    page = Page()
    fonts = {at for at, font in enumerate(book.font_list) if font.struck_out}
    struck = {at for at, each in enumerate(book.xf_list) if each.font_index in fonts}
    for row in range(sheet.nrows):
        styles = enumerate(sheet.row(row) if struck else (), 1)
        page.struck |= {(row + 1, column) for column, cell in styles if cell.xf_index in struck}
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        page.rows[row + 1] = [
            _text(book, kind, value) if value != "" else "" for kind, value in cells
        ]
    page.merges = [Merge(top + 1, left + 1, end) for top, end, left, _ in sheet.merged_cells]
    page.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    page.hidden_columns = [range(at + 1, at + 2) for at, c in sheet.colinfo_map.items() if c.hidden]
    return page


def _text(book: Any, kind: int, value: Any) -> str:
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif kind == xlrd.XL_CELL_DATE and value < _LONGEST_DURATION_DAYS:
        value = timedelta(days=value)
    elif kind == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    return cell_text(value)
