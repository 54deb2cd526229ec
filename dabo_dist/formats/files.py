"""Chooses the reader for a file, by what it holds, and applies the options that fit any file."""

import os
from dataclasses import replace
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.code_pages import guess_code_page
from dabo_dist.formats.decoding import decode, read_bytes
from dabo_dist.formats.grids.grid import Grid
from dabo_dist.formats.grids.text import read_grid
from dabo_dist.formats.grids.workbooks import Workbook, is_workbook
from dabo_dist.formats.literature import read_literature
from dabo_dist.formats.reading import Reading, ReadOptions, about, needs_unit
from dabo_dist.formats.saving import saved_in, with_saved_options
from dabo_dist.formats.setups import with_setups
from dabo_dist.formats.sheets.table import read_table
from dabo_dist.formats.shop_options import described
from dabo_dist.formats.values.dates import read_start

_STDIN = Path("stdin")
_MAX_LINES = 200_000
_MAX_SHEET_BYTES = 16 * 2**20
_CLOCK_UNITS = {"h:mm:ss": "seconds", "h:mm": "minutes"}


def read_file(
    path: Path | None, options: ReadOptions, base: Path | None = None, flow: str | None = None
) -> list[Reading]:
    """With no path, standard input. `base` is the folder of the files that options name."""
    options = with_saved_options(options, base)
    with about(path or "standard input"):
        if options.family is not None and options.setups is None:
            raise InputError("--family says how to look up setups: give --setups too")
        data, book = read_bytes(path), None
        if is_workbook(data):
            book = Workbook(_within_limit(data))
            grid, notes = book.read_times(options.sheet, but=options.setups)
            readings = [_table(grid, path or _STDIN, options)]
        else:
            readings, notes = _read_text(data, path or _STDIN, options)
        noted = (replace(each, notes=(*notes, *each.notes)) for each in readings)
        return [completed(each, options, base, book, flow) for each in noted]


def _read_text(data: bytes, path: Path, options: ReadOptions) -> tuple[list[Reading], list[str]]:
    """Text is a table if no layout of the literature accounts for it, whatever its suffix."""
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is a text file")
    text, notes = _text(data, options.encoding)
    is_table = options.layout in ("operations", "table")
    readings = None if is_table else read_literature(text, path.stem, options)
    if not readings:
        _within_limit(data)
        readings = [_table(read_grid(text), path, options)]
    if notes and (encoding := guess_code_page(data)[0]) != "utf-8":
        readings = [each.settling(encoding=encoding) for each in readings]
    return readings, notes


def _table(grid: Grid, path: Path, options: ReadOptions) -> Reading:
    """A saved reading then goes straight to the table, whose own key says what a row is."""
    reading = read_table(grid, path.stem, options)
    return reading.settling(layout="table", transpose=None) if reading.settled else reading


def completed(
    reading: Reading,
    options: ReadOptions,
    base: Path | None = None,
    book: Workbook | None = None,
    flow: str | None = None,
) -> Reading:
    """With the unit, the start, the setups, the flow and the options that describe the shop."""
    unit = reading.unit or _CLOCK_UNITS.get(reading.instance.clock or "") or options.unit_name
    start = read_start(options.start, options.dates)
    if start and not unit:
        raise needs_unit("--start counts in clock time")
    reading = replace(reading, unit=unit, start=start)
    if options.setups is not None:
        source = os.fspath(options.setups)
        with about(f"the setups in {source}"):
            grid, notes = _setups_grid(source, options, base, book)
            reading = with_setups(reading, grid, source, options)
        reading = reading.noting(*(f"{source}: {note}" for note in notes))
    if reading.instance.rounded:
        scale = f"1/{reading.instance.scale:,} of the unit"
        reading = reading.noting(f"times have more decimals than fit, and are rounded to {scale}")
    if saved := saved_in(options):
        reading, flow = replace(reading, notes=(*saved.notes, *reading.notes)), flow or saved.flow
    if flow is not None:
        reading = replace(reading, instance=reading.instance.with_flow(flow))
    return described(reading, options)


def _setups_grid(
    source: str, options: ReadOptions, base: Path | None, book: Workbook | None
) -> tuple[Grid, list[str]]:
    """From a sheet of the instance's workbook, a file, or "FILE#SHEET"."""
    if book and book.find(source):
        return book.read(source)
    path, sheet = (base or Path()) / os.path.expanduser(source), None
    if not os.path.exists(path) and "#" in path.name:
        name, _, sheet = path.name.rpartition("#")
        path = path.with_name(name or "#")
    if book and not os.path.exists(path):
        raise InputError(f"there is no such file or sheet; the sheets are {book.names}")
    data = _within_limit(read_bytes(path))
    if is_workbook(data):
        return Workbook(data).read_only(sheet)
    text, notes = _text(data, options.encoding)
    return read_grid(text), notes


def _text(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    text, guess = decode(data, encoding)
    # Spreadsheets pad an export with rows of bare separators.
    end = text.find("\n", len(text.rstrip(",;\t\n ")))
    text = text[: end + 1] if end >= 0 else text
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"the file is past the limit of {_MAX_LINES:,} lines")
    if text.lstrip()[:200].lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
        raise InputError(
            "this is a web page or XML, whatever its name: open it in a spreadsheet, and save it "
            "as .xlsx or as CSV"
        )
    return text, [guess] if guess else []


def _within_limit(data: bytes) -> bytes:
    if len(data) > _MAX_SHEET_BYTES:
        raise InputError(f"the sheet is past the limit of {_MAX_SHEET_BYTES // 2**20} MB")
    return data
