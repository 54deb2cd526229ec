"""What the options say of a table. They fill its reading first, so they always win."""

from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.sheets.building.routing import paired_by_name
from dabo_dist.formats.sheets.column_choice import choose_column, choose_columns, items_of
from dabo_dist.formats.sheets.sheet import Column, Sheet, places_of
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
    return "0" in items_of(options.skip)


def given_layout(options: ReadOptions) -> TableReading:
    """What is known before the header is."""
    reading = TableReading()
    if options.layout == "operations":
        reading.give(rows="operations")
    elif options.layout == "jobs":
        reading.give(rows="jobs", part=())
    elif options.row_is_machine:
        reading.give(rows="machines")
    if options.header is not None:
        reading.give(header=options.header)
    if skips_no_other(options):
        reading.give(left_out={})
    return reading


def give_named_columns(sheet: Sheet) -> None:
    for option in NAMING_OPTIONS:
        wanted = getattr(sheet.options, option)
        if wanted == "none":
            sheet.reading.give(**{option: ()})
        elif wanted is not None:
            at = choose_column(sheet.grid, sheet.outline.headings, wanted, option)
            sheet.reading.give(**{option: (at,)})
    sheet.reading.give(filters=tuple(each.column.at for each in conditions(sheet)))


def with_roles(sheet: Sheet) -> Sheet:
    """A column that was named has that role, whatever its heading."""
    named = NAMING_OPTIONS.items()
    roles = {at: role for name, role in named for at in getattr(sheet.reading, name)}
    return sheet.changed("role", roles)


def give_chosen_columns(sheet: Sheet) -> None:
    """Applies --columns, whose meaning depends on what a row is."""
    if sheet.options.columns is None:
        return
    if not sheet.reading.lists_operations:
        groups = choose_columns(sheet.grid, sheet.outline.headings, items_of(sheet.options.columns))
        machines = paired_by_name(list(map(sheet.pick, groups)))
        sheet.reading.give(times=tuple(map(places_of, machines)), machine=())
        return
    route, timed = route_and_times(sheet, sheet.machine_column)
    if labels := set(map(as_label, route)):
        others = (name for name in sheet.machine_column.distinct if as_label(name) not in labels)
        sheet.reading.give(route=tuple(route), off_route=tuple(others))
    if timed:
        sheet.reading.give(times=(tuple(timed),))


def route_and_times(sheet: Sheet, machine: Column) -> tuple[list[str], list[int]]:
    """In a list of operations, --columns takes the machines in order, and columns of times."""
    items = items_of(sheet.options.columns)
    names = {as_label(name): name for name in reversed(machine.distinct)}
    route = list(dict.fromkeys(names[label] for label in map(as_label, items) if label in names))
    if len(route) > 1:
        items = [item for item in items if as_label(item) not in names]
    groups = choose_columns(sheet.grid, sheet.outline.headings, items) if items else []
    return route if len(route) > 1 else [], [at for group in groups for at in group]


def chosen_machine_column(sheet: Sheet, guessed: Column) -> Column:
    """The column of work centres whose names --columns lists, if the guessed one lacks them."""
    items = set(map(as_label, items_of(sheet.options.columns)))
    for column in [guessed, *filter(may_list_centres, sheet.columns)] if items else ():
        names = set(map(as_label, column.distinct))
        if len(names & items) > 1 and (column is guessed or names <= items):
            return column
    return guessed


def may_list_centres(column: Column) -> bool:
    """Whether it is headed as work centres are, or just "No." or "Code"."""
    is_bare_id = column.role is Role.ID and column.says.only("id") and not column.says.has("step")
    return is_bare_id or (column.says.has("station") and not column.says.says_time)
