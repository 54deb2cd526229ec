"""What the options say of a table. They fill its reading first, so they always win."""

from dataclasses import replace

from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.building.routing import paired_by_name
from dabo_dist.formats.sheets.column_choice import choose_column, choose_columns, items_of
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import TableReading
from dabo_dist.formats.sheets.where import conditions
from dabo_dist.formats.values.cells import as_label
from dabo_dist.formats.words.headings import Role

# The options that name a column, with the role that they give it.
NAMING_OPTIONS = {
    "due": Role.DUE,
    "release": Role.RELEASE,
    "weight": Role.WEIGHT,
    "quantity": Role.QUANTITY,
    "family": Role.DETAIL,
}


def skips_no_other(options: ReadOptions) -> bool:
    """A 0 in --skip says that every row that it does not list is a job."""
    return options.skip is not None and "0" in items_of(options.skip)


def given_layout(options: ReadOptions) -> TableReading:
    """What is known before the header is."""
    rows = "machines" if options.row_is_machine else None
    rows = options.layout if options.layout in ("jobs", "operations") else rows
    return TableReading(
        rows=rows,
        header=options.header,
        left_out={} if skips_no_other(options) else None,
        part=() if rows == "jobs" else None,
    )


def with_named_columns(sheet: Sheet, reading: TableReading) -> TableReading:
    for option in NAMING_OPTIONS:
        wanted = getattr(sheet.options, option)
        if wanted == "none":
            reading = reading.filled(**{option: ()})
        elif wanted is not None:
            at = choose_column(sheet.grid, sheet.outline.headings, wanted, option)
            reading = reading.filled(**{option: (at,)})
    return replace(reading, filters=tuple(each.column.at for each in conditions(sheet)))


def with_roles(sheet: Sheet, reading: TableReading) -> Sheet:
    """A column that was named has that role, whatever its heading."""
    named = ((getattr(reading, name), role) for name, role in NAMING_OPTIONS.items())
    return sheet.changed("role", {at: role for places, role in named for at in places or ()})


def with_chosen_columns(sheet: Sheet, reading: TableReading) -> TableReading:
    """Applies --columns, whose meaning depends on what a row is."""
    if sheet.options.columns is None:
        return reading
    if not reading.lists_operations:
        groups = choose_columns(sheet.grid, sheet.outline.headings, items_of(sheet.options.columns))
        machines = paired_by_name(list(map(sheet.pick, groups)))
        times = tuple(tuple(column.at for column in machine) for machine in machines)
        return replace(reading, times=times, machine=())
    (machine,) = sheet.pick(reading.machine)
    route, timed = route_and_times(sheet, machine)
    if route:
        labels = set(map(as_label, route))
        others = tuple(name for name in machine.distinct if as_label(name) not in labels)
        reading = replace(reading, route=tuple(route), off_route=others)
    return replace(reading, times=(tuple(timed),)) if timed else reading


def route_and_times(sheet: Sheet, machine: Column) -> tuple[list[str], list[int]]:
    """In a list of operations, --columns takes the machines in order, and columns of times."""
    items = items_of(sheet.options.columns or [])
    names = {as_label(name): name for name in reversed(machine.distinct)}
    route = list(dict.fromkeys(names[label] for label in map(as_label, items) if label in names))
    if len(route) > 1:
        items = [item for item in items if as_label(item) not in names]
    groups = choose_columns(sheet.grid, sheet.outline.headings, items) if items else []
    return route if len(route) > 1 else [], [at for group in groups for at in group]


def machine_column(sheet: Sheet, guessed: Column) -> Column:
    """The column of work centres whose names --columns lists, if the guessed one lacks them."""
    items = set(map(as_label, items_of(sheet.options.columns or [])))
    for column in [guessed, *filter(may_list_centres, sheet.columns)] if items else ():
        names = set(map(as_label, column.distinct))
        if len(names & items) > 1 and (column is guessed or names <= items):
            return column
    return guessed


def may_list_centres(column: Column) -> bool:
    """Whether it is headed as work centres are, or just "No." or "Code"."""
    is_bare_id = column.role is Role.ID and column.says.only("id") and not column.says.has("step")
    return is_bare_id or (column.says.has("station") and not column.says.says_time)
