"""Checks that the machines of a sheet are one line, in the order in which jobs visit them."""

import re
from itertools import pairwise

from dabo_dist.errors import InputError
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.formats.sheets.column_choice import (
    spell_columns,
    spell_items,
)
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.values.cells import shape
from dabo_dist.formats.words.vocabulary import words_of

Machine = list[Column]  # Its columns are added up.


def check_one_table(sheet: Sheet, timed: list[Column]) -> None:
    """A second table beside the first repeats its headings, from that of the jobs on."""
    first, headings = sheet.columns[0], sheet.headings
    for column in sheet.columns[timed[0].at + 1 : timed[-1].at]:
        if (
            first.heading
            and first not in timed
            and headings[column.at : column.at + 2] == headings[:2]
        ):
            left = columns_option(sheet, [[each] for each in timed if each.at < column.at])
            raise InputError(
                f"a second table starts at {sheet.name(column)}: move its jobs below the first, "
                f"or give {left} to read only the first"
            )


def check_not_parallel(sheet: Sheet, machines: list[Machine]) -> None:
    for column in (machine[-1] for machine in machines):
        for count, what in pairwise(words_of(column.heading)):
            if count.bracketed and count.text in set("23456789") and what.is_a("station"):
                raise InputError(
                    f"{sheet.name(column)} describes parallel machines, which are not supported: "
                    f"give {columns_option(sheet, machines)} to plan with one machine of each"
                )


def check_routes(sheet: Sheet, machines: list[Machine]) -> None:
    """A column of text may spell out each job's route, as in "Drill > Saw > Paint"."""
    places = {re.sub(r" ?[(\[].*", "", m[-1].heading).lower(): at for at, m in enumerate(machines)}
    for column in (each for each in sheet.columns if not each.is_numeric):
        stops = (re.split(r" ?(?:->|[-–>→,;/]) ?", cell.lower()) for cell in column.distinct[:1000])
        routes = [
            [places[s] for s in each]
            for each in stops
            if places.keys() >= set(each) - {""} and all(each)
        ]
        if all(route == sorted(route) for route in routes):
            continue
        longest = max(routes, key=len)
        if any(route != [at for at in longest if at in route] for route in routes):
            raise InputError(f"the routes in {sheet.name(column)} differ: {JOB_SHOP}")
        if sheet.options.columns is None:
            route = columns_option(sheet, [machines[at] for at in longest])
            raise InputError(
                f"{sheet.name(column)} has another route than the headings: give {route}"
            )


def columns_option(sheet: Sheet, machines: list[Machine]) -> str:
    groups = [[column.at for column in machine] for machine in machines]
    return f"--columns {spell_columns(sheet.grid, groups, sheet.headings)}"


def check_numbering(sheet: Sheet, names: list[str], how: str, machines: list[Machine]) -> None:
    """Numbered machines may be out of order by intent, or because a tool sorted them as text."""
    numbers = [int(number) for name in names for number in re.findall(r"[0-9]{1,9}", name)]
    if len(set(map(shape, names))) > 1 or len(numbers) != len(names) or numbers == sorted(numbers):
        return
    if names != sorted(names):
        sheet.notes.append(
            f"jobs visit the machines {how}, not by number (--columns reorders them)"
        )
        return
    order = sorted(range(len(names)), key=numbers.__getitem__)
    if machines:
        route = columns_option(sheet, [machines[at] for at in order])
    else:
        route = f"--columns {spell_items([names[at] for at in order])}"
    raise InputError(
        f"the machines are sorted as text ({', '.join(names[:3])}, ...): list them in the order "
        f"in which jobs visit them, as in {route}"
    )
