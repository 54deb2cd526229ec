"""Leaves out the rows of a table that are no jobs, and asks about those that may not be."""

from collections import Counter
from collections.abc import Container, Iterator
from itertools import pairwise
from statistics import median

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row
from dabo_dist.formats.sheets.column_choice import spell_columns
from dabo_dist.formats.sheets.sheet import Routing, Sheet
from dabo_dist.formats.sheets.structure.totals import NOT_THE_SUM, Values, find_totals
from dabo_dist.formats.values.cells import in_one_series, parse, rough_value, shape
from dabo_dist.formats.words.headings import Heading, Role, read_heading

_EDGE = 4  # Rows about the machines stand among this many first or last rows.
_MOST_OF_A_KIND = 10
_NO_JOB = "about the machines, not a job"
_PLAIN_WORDS = ("station", "id", "quantity", "per", "date", "week", "measure", "run", "total")


def drop_odd_rows(sheet: Sheet, timed: list[int], row_is_job: bool) -> list[tuple[Row, str]]:
    """The rows left out, each with its reason. `timed` are the columns that may hold times."""
    totals = find_totals(sheet.rows, timed, sheet.columns[0].mark)
    doubts = {sheet.rows[at].number: why for at, why in totals.items() if why == NOT_THE_SUM}
    # With one total in the lower half, what follows it is hardly a further group of jobs.
    ends_jobs = 2 * min(totals, default=0) >= len(sheet.rows) and (
        [*totals.values()].count("a subtotal") < 2
    )
    end = sheet.rows[min(totals) if ends_jobs else -1].number
    left_out = _drop(sheet, {at: why for at, why in totals.items() if why != NOT_THE_SUM})
    found: dict[int, str] = {}
    if row_is_job and timed:
        table = _Table(sheet, timed)
        while no_jobs := _drop(sheet, table.no_jobs()):
            left_out, table = left_out + no_jobs, _Table(sheet, timed)
        found = table.doubts(end)
    else:
        labels = (read_heading(shape(row.cells[0])) for row in sheet.rows)
        left_out += _drop(sheet, {at: _NO_JOB for at, x in enumerate(labels) if _is_capacity(x)})
    found |= {at: doubts[row.number] for at, row in enumerate(sheet.rows) if row.number in doubts}
    _ask(sheet, found)
    return left_out


def ask_about_giants(sheet: Sheet, routing: Routing) -> None:
    """For a list of operations, in which a job is several rows."""
    times: list[Values] = [[0.0] * len(routing.machine_names) for _ in routing.jobs]
    for own, rows in zip(times, routing.jobs, strict=True):
        for row in rows:
            if routing.machine_of_row and (machine := routing.machine_of_row[row]) >= 0:
                own[machine] = sum(rough_value(c.cells[row], c.mark) or 0 for c in routing.timed)
    rows = [row for job in _giants(times) for row in routing.jobs[job]]
    _ask(sheet, dict.fromkeys(rows, "belongs to a job that dwarfs all others"))


def _giants(times: list[Values]) -> list[int]:
    sizes = [sum(filter(None, own)) for own in times]
    largest = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    return next((largest[:n] for n in (3, 2, 1) if _dwarf(times, largest[:n])), [])


def _dwarf(table: list[Values], rows: list[int]) -> bool:
    others = [times for at, times in enumerate(table) if at not in rows]
    if len(others) < 2 * len(rows):
        return False
    highest = [max(filter(None, column), default=0) for column in zip(*others, strict=True)]
    for at in rows:
        pairs = [(own, top) for own, top in zip(table[at], highest, strict=True) if own]
        factor = 3 if len(others) > 2 and len(pairs) > 1 else 6
        largest = max((own for own, _ in pairs), default=0)
        if not all(own > 1.5 * top for own, top in [*pairs, (largest, max(highest))]):
            return False
        if not sum(own for own, _ in pairs) > factor * sum(top for _, top in pairs) > 0:
            return False
    return True


