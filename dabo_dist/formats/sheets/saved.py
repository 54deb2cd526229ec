"""A table's reading with headings in place of places, so that it fits next week's file too."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row, listed
from dabo_dist.formats.saving import SavedTable, as_list
from dabo_dist.formats.sheets.building.times import measure_of
from dabo_dist.formats.sheets.given import skips_no_other
from dabo_dist.formats.sheets.outline import Lines, headings_at
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import ROLES, Columns, Pairs, TableReading
from dabo_dist.formats.values.cells import as_label, parse
from dabo_dist.formats.words.headings import measure_in, read_heading
from dabo_dist.formats.words.measures import Measure

CELL_MARK = " | "
_HIGHEST_HEADER = 100


def column_keys(sheet: Sheet) -> list[str]:
    """Each column's heading: "Setup#2" for the second of one name, and "#C" if it has none."""
    seen: Counter[str] = Counter()
    keys = []
    for column in sheet.columns:
        seen[label := as_label(column.heading)] += 1
        own = f"{column.heading}#{seen[label]}" if seen[label] > 1 else column.heading
        keys.append(own if column.heading else f"#{sheet.grid.column_label(column.at)}")
    return keys


def row_keys(row: Row, reading: TableReading) -> list[str]:
    """Its name as a job, or else its first cell unless that is a number; and all of its cells."""
    first = next(filter(None, row.cells))
    name = " ".join(row.cells[at] for at in reading.job or ()).strip()
    return [name or ("" if parse(first) else first), CELL_MARK.join(filter(None, row.cells))]


def saved_form(
    sheet: Sheet, reading: TableReading, skipped: list[Row], before: SavedTable | None
) -> SavedTable:
    """`skipped` are the rows of --skip. `before` names rows that this file may lack."""
    keys, uses = column_keys(sheet), reading.uses
    no_jobs = _keys_of_no_jobs(sheet, reading, skipped)

    def named(places: Columns | None) -> str | list[str]:
        names = [keys[at] for at in places or ()]
        return names[0] if len(names) == 1 else names

    def paired(pairs: Pairs | None) -> list[tuple[str, str]]:
        return [(keys[first], keys[second]) for first, second in pairs or ()]

    return SavedTable(
        rows=reading.rows or "jobs",
        header=bool(reading.header),
        times=list(map(named, reading.times or ())),
        route=list(reading.route or ()),
        off_route=list(reading.off_route),
        units={keys[column.at]: str(measure) for column, measure in _told(sheet, reading)},
        unit_columns=paired(reading.unit_columns),
        times_of_day=paired(reading.times_of_day),
        unused=[key for at, key in enumerate(keys) if at not in uses],
        no_jobs=list(dict.fromkeys(no_jobs + before.no_jobs if before else no_jobs)),
        other_rows_are_jobs=skips_no_other(sheet.options)
        or bool(before and before.other_rows_are_jobs),
        columns={name: named(getattr(reading, name)) for name in ROLES if getattr(reading, name)},
    )


def _told(sheet: Sheet, reading: TableReading) -> Iterator[tuple[Column, Measure]]:
    """The measures that a heading alone does not give."""
    for column in sheet.pick(reading.timed):
        measure = measure_of(column, reading)
        if measure not in (Measure(), read_heading(column.heading).measure):
            yield column, measure


def _keys_of_no_jobs(sheet: Sheet, reading: TableReading, skipped: list[Row]) -> list[str]:
    """A row that has no name of its own goes by its cells, unless it is a total."""
    why = reading.left_out or {}
    rows, found = [*skipped, *(row for row in sheet.outline.body if row.number in why)], []
    taken = {as_label(row_keys(row, reading)[0]) for row in sheet.rows if rows} | {""}
    for row in rows:
        keys = row_keys(row, reading)[: 1 if "total" in why.get(row.number, "") else 2]
        found += [key for key in keys if as_label(key) not in taken][:1]
    return found


def saved_header(saved: SavedTable, lines: Lines) -> int:
    """The number of the row that has the most of the saved headings."""
    if not saved.header:
        return 0
    wanted = set(map(as_label, saved.headings))

    def fit(at: int) -> tuple[int, int]:
        return len(wanted.intersection(map(as_label, headings_at(lines, at)[0]))), -at

    best = max(range(min(len(lines.rows), _HIGHEST_HEADER)), key=fit)
    if not fit(best)[0] and not all(key.startswith("#") for key in wanted):
        raise InputError(f"no row has the saved reading's headings: {listed(saved.headings)}")
    return lines.rows[best].number


def with_saved(sheet: Sheet, reading: TableReading, saved: SavedTable) -> TableReading:
    """With every field filled that the options left open, but for the rows."""
    places = {as_label(key): at for at, key in enumerate(column_keys(sheet))}

    def find(keys: str | Iterable[str]) -> Columns:
        if missing := [key for key in as_list(keys) if as_label(key) not in places]:
            raise InputError(
                f"the saved reading needs the column {missing[0]!r}, and the table has only "
                f"{listed(column_keys(sheet), 30)}: if it was renamed, rename it in the reading too"
            )
        return tuple(places[as_label(key)] for key in as_list(keys))

    def pairs(saved_pairs: list[tuple[str, str]]) -> Pairs:
        there = (pair for pair in saved_pairs if as_label(pair[0]) in places)
        return tuple((first, second) for first, second in map(find, there))

    open_roles = (name for name in ROLES if getattr(reading, name) is None)
    is_chosen = sheet.options.columns is not None and not reading.lists_operations
    units = {places.get(as_label(key), -1): measure_in(text) for key, text in saved.units.items()}
    return replace(reading, off_route=tuple(saved.off_route)).filled(
        **{name: find(saved.columns.get(name, [])) for name in open_roles},
        times=() if is_chosen else tuple(map(find, saved.times)),
        route=tuple(saved.route),
        measures=units,
        unit_columns=pairs(saved.unit_columns),
        times_of_day=pairs(saved.times_of_day),
    )


def saved_rows(sheet: Sheet, reading: TableReading, saved: SavedTable) -> dict[int, str]:
    names = set(map(as_label, saved.no_jobs))
    keys = ((row, map(as_label, row_keys(row, reading))) for row in sheet.rows if names)
    return {row.number: "in the saved reading" for row, own in keys if names.intersection(own)}
