"""Asks about the columns that hold numbers, but may be no machines."""

import re
from collections import Counter
from statistics import median

from dabo_dist.formats.grids.grid import listed
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import main_column
from dabo_dist.formats.sheets.guesses.totals import adds_up, may_be_chance
from dabo_dist.formats.sheets.sheet import Column, Machine, Sheet
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.values.series import shape, steps_in
from dabo_dist.formats.words.headings import Role
from dabo_dist.formats.words.vocabulary import Word, words_of

_A_SUM = "is the sum of the other columns, like a total"


def ask_about_columns(sheet: Sheet, machines: list[Machine], free: list[Column]) -> None:
    """`free` are the columns that have no other role."""
    _ask_about_groups(sheet, machines)
    mains = list(map(main_column, machines))
    singles = (machine[0] for machine in machines if len(machine) == 1)
    doubts = {column: why for column in singles if (why := _doubt(sheet, column, mains))}
    if total := sum_column(sheet, mains):
        doubts.setdefault(total, _A_SUM)
    sure = [machine for machine in machines if machine[0] not in doubts]
    between = range(main_column(sure[0]).at, main_column(sure[-1]).at) if sure else ()
    for column in filter(_may_be_misnamed, free):
        if column.at in between:
            doubts[column] = "stands among the machines, but its heading is not a machine's"
    if doubts:
        raise _question(sheet, sorted(doubts, key=lambda column: column.at), doubts, sure)


def _may_be_misnamed(column: Column) -> bool:
    is_vague = bool(column.says.words) and not column.says.is_firm
    return is_vague and not column.role.may_be_time and column.is_complete


def _question(
    sheet: Sheet, columns: list[Column], why: dict[Column, str], sure: list[Machine]
) -> Question:
    them = "it" if len(columns) == 1 else "them"
    answers = {sheet.option(sure): f"without {them}"} if sure else {}
    if sure and all(column.role is Role.SETUP for column in columns):
        near = {c: next((m for m in sure if m[0].at > c.at), sure[-1]) for c in columns}
        added = [[*(c for c in columns if near[c] is machine), *machine] for machine in sure]
        runs = listed([machine[0].heading for machine in near.values()])
        answers[sheet.option(added)] = f"to add {them} to the time of {runs}"
    else:
        every = sorted([*sure, *([c] for c in columns)], key=lambda machine: machine[0].at)
        answers[sheet.option(every)] = f"with {them}"
    also = f"; also in doubt: {listed([*map(str, columns[1:])])}" * (len(columns) > 1)
    return Question(f"{columns[0]} {why[columns[0]]}{also}", answers)


def _ask_about_groups(sheet: Sheet, machines: list[Machine]) -> None:
    """Several columns for each machine, in words that we do not know: "s1, p1, s2, p2"."""
    columns = sorted((column for machine in machines for column in machine), key=lambda c: c.at)
    words = {c: [word for word in words_of(c.heading) if not word.bracketed] for c in columns}
    one_is_else = {column.role is Role.DOUBTFUL for column in columns} == {True, False}
    if len(machines) < 4 or one_is_else or min(map(len, words.values())) < 2:
        return
    ways = (_grouped(words, end) for end in (0, -1))
    found = [groups for groups in ways if 1 < len(groups) < len(machines)]
    # "Saw low, Saw high, Oven low, Oven high" groups both ways; a machine's columns are neighbours.
    if groups := min(found, key=lambda each: each[0][1].at - each[0][0].at, default=None):
        first, count = groups[0], "twos" if len(groups[0]) == 2 else "threes"
        sides = (sheet.option(zip(side)) for side in zip(*groups, strict=True))
        raise Question(
            f"the headings come in {count} ({first[0].heading}, {first[1].heading}, ...)",
            {sheet.option(groups): "to add them for one machine each"}
            | dict.fromkeys(sides, "if only those are times")
            | {sheet.option(machines): "if each is a machine"},
        )


def _grouped(words: dict[Column, list[Word]], end: int) -> list[Machine]:
    """The columns whose headings differ only in the word at that end, if all groups are alike."""
    parts = {each[end] for each in words.values()}
    groups: dict[tuple[str, ...], Machine] = {}
    for column, each in words.items():
        rest = each[1:] if end == 0 else each[:-1]
        groups.setdefault(tuple(word.text for word in rest), []).append(column)
    sizes = {size for g in groups.values() for size in (len(g), len({c.heading for c in g}))}
    numbering = all(word.text.isdigit() or word.text in ("a", "b", "c") for word in parts)
    named = all(word.is_a("machine") for word in parts)
    fits = sizes == {len(parts)} and len(parts) in (2, 3) and not (numbering or named)
    return list(groups.values()) if fits else []


def sum_column(sheet: Sheet, columns: list[Column]) -> Column | None:
    """The last or the first, if it is the sum of the others too often for chance."""
    if may_be_chance(len(columns) - 1, len(sheet.rows)) or not all(c.is_complete for c in columns):
        return None
    ends = (c for c in (columns[-1], columns[0]) if not sheet.is_in_series(c))
    return next((c for c in ends if _is_sum(c, [o for o in columns if o is not c])), None)