def _is_capacity(label: Heading) -> bool:
    """As "Capacity", "Cost per hour" and "Hours per day" are, but not "Load cell"."""
    is_telling = label.has("capacity") or (label.measure.unit is not None and label.has("per"))
    return is_telling and label.only("capacity", *_PLAIN_WORDS)


def _drop(sheet: Sheet, reasons: dict[int, str]) -> list[tuple[Row, str]]:
    if len(reasons) == len(sheet.rows):
        return []
    left_out = [(sheet.rows[at], why) for at, why in reasons.items()]
    sheet.drop(set(reasons))
    return left_out


def _ask(sheet: Sheet, doubts: dict[int, str]) -> None:
    if not doubts:
        return
    rows = [sheet.rows[at] for at in sorted(doubts)]
    cause = f"{sheet.grid.describe_row(rows[0])} {doubts[min(doubts)]}"
    if sheet.options.skip is not None:
        sheet.notes.append(f"{cause}, and is read as a job")
        return
    labels = list(map(sheet.grid.row_label, rows))
    in_a_row = len(rows) > 2 and max(doubts) - min(doubts) == len(rows) - 1
    spelled = f"{labels[0]}-{labels[-1]}" if in_a_row else ",".join(labels)
    are = "it is no job" if len(rows) == 1 else "those are no jobs"
    raise InputError(f"{cause}: give --skip {spelled} if {are}, or --skip 0 if every row is a job")


