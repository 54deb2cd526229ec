"""Makes machines of the columns of a sheet that has a row for each job."""

import re
from collections import Counter
from functools import partial
from itertools import takewhile

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import JOB_SHOP
from dabo_dist.formats.sheets.column_choice import (
    choose_columns,
    items_of,
)
from dabo_dist.formats.sheets.sheet import Column, Routing, Sheet
from dabo_dist.formats.sheets.structure.columns import doubts_about, time_columns
from dabo_dist.formats.sheets.structure.operations import job_names
from dabo_dist.formats.sheets.structure.route import (
    Machine,
    check_not_parallel,
    check_numbering,
    check_one_table,
    check_routes,
    columns_option,
)
from dabo_dist.formats.values.cells import parse, shape
from dabo_dist.formats.words.headings import Role
from dabo_dist.formats.words.vocabulary import words_of

_PARTS = ("setup", "prepare", "run")


def find_routing(sheet: Sheet) -> Routing:
    chosen = sheet.options.columns is not None
    names: list[str] = []
    if sheet.options.columns is not None:
        groups = choose_columns(sheet.grid, sheet.headings, items_of(sheet.options.columns))
        machines = _paired_by_name([[sheet.columns[at] for at in group] for group in groups])
    else:
        columns, names = _without_routes(sheet, time_columns(sheet))
        check_one_table(sheet, columns)
        machines = _paired_by_place(_paired_by_name([[column] for column in columns]))
        _ask_about_doubts(sheet, machines)
        _note_strangers(sheet, machines)
    names = names or _machine_names(machines)
    if not chosen:
        check_numbering(sheet, names, "from left to right", machines)
        check_not_parallel(sheet, machines)
    check_routes(sheet, machines)
    for number, machine in enumerate(machines, 1):
        for column in machine:
            is_part = column.is_setup and len(machine) > 1
            sheet.uses[column.at] = f"{'setup' if is_part else 'machine'} {number}"
    if sums := [" + ".join(map(sheet.name, machine)) for machine in machines if len(machine) > 1]:
        sheet.notes.append(f"added up, for one machine each: {'; '.join(sums)}")
    jobs, named = _jobs(sheet)
    timed = [column for machine in machines for column in machine]
    of_column = [number for number, machine in enumerate(machines) for _ in machine]
    return Routing(jobs, named, names, timed, machine_of_column=of_column)


def _station(column: Column) -> tuple[str, ...]:
    """What "Saw setup" and "Saw run" share, or "Setup 1" and "M1"."""
    words = (word for word in column.says.words if not word.is_a(*_PARTS, "station", "step"))
    return tuple(word.text for word in words if word.text not in ("m", "p", "t"))


def _paired_by_name(machines: list[Machine]) -> list[Machine]:
    singles = [machine[0] for machine in machines if len(machine) == 1 and _station(machine[0])]
    runs: dict[tuple[str, ...], list[Column]] = {}
    for column in singles:
        if not column.is_setup:
            runs.setdefault(_station(column), []).append(column)
    pairs = {
        c: runs[_station(c)][0]
        for c in singles
        if c.is_setup and len(runs.get(_station(c), [])) == 1
    }
    if len(pairs) == 1:
        # One "Paint prep" beside "Paint" is a station of its own.
        pairs = {c: run for c, run in pairs.items() if c.role is Role.SETUP or run.says.has("run")}
    return [
        sorted(
            [*machine, *(c for c, run in pairs.items() if run is machine[0])], key=lambda c: c.at
        )
        for machine in machines
        if not (len(machine) == 1 and machine[0] in pairs)
    ]


def _paired_by_place(machines: list[Machine]) -> list[Machine]:
    """Every other column is headed just "Setup"."""
    bare = [
        len(m) == 1 and m[0].is_setup and not "".join(_station(m[0])).strip("0123456789")
        for m in machines
    ]
    half = len(machines) // 2
    if bare in ([True, False] * half, [False, True] * half) and half > 1:
        return [first + second for first, second in zip(machines[::2], machines[1::2], strict=True)]
    return machines


