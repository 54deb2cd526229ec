"""How the times are counted: columns and captions that give units."""

import re
from itertools import takewhile

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.sheets.building.routing import setup_columns
from dabo_dist.formats.sheets.building.times import basis_of
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.words.captions import measure_of_times, unit_for, units_in
from dabo_dist.formats.words.headings import Role, read_heading
from dabo_dist.formats.words.measures import Measure

_BRACKETED = re.compile(r"[(\[](\d[^)\]]*[a-z].*|[a-z.]+)[)\]]")


def guess_unit_columns(sheet: Sheet) -> Proposal:
    """A column of "min" and "h" (or "per piece") is about the times just before it."""
    found: list[tuple[int, int]] = []
    for units in filter(_lists_units, sheet.columns):
        before = (c for c in sheet.columns[: units.at][::-1] if c.at not in {at for _, at in found})
        timed = list(takewhile(_may_take_unit, before))
        # After a quantity, "m" and "kg" are that one's units.
        if not timed and all(parse(f"1 {cell}") and cell != "m" for cell in units.distinct):
            timed = list(filter(_may_take_unit, sheet.columns))
        found += [(c.at, units.at) for c in [c for c in timed if c.says.is_plain_time] or timed]
    return Proposal(unit_columns=tuple(found))


def _lists_units(column: Column) -> bool:
    """Sizes such as S and M are none."""
    cells = column.distinct
    if not 0 < len(cells) < 9 or column.is_numeric:
        return False
    units = [cell for cell in cells if parse(f"1 {cell}")]
    if units:
        spelled_out = max(map(len, cells)) > 1 or cells == ["h"]
        return column.says.has("unit") or (units == cells and spelled_out)
    # "pcs" alone is the unit of a quantity.
    pers = {number and number.per for number in (parse(f"1/{basis_of(cell)}") for cell in cells)}
    said = column.says.has("per") or any(basis_of(cell) != cell for cell in cells)
    return None not in pers and (len(pers) > 1 or said)


def _may_take_unit(column: Column) -> bool:
    vague = column.role is Role.DETAIL and not column.says.is_firm
    is_free = column.at > 0 and column.is_numeric and not column.measure.unit
    numbering = column.says.lists_machines and not column.says.is_plain_time
    return (column.role.may_be_time or vague) and is_free and not numbering


def guess_part(sheet: Sheet) -> Proposal:
    """A column that says of each row whether it is a setup or a run."""
    for column in sheet.columns[1:]:
        parts = [read_heading(cell) for cell in column.distinct[:3]]
        setups = sum(part.has("setup", "prepare") for part in parts)
        if len(parts) == 2 and setups == 1 and all(part.is_plain_time for part in parts):
            return Proposal(part=(column.at,))
    return Proposal(part=())


def guess_measures(sheet: Sheet) -> Proposal:
    """Each column's own, filled up from what titles and footnotes say."""
    own, captions = _own_measures(sheet, sheet.timed)
    setups, units = setup_columns(sheet), {measure.unit for measure in own.values()}
    usual, notes = _usual_measure(captions, must_agree=units == {None}), []
    bare = {at for at in own if not own[at].unit}
    if units == {None, "minutes"} and bare <= setups and not (usual.unit or sheet.options.unit):
        usual = usual._replace(unit="minutes")
        notes.append("the setups state no unit, and are taken as minutes")
    _check_units_are_known(sheet, own)
    for at, measure in own.items():
        # A title's "minutes per piece" is not about setups, or about a column in hours.
        is_apart = at in setups or (usual.unit and measure.unit not in (None, usual.unit))
        own[at] = measure.or_else(Measure(usual.unit) if is_apart else usual)
    return Proposal(notes, measures=own)


def _own_measures(sheet: Sheet, timed: list[Column]) -> tuple[dict[int, Measure], list[str]]:
    """With what captions say of single machines; and the other captions."""
    own, others = {column.at: column.measure for column in timed}, []
    for number, row in enumerate(sheet.outline.captions):
        units = {c.at: unit_for(c.heading, row.text) for c in timed} if number < 20 else {}
        if any(units.values()) and len(units_in(row.text)) < 2:
            own = {at: own[at].or_else(Measure(units[at])) for at in own}
        else:
            others.append(row.text)
    return own, others


def _usual_measure(captions: list[str], must_agree: bool) -> Measure:
    said = {text: measure_of_times(text) for text in captions}
    units = {unit: text for text in said for unit in said[text][0]}
    if len(units) > 1 and must_agree:
        raise InputError(
            f"the sheet speaks of {' and '.join(units)} ({shorten([*units.values()][-1])}): "
            'write each unit into its heading, as in "Oven (h)"'
        )
    per = next((per for _, per in said.values() if per), None)
    return Measure(next(iter(units)) if len(units) == 1 else None, per)


def _check_units_are_known(sheet: Sheet, measures: dict[int, Measure]) -> None:
    """Beside "Saw (min)", the brackets of "Oven (0.1 h)" hold a unit too."""
    bracketed = [c for c in sheet.pick(measures) if _BRACKETED.search(c.heading)]
    bare = [column for column in bracketed if not measures[column.at].unit]
    for column in bare if bare != bracketed else ():
        if column.measure.per is None and not (column.is_setup or column.says.has("run")):
            raise InputError(f"{column} has an unknown unit: write (s), (min), (h) or (days)")