class _Table:
    """The rows as names and rough times, for comparing each with the rest."""

    def __init__(self, sheet: Sheet, timed: list[int]) -> None:
        self.sheet, self.timed, count = sheet, timed, len(sheet.rows)
        texts = sorted({column.at for column in sheet.columns} - set(timed))
        self.labels = [next(filter(None, (r.cells[at] for at in texts)), "") for r in sheet.rows]
        self.is_named = 2 * self.labels.count("") < count
        mark = sheet.columns[0].mark
        self.times = [[rough_value(row.cells[at], mark) for at in timed] for row in sheet.rows]
        self.untimed = [not any(row.cells[at] for at in timed) for row in sheet.rows]
        self.edge = [at for at in range(count) if at < _EDGE or at >= count - _EDGE]

    def no_jobs(self) -> dict[int, str]:
        reasons = {}
        for at in filter(self._is_odd, self.edge):
            label = read_heading(self.labels[at])
            self._check_one_of_each(at, label)
            large = label.has("capacity") and _dwarf(self.times, [at])
            if large or _is_capacity(label) or self._numbers_machines(at, label):
                reasons[at] = _NO_JOB
        if self.sheet.options.blanks:
            empty = {at for at, untimed in enumerate(self.untimed) if untimed}
            reasons |= {at: "no times" for at in empty if self._is_odd(at, apart_from=empty)}
        return reasons

    def doubts(self, end: int) -> dict[int, str]:
        """`end` is the number of the row after which no more jobs are expected."""
        doubts = dict.fromkeys(self._second_table(), "starts to list the same names again")
        doubts |= dict.fromkeys(_giants(self.times), "dwarfs all other jobs")
        for at, row in enumerate(self.sheet.rows):
            if row.number > end and self._is_odd(at):
                doubts.setdefault(at, "stands below the total")
            elif _is_capacity(read_heading(shape(self.labels[at]))) and self._is_odd(at):
                doubts.setdefault(at, "seems to describe the machines")
        for at in filter(self._is_odd, self.edge):
            if why := next(self._signs(at), None):
                doubts.setdefault(at, why)
        return doubts

    def _is_odd(self, at: int, apart_from: Container[int] = ()) -> bool:
        """Whether its name is not one of a series such as J1, J2, J3."""
        near = range(len(self.labels))[max(0, at - 20) : at + 20]
        others = (self.labels[each] for each in near if each != at and each not in apart_from)
        return not any(in_one_series(self.labels[at], other) for other in others)

    def _check_one_of_each(self, at: int, label: Heading) -> None:
        """A row "Machines, 1, 2, 1" counts them, where "Machine, 1, 2, 3" numbers them."""
        counts = [count for count in self.times[at] if count]
        if not label.has("station") or not label.only("station", "id", "quantity", "capacity"):
            return
        are_counts = label.has("quantity", "capacity") or len(set(counts)) < len(counts)
        if are_counts and 1 < max(counts, default=0) <= _MOST_OF_A_KIND:
            grid, row = self.sheet.grid, self.sheet.rows[at]
            raise InputError(
                f"{grid.describe_row(row)} describes a shop with parallel machines, which is not "
                f"supported: give --skip {grid.row_label(row)} to plan with one machine of each"
            )

    def _numbers_machines(self, at: int, label: Heading) -> bool:
        """As a row "Machine no" does, or "Operation, 10, 20, 30"; but "Step" may be a product."""
        if not label.has("station", "step") or not label.only("step", *_PLAIN_WORDS):
            return False
        numbered = sorted((x, c) for x, c in zip(self.times[at], self.timed, strict=True) if x)
        route = [[column] for _, column in numbered]
        if label.has("station") or len({b[0] - a[0] for a, b in pairwise(numbered)}) > 1:
            return label.has("station", "id") or (at == 0 and route == sorted(route))
        if route != sorted(route) and self.sheet.options.columns is None:
            grid = self.sheet.grid
            raise InputError(
                f"{grid.describe_row(self.sheet.rows[at])} numbers the machines in another order "
                "than they stand: give the route, as in --columns "
                + spell_columns(grid, route, self.sheet.headings)
            )
        return len(route) > 1 and (at == 0 or len(route) > 2)

    def _signs(self, at: int) -> Iterator[str]:
        """Of a row that is about the machines, whatever its language."""
        label, rows = read_heading(self.labels[at]), self.sheet.rows
        if label.role is Role.SETUP or (label.words and label.only("prepare")):
            yield "seems to give each machine's setup time, which cannot be added from a row"
        others = [each for each in range(len(rows))[:50] if each != at]
        values = [value for value in self.times[at] if value is not None]
        rest = [value for each in others for value in self.times[each] if value]
        if len(others) < 2 or not values or not rest or not self.is_named or parse(self.labels[at]):
            return
        steps = {second - first for first, second in pairwise(values)}
        if label.has("capacity") and steps == {0}:
            yield "seems to describe the machines"
        if at in (0, len(rows) - 1) and len(values) > 2:
            tens = values[0] in (10, 100) and any(value % 5 for value in rest)
            if steps == {values[0]} and (tens or (values[0] == 1 and len(values) > 4)):
                yield "counts up evenly, like the numbers of operations"
            if 1 in values and max(values) <= min(4, *rest, median(rest) / 4):
                yield "has only small numbers, like counts of machines or workers"
            if steps == {0} and values[0] > max(rest):
                yield "has one large number throughout, like a capacity"
        if sum(not self._is_odd(each) for each in others) >= max(3, len(others) - 2):
            apart = at >= len(rows) - 2 and rows[at].number > rows[at - 1].number + 1
            alike = steps == {0} and (len(values) > 2 or values[0] not in rest)
            if apart or alike or min(values) > max(rest) or max(values) < min(rest):
                yield "is unlike the jobs, in its name and its numbers"

    def _second_table(self) -> range:
        """A block after a gap whose names all came before, such as costs below the times."""
        rows, seen = self.sheet.rows, Counter(self.labels)
        for at in range(2, len(rows) - 1):
            after_gap = rows[at].number > rows[at - 1].number + 1 or self.untimed[at - 1]
            if after_gap and self.labels[at] and self.labels[at] == self.labels[0]:
                if all(seen[label] > 1 for label in self.labels[at:]):
                    return range(at - self.untimed[at - 1], len(rows))
                break
        return range(0)