def _without_routes(sheet: Sheet, columns: list[Column]) -> tuple[list[Column], list[str]]:
    """The times and the machines' names, where "Machine 1, Time 1, Machine 2, ..." alternate."""
    naming, timed = columns[::2], columns[1::2]
    forms = [{shape(column.heading.lower()) for column in side} for side in (naming, timed)]
    if len(naming) != len(timed) or len(timed) < 2 or [*map(len, forms)] != [1, 1]:
        return columns, []
    first, second = naming[0].says, timed[0].says
    is_time = (second.says_time or forms[1] <= {"t9", "p9"}) and not second.has("machine", "setup")
    if not is_time or not first.has("station", "step", "machine") or first.says_time:
        return columns, []
    if varying := next((column for column in naming if len(column.distinct) != 1), None):
        raise InputError(f"the jobs visit different machines in {sheet.name(varying)}: {JOB_SHOP}")
    sheet.uses |= {column.at: "machine's name" for column in naming}
    return timed, [column.distinct[0] for column in naming]


def _note_strangers(sheet: Sheet, machines: list[Machine]) -> None:
    """On an unknown heading at either end of known machines, with values that look like times."""
    known = [machine for machine in machines if machine[-1].role is not Role.UNKNOWN]
    for machine in (machines[0], machines[-1]) if len(known) == len(machines) - 1 > 1 else ():
        if machine not in known:
            sheet.notes.append(
                f"took {sheet.name(machine[-1])} for a machine, though its heading is not a known "
                f"one ({columns_option(sheet, known)} leaves it out)"
            )


def _ask_about_doubts(sheet: Sheet, machines: list[Machine]) -> None:
    option = partial(columns_option, sheet)
    if groups := _in_groups(machines):
        first, count = groups[0], {2: "twos", 3: "threes"}.get(len(groups[0]), "groups")
        sides = (option([[column] for column in side]) for side in zip(*groups, strict=True))
        raise InputError(
            f"the headings come in {count} ({first[0].heading}, {first[1].heading}, ...): give "
            f"{option(groups)} to add them for one machine each, {' or '.join(sides)} "
            f"if only those are times, or {option(machines)} if each is a machine"
        )
    doubts = doubts_about(sheet, machines)
    if not doubts:
        return
    column, why = next(iter(doubts.items()))
    sure = [machine for machine in machines if machine[0] not in doubts]
    them = "it" if len(doubts) == 1 else "them"
    choices = [f"{option(sure)} without {them}"] if sure else []
    if sure and all(each.role is Role.SETUP for each in doubts):
        near = {c: next((m for m in sure if m[0].at > c.at), sure[-1]) for c in doubts}
        added = [[*(c for c in doubts if near[c] is machine), *machine] for machine in sure]
        runs = listed([machine[0].heading for machine in near.values()])
        choices.append(f"{option(added)} to add {them} to the time of {runs}")
    else:
        every = sorted([*sure, *([each] for each in doubts)], key=lambda machine: machine[0].at)
        choices.append(f"{option(every)} with {them}")
    also = [sheet.name(each) for each in doubts if each is not column]
    raise InputError(
        f"{sheet.name(column)} {why}{'; also in doubt: ' + ', '.join(also[:8]) if also else ''}. "
        f"Say which are machines: {', or '.join(choices)}"
    )


def _in_groups(machines: list[Machine]) -> list[Machine] | None:
    """Several columns for each machine, in words that we do not know: "s1, p1, s2, p2"."""
    columns = sorted((column for machine in machines for column in machine), key=lambda c: c.at)
    words = [[word for word in words_of(c.heading) if not word.bracketed] for c in columns]
    found = []
    for end in (0, -1) if len(machines) > 3 and all(len(each) > 1 for each in words) else ():
        parts = {each[end] for each in words}
        groups: dict[tuple[str, ...], Machine] = {}
        for column, each in zip(columns, words, strict=True):
            rest = each[1:] if end == 0 else each[:-1]
            groups.setdefault(tuple(word.text for word in rest), []).append(column)
        numbering = all(word.text.isdigit() or word.text in ("a", "b", "c") for word in parts)
        sizes = {size for g in groups.values() for size in (len(g), len({c.heading for c in g}))}
        named = all(word.is_a("machine") for word in parts)
        one_is_else = {c.role is Role.DOUBTFUL for c in columns} == {True, False}
        is_new = 1 < len(groups) < len(machines) and len(parts) < 4
        if sizes == {len(parts)} and is_new and not (numbering or named or one_is_else):
            found.append(list(groups.values()))
    # "Saw low, Saw high, Oven low, Oven high" groups both ways; a machine's columns are neighbours.
    return min(found, key=lambda each: each[0][1].at - each[0][0].at, default=None)


