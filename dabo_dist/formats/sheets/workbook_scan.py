"""Looks inside a workbook for what calamine would not survive, or would not tell us.

Calamine allocates a sheet's whole rectangle, so one far cell can ask for terabytes. It also gives
a formula that was never calculated as 0 or blank, an error as blank, and hidden rows as any other.
"""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.grid import MAX_CELLS, TOO_BIG, letters

MAX_UNPACKED_BYTES = 100 * 2**20
_MAX_RECTANGLE = 5 * MAX_CELLS


@dataclass
class SheetScan:
    last_row: int = 0
    last_column: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    without_value: dict[tuple[int, int], str] = field(default_factory=dict)

    def hides_column(self, number: int) -> bool:
        return any(number in span for span in self.hidden_columns)

    def check_extent(self, name: str) -> None:
        if self.last_row * self.last_column > _MAX_RECTANGLE:
            corner = f"{letters(self.last_column)}{self.last_row}"
            raise InputError(f"{name!r} has cells as far as {corner}: {TOO_BIG}")


def scan_workbook(data: bytes) -> dict[str, SheetScan]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
            )
        for member in archive.infolist():
            _check_declared_size(archive, member)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this is not an .xlsx workbook: save it as .xlsx or as CSV")
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        # Libraries that cannot calculate store 0 for each formula, and set this flag.
        stale = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            for settings in book.iterfind("{*}calcPr")
        )
        scans = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            path = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            scans[sheet.get("name", "")] = _SheetScanner(stale).scan(archive.read(path))
        return scans


def _check_declared_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Reading to the declared end fails the checksum if the member is really longer."""
    with archive.open(member) as file:
        while file.read(2**20):
            pass


class _SheetScanner:
    def __init__(self, stale: bool) -> None:
        self.stale = stale
        self.found = SheetScan()
        self.row = self.column = 0
        self.kind = self.value = self.tag = ""
        self.has_formula = False

    def scan(self, xml: bytes) -> SheetScan:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(xml, True)
        return self.found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag.rpartition(":")[2]
        hidden = attributes.get("hidden") in ("1", "true")
        if self.tag == "c":
            self._move_to(attributes.get("r", ""))
            self.kind, self.value, self.has_formula = attributes.get("t", "n"), "", False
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
        self.row, self.column = int(reference[len(name) :]), 0
        for letter in name.upper():
            self.column = self.column * 26 + ord(letter) - 64

    def _text(self, text: str) -> None:
        if self.tag in ("v", "t"):
            self.value += text.strip()

    def _end(self, tag: str) -> None:
        self.tag = ""
        if tag.rpartition(":")[2] != "c" or not (self.value or self.has_formula):
            return
        found = self.found
        found.last_row = max(found.last_row, self.row)
        found.last_column = max(found.last_column, self.column)
        uncalculated = not self.value or (self.stale and self.value == "0")
        if self.kind == "e":
            found.without_value[self.row, self.column] = self.value or "#N/A"
        elif self.has_formula and self.kind == "n" and uncalculated:
            found.without_value[self.row, self.column] = "=formula"
