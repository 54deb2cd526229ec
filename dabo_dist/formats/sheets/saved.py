"""A table's reading with headings in place of places, so that it fits next week's file too."""

from collections import Counter
from collections.abc import Iterable

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row, listed
from dabo_dist.formats.saving import SavedTable, as_list
from dabo_dist.formats.sheets.building.times import measure_of
from dabo_dist.formats.sheets.given import skips_no_other
from dabo_dist.formats.sheets.outline import Lines, headings_at
from dabo_dist.formats.sheets.sheet import Sheet
from dabo_dist.formats.sheets.table_reading import ROLES, Columns, Pairs, TableReading
from dabo_dist.formats.values.cells import as_label, parse
from dabo_dist.formats.words.headings import measure_in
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
    name = " ".join(row.cells[at] for at in reading.job).strip()
    return [name or ("" if parse(first) else first), CELL_MARK.join(filter(None, row.cells))]


def saved_form(sheet: Sheet, skipped: list[Row], before: SavedTable | None) -> SavedTable:
    """`skipped` are the rows of --skip. `before` names rows that this file may lack."""
    keys, reading, before = column_keys(sheet), sheet.reading, before or SavedTable([])

    def named(places: Columns) -> str | list[str]:
        return keys[places[0]] if len(places) == 1 else [keys[at] for at in places]

    # Only the measures that a heading alone does not give.
    measures = {c: measure_of(c, reading) for c in sheet.timed}
    return SavedTable(
        rows=reading.rows,
        header=bool(reading.header),
        times=list(map(named, reading.times)),
        route=list(reading.route),
        off_route=list(reading.off_route),
        units={
            keys[c.at]: str(m) for c, m in measures.items() if m not in (Measure(), c.says.measure)
        },
        unit_columns=[(keys[times], keys[units]) for times, units in reading.unit_columns],
        times_of_day=[(keys[dates], keys[times]) for dates, times in reading.times_of_day],
        unused=[keys[column.at] for column in sheet.free()],
        no_jobs=list(dict.fromkeys(_keys_of_no_jobs(sheet, skipped) + before.no_jobs)),
        other_rows_are_jobs=skips_no_other(sheet.options) or before.other_rows_are_jobs,
        columns={name: named(getattr(reading, name)) for name in ROLES if getattr(reading, name)},
    )


def _keys_of_no_jobs(sheet: Sheet, skipped: list[Row]) -> list[str]:
    """A row that has no name of its own goes by its cells, unless it is a total."""
    rows, reading, found = [*skipped, *sheet.no_jobs], sheet.reading, []
    taken = {as_label(row_keys(row, reading)[0]) for row in sheet.rows if rows} | {""}
    for row in rows:
        keys = row_keys(row, reading)[: 1 if "total" in reading.left_out.get(row.number, "") else 2]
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


def give_saved(sheet: Sheet, saved: SavedTable) -> None:
    """Fills every field that the options left open, but for the rows."""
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

    reading = sheet.reading
    reading.give(**{n: find(saved.columns.get(n, [])) for n in filter(reading.is_open, ROLES)})
    if sheet.options.columns is None or reading.lists_operations:
        reading.give(times=tuple(map(find, saved.times)))
    reading.give(
        route=tuple(saved.route),
        off_route=tuple(saved.off_route),
        measures={places.get(as_label(key), -1): measure_in(m) for key, m in saved.units.items()},
        unit_columns=pairs(saved.unit_columns),
        times_of_day=pairs(saved.times_of_day),
    )


def saved_rows(sheet: Sheet, saved: SavedTable) -> dict[int, str]:
    names = set(map(as_label, saved.no_jobs))
    keys = ((row, map(as_label, row_keys(row, sheet.reading))) for row in sheet.rows if names)
    return {row.number: "in the saved reading" for row, own in keys if names.intersection(own)}