def _machine_names(machines: list[Machine]) -> list[str]:
    """The headings; a number that heads two columns is a name that got lost."""
    names = list(map(_shared_heading, machines))
    counts = Counter(names)
    return [
        f"M{number}" if not name or (counts[name] > 1 and parse(name)) else name
        for number, name in enumerate(names, 1)
    ]


def _shared_heading(machine: Machine) -> str:
    headings = [re.sub(r" ?[(\[].*", "", column.heading) for column in machine]
    main = next((column for column in machine if not column.is_setup), machine[0])
    if len(machine) == 1 or (not main.says.has(*_PARTS) and not main.says.says_time):
        return main.heading
    first, *others = (re.split(r"[ _]", heading) for heading in headings)
    shared = " ".join(word for word in first if all(word in other for other in others))
    name = shared if len(first) > 1 else _common_start(*headings[:2])
    return name.strip(" -:") if _station(main) and not name.isdigit() else ""


def _common_start(first: str, second: str) -> str:
    same = takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False))
    return "".join(letter for letter, _ in same)


def _jobs(sheet: Sheet) -> tuple[list[list[int]], list[str] | None]:
    """Each job's rows, and the jobs' names."""
    rows = [[row] for row in range(len(sheet.rows))]
    if (parts := sheet.part_column) and parts.at:
        column = sheet.columns[0]
        named: dict[str, list[int]] = {}
        for row, name in enumerate(job_names([column])):
            named.setdefault(name, []).append(row)
        sheet.uses |= {column.at: "job", parts.at: "setup or run"}
        sheet.notes.append(f"added up each job's rows of {' and '.join(parts.distinct)}")
        return list(named.values()), list(named)
    column_of_names = _names_column([c for c in sheet.columns if c.at not in sheet.uses], sheet)
    if column_of_names is None:
        return rows, None
    sheet.uses[column_of_names.at] = "job"
    sheet.notes[:0] = _name_notes(sheet, column_of_names)
    return rows, [cell or str(n) for n, cell in enumerate(column_of_names.cells, 1)]


def _names_column(others: list[Column], sheet: Sheet) -> Column | None:
    """The column that best tells jobs apart: distinct values, headed as an id, and words."""

    def merit(column: Column) -> tuple[bool, ...]:
        distinct = len(column.distinct) == len(column.cells)
        return distinct, column.role is Role.ID, not column.is_complete

    never = (Role.DATE, Role.DUE, Role.RELEASE, Role.TOTAL)
    candidates = [
        column
        for column in others
        if 2 * sum(map(bool, column.cells)) >= len(column.cells)
        and (column.at == 0 or column.at not in sheet.named.values())
        and (
            column.role is Role.ID
            or (column.role not in never and not column.numbers and column.at < 3)
            or (column.at == 0 and column.role in (Role.UNKNOWN, Role.DOUBTFUL))
        )
    ]
    return max(candidates, key=merit, default=None)


def _name_notes(sheet: Sheet, names: Column) -> list[str]:
    notes = [f"job names are from {sheet.name(names)}"]
    if repeated := [name for name, count in Counter(names.cells).items() if name and count > 1]:
        notes.append(f"rows that share a name are separate jobs: {listed(repeated)}")
    if unnamed := names.cells.count(""):
        notes.append(f"rows with no name are jobs too, and go by their number: {unnamed}")
    # In "J1 (40 pcs)" and "Gear x40", the number is not what tells the jobs apart.
    parts = [
        re.fullmatch(r"(.+?) ?(?:[(\[:=] ?| [x×]?)\d[\d.,]*\D*", name) for name in names.distinct
    ]
    if len(parts) > 1 and len({part[1] for part in parts if part}) == len(parts):
        notes.append(f"the numbers in names such as {names.distinct[0]!r} are not used")
    return notes
