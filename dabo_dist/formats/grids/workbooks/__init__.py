"""Opens an .xlsx, .xls or .ods workbook, and picks the sheet to read."""

import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Grid
from dabo_dist.formats.grids.workbooks.page import Tab
from dabo_dist.formats.values.cells import parse

MAX_UNPACKED_BYTES = 100 * 2**20
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "the workbook is damaged, protected by a password, or no workbook at all"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


class Workbook:
    """Its methods give a sheet's cells, with notes on them."""

    def __init__(self, data: bytes) -> None:
        with _reading():
            self._tabs = _open(data)
        self.names = _quoted(self._tabs)

    def find(self, name: object) -> Tab | None:
        wanted = str(name).strip().casefold()
        tabs = sorted(self._tabs, key=lambda tab: tab.name != name)
        found = (
            tab for tab in tabs if isinstance(name, str) and tab.name.strip().casefold() == wanted
        )
        by_number = (tab for number, tab in enumerate(self._tabs, 1) if str(number) == wanted)
        return next(found, None) or next(by_number, None)

    def read(self, name: str | int) -> tuple[Grid, list[str]]:
        if tab := self.find(name):
            return _cells(tab)
        raise InputError(f"there is no sheet {name!r}: the sheets are {self.names}")

    def read_times(
        self, name: str | int | None, but: str | os.PathLike[str] | None
    ) -> tuple[Grid, list[str]]:
        """The named sheet, or else the only one with a table. `but` may name that of the setups."""
        tabs = [tab for tab in self._tabs if tab is not self.find(but) or but is None]
        if name is None:
            advice = "choose one with --sheet, and give a table of changeovers as --setups"
            tab, (grid, notes) = _only_table(tabs, advice)
        else:
            grid, notes = self.read(name)
            tab = self.find(name) or tabs[0]
        if others := [other for other in tabs if other is not tab]:
            notes.insert(0, f"read the sheet {tab.name!r}, not {_quoted(others)}")
        return grid, notes

    def read_only(self, name: str | None) -> tuple[Grid, list[str]]:
        """The named sheet, or else the only one with a table."""
        return self.read(name) if name else _only_table(self._tabs, "choose one as FILE#SHEET")[1]


def _open(data: bytes) -> list[Tab]:
    if data.startswith(_OLD_OFFICE):
        from dabo_dist.formats.grids.workbooks.xls import xls_tabs

        return xls_tabs(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
        )
    if "xl/workbook.xml" in archive.namelist():
        from dabo_dist.formats.grids.workbooks.xlsx import xlsx_tabs

        return xlsx_tabs(data, archive)
    if "content.xml" in archive.namelist():
        from dabo_dist.formats.grids.workbooks.ods import ods_tabs

        return ods_tabs(archive.open("content.xml").read(MAX_UNPACKED_BYTES))
    raise InputError("this is not an .xlsx or .ods workbook: save it as one, or as CSV")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise InputError(f"{_DAMAGED} ({str(error)[:200] or type(error).__name__})") from None


def _cells(tab: Tab) -> tuple[Grid, list[str]]:
    with _reading():
        return tab.load().to_grid()


def _quoted(tabs: list[Tab]) -> str:
    return ", ".join(repr(tab.name) for tab in tabs)


def _only_table(tabs: list[Tab], advice: str) -> tuple[Tab, tuple[Grid, list[str]]]:
    cells = {tab: _cells(tab) for tab in tabs if tab.visible}
    found = [tab for tab, (grid, _) in cells.items() if _holds_table(grid)]
    found = found or [tab for tab, (grid, _) in cells.items() if grid.rows]
    if not found:
        raise InputError("the workbook is empty")
    if len(found) > 1:
        raise InputError(f"several sheets could hold the times ({_quoted(found)}): {advice}")
    return found[0], cells[found[0]]


def _holds_table(grid: Grid) -> bool:
    """Rows with several numbers; or a list of operations, with one number and repeated names."""
    rows = [row.cells for row in grid.rows[:2000]]
    counts = [sum(bool(parse(cell)) or cell.startswith("=") for cell in row) for row in rows]
    numbered = [row for row, count in zip(rows, counts, strict=True) if count]
    repeating = sum(1 < len(set(each)) <= len(each) / 2 for each in zip(*numbered, strict=True))
    return sum(count >= 2 for count in counts) >= 2 or (repeating >= 2 and len(grid.columns) > 2)
