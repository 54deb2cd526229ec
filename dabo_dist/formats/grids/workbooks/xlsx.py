"""Reads .xlsx workbooks with calamine, after a scan for what it would not survive or tell us.

Calamine allocates a sheet's whole rectangle, so one far cell can ask for terabytes. It also gives
a formula that was never calculated as 0 or blank, an error as blank, and hidden rows as any other.
"""

import io
import posixpath
import zipfile
from datetime import datetime
from functools import partial
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import MAX_CELLS, TOO_BIG, column_number, letters
from dabo_dist.formats.grids.workbooks.page import Merge, Page, Tab, cell_text

_MAX_RECTANGLE = 5 * MAX_CELLS
_TRUE = ("1", "true")


def xlsx_tabs(data: bytes, archive: zipfile.ZipFile) -> list[Tab]:
    for member in archive.infolist():
        _check_declared_size(archive, member)
    root = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    paths = _sheet_paths(archive, root)
    # Libraries that cannot calculate store 0 for each formula, and set this flag.
    stale = any(each.get("fullCalcOnLoad") in _TRUE for each in root.iterfind("{*}calcPr"))
    from_1904 = any(each.get("date1904") in _TRUE for each in root.iterfind("{*}workbookPr"))
    # Excel counts a 29 February 1900, so its first two months start a day after other formats'.
    day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31)
    struck = _struck_styles(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Page:
        scanner = _Scanner(name, stale, struck)
        page = scanner.scan(archive.read(paths[name]))
        sheet = book.get_sheet_by_name(name)
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
            page.rows[number] = [cell_text(value, day_zero) for value in row]
        for (row_number, column), text in scanner.without_value.items():
            page.put(row_number, column, text)
        merged = sheet.merged_cell_ranges or []
        page.merges = [Merge(top + 1, left + 1, end + 1) for (top, left), (end, _) in merged]
        return page

    return [
        Tab(
            each.name,
            each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible,
            partial(load, each.name),
        )
        for each in book.sheets_metadata
    ]


def _sheet_paths(archive: zipfile.ZipFile, root: ElementTree.Element) -> dict[str | None, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        paths[sheet.get("name")] = posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
    return paths


def _struck_styles(archive: zipfile.ZipFile) -> set[str]:
    """The numbers of the styles whose font is struck out."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(each.get("val", "1") in _TRUE for each in font.iterfind("{*}strike"))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, each in formats if each.get("fontId") in fonts}


def _check_declared_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Reading to the declared end fails the checksum if the member is really longer."""
    with archive.open(member) as file:
        while file.read(2**20):
            pass


class _Scanner:
    def __init__(self, name: str, stale: bool, struck_styles: set[str]) -> None:
        self.name, self.stale, self.struck_styles = name, stale, struck_styles
        self.found = Page()
        self.without_value: dict[tuple[int, int], str] = {}
        self.row = self.column = self.last_row = self.last_column = 0
        self.kind = self.value = self.tag = ""
        self.has_formula = False

    def scan(self, xml: bytes) -> Page:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(xml, True)
        return self.found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag.rpartition(":")[2]
        hidden = attributes.get("hidden") in _TRUE
        if self.tag == "c":
            self._move_to(attributes.get("r", ""))
            self.kind, self.value, self.has_formula = attributes.get("t", "n"), "", False
            if attributes.get("s") in self.struck_styles:
                self.found.struck.add((self.row, self.column))
        elif self.tag == "f":
            self.has_formula = True
        elif self.tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            if hidden:
                self.found.hidden_rows.add(self.row)
        elif self.tag == "col" and hidden:
            first, last = int(attributes["min"]), int(attributes["max"])
            self.found.hidden_columns.append(range(first, last + 1))

    def _move_to(self, reference: str) -> None:
        name = reference.rstrip("0123456789")
        if not name:
            self.column += 1
            return
        self.row, self.column = int(reference[len(name) :]), column_number(name)

    def _text(self, text: str) -> None:
        if self.tag in ("v", "t"):
            self.value += text.strip()

    def _end(self, tag: str) -> None:
        self.tag = ""
        if tag.rpartition(":")[2] != "c" or not (self.value or self.has_formula):
            return
        self.last_row = max(self.last_row, self.row)
        self.last_column = max(self.last_column, self.column)
        if self.last_row * self.last_column > _MAX_RECTANGLE:
            corner = f"{letters(self.last_column)}{self.last_row}"
            raise InputError(f"{self.name!r} has cells as far as {corner}: {TOO_BIG}")
        uncalculated = not self.value or (self.stale and self.value == "0")
        if self.kind == "e":
            self.without_value[self.row, self.column] = self.value or "#N/A"
        elif self.has_formula and self.kind == "n" and uncalculated:
            self.without_value[self.row, self.column] = "=formula"