def _is_sum(column: Column, others: list[Column]) -> bool:
    rows = zip(*(other.numbers for other in others), strict=True)
    return any(column.numbers) and all(map(adds_up, column.numbers, rows))


def is_padded(column: Column) -> bool:
    return any(re.fullmatch(r"0[0-9]{2,}", cell) for cell in column.distinct)


def _has_unit(column: Column) -> bool:
    first = parse(column.distinct[0]) if column.distinct else None
    return bool(column.measure.unit or (first and (first.unit or first.clock)))


def _doubt(sheet: Sheet, column: Column, machines: list[Column]) -> str | None:
    if not column.heading and any(sheet.outline.headings):
        return "has numbers but no heading"
    if column.role in (Role.DOUBTFUL, Role.SETUP):
        return "may not be a machine, going by its heading"
    at = machines.index(column)
    for other in machines[max(0, at - 20) : at]:
        is_namesake = column.says.words and column.says.words == other.says.words
        if is_namesake and column.measure != other.measure:
            return f"may only repeat {other} in another unit"
    if len(machines) == 1 or (column.role is Role.MACHINE and re.search(r"\d", column.heading)):
        return None
    if (why := _like_an_id(column, machines)) or column not in machines[:2] + machines[-2:]:
        return why  # Other data stand before or after the machines.
    why = _unlike_times(column, machines)
    if why or column.role is Role.MACHINE:
        return why
    return _headed_unlike(column, machines) or _stands_apart(sheet, column, machines)


def _like_an_id(column: Column, machines: list[Column]) -> str | None:
    values, vouched = column.numbers, column.role is Role.MACHINE
    if not column.is_complete or not all(map(float.is_integer, values)):
        return None
    least_run = 5 if vouched else 3 if column is machines[0] else 4
    starts_at_one = column.at == 0 and not vouched and values[:2] in ([0, 1], [1, 2])
    if steps_in(column.numbers) == {1} and (len(values) >= least_run or starts_at_one):
        return "counts up in ones, like an id"
    if vouched:
        return None
    if len(values) >= 4 and sorted(values) == list(range(1, len(values) + 1)):
        return "holds each number once, like an id or a rank"
    return "has leading zeros, like an id" if is_padded(column) else None


def _unlike_times(column: Column, machines: list[Column]) -> str | None:
    others = [other for other in machines if other is not column and other.is_complete]
    units = {(each.measure, _has_unit(each)) for each in machines}
    has_own_unit = len(units) > 1 and _has_unit(column) and column.says.words
    if not column.is_complete or len(column.cells) < 2 or not others or has_own_unit:
        return None
    typical = median(value for other in others for value in other.numbers)
    vouched = column.role is Role.MACHINE
    if typical and min(column.numbers) > typical * (200 if vouched else 8):
        return "is far larger than the other columns, like an id, a quantity or a due date"
    return None if vouched else _pattern(column, others, typical)


def _pattern(column: Column, others: list[Column], typical: float) -> str | None:
    values, count, steps = column.numbers, len(column.numbers), steps_in(column.numbers)
    if _are_grades(column, others) and typical > 3 * max(values):
        return "has only a few small numbers, like a priority"
    too_long_for_chance = count >= (4 if len(steps) == 1 else 7)
    if min(steps) > 0 and too_long_for_chance:
        return "rises from row to row, like an id or a due date"
    if len(others) > 1 and _is_sum(column, others):
        return _A_SUM
    rows = zip(values, *(other.numbers for other in others), strict=True)
    if min(count, len(others)) >= 3 and all(any(rest) and x >= sum(rest) for x, *rest in rows):
        return "exceeds all other times of each job together, like a due date or a total"
    return None


def _are_grades(column: Column, others: list[Column]) -> bool:
    """Whether it repeats numbers up to 5, beside machines that are all known by name."""
    values, count = set(column.numbers), len(column.numbers)
    are_small = 1 in values and values <= {0, 1, 2, 3, 4, 5} and count > max(3, len(values))
    are_named = len(others) > 1 and all(other.role is Role.MACHINE for other in others)
    return are_small and are_named and not column.says.says_time


def _headed_unlike(column: Column, machines: list[Column]) -> str | None:
    """Among M1, M2 and M3, or beside "Saw (min)" and "Oven (min)", a "Size" is no machine."""
    if column.says.says_time and not column.says.words and any(c.says.words for c in machines):
        return "names no machine, unlike the headings beside it"
    most = max(2, len(machines) / 2)
    series, count = Counter(shape(other.heading) for other in machines).most_common(1)[0]
    unnumbered = "9" in series and count >= most and not re.search(r"\d", column.heading)
    if unnumbered or (not _has_unit(column) and sum(map(_has_unit, machines)) >= most):
        return "is not headed like the machines beside it"
    return None


def _stands_apart(sheet: Sheet, column: Column, machines: list[Column]) -> str | None:
    others = [other.at for other in machines if other is not column]
    together = len(others) > 1 and others[-1] - others[0] == len(others) - 1
    if not column.heading or not together:
        return None
    between = sheet.columns[column.at + 1 : others[0]] + sheet.columns[others[-1] + 1 : column.at]
    if any(each.is_numeric or each.role is not Role.UNKNOWN for each in between):
        return "stands apart from the machines, among other data"
    return None
