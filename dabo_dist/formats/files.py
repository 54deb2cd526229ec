"""Chooses the reader for a file, by what it holds."""

from dataclasses import replace
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import decode, read_bytes
from dabo_dist.formats.literature import read_literature
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.sheets.delimited import read_delimited
from dabo_dist.formats.sheets.table import read_table

_MAX_LINES = 200_000
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_file(path: Path, options: ReadOptions, base: Path | None = None) -> list[Reading]:
    """`base` is the folder in which a file of setups is looked for."""
    try:
        readings, notes = _read(read_bytes(path), path, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    rounding = "times have more decimals than fit, and are rounded to 1/{:,} of the unit"
    return [
        replace(
            each,
            notes=(
                *notes,
                *each.notes,
                *[rounding.format(each.instance.scale)] * each.instance.rounded,
            ),
            unit=options.unit,
            start=options.start_moment,
        )
        for each in readings
    ]


def _read(data: bytes, path: Path, options: ReadOptions) -> tuple[list[Reading], list[str]]:
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            "this is an old .xls workbook, or one with a password: save it as .xlsx or as CSV"
        )
    if data.startswith(_ZIP):
        from dabo_dist.formats.sheets.workbook import read_workbook

        grid, notes = read_workbook(data, options.sheet)
        return [read_table(grid, path.stem, options)], notes
    if options.sheet is not None:
        raise InputError("--sheet is for workbooks, and this is a text file")
    text, guessed = decode(data, options.encoding)
    # Spreadsheets pad an export with rows of bare separators.
    end = text.find("\n", len(text.rstrip(",;\t\n ")))
    text = text[: end + 1] if end >= 0 else text
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"the file is past the limit of {_MAX_LINES:,} lines")
    if readings := read_literature(text, path, options):
        return readings, []
    notes = ["read names as Windows-1252 (--encoding takes another code page)"] if guessed else []
    return [read_table(read_delimited(text), path.stem, options)], notes
