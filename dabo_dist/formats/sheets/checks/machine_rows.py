"""Rows that hold what an option should: the numbers of machines, or the time that they are down."""

import re
from datetime import timedelta

from dabo_dist.formats.grids.grid import Row
from dabo_dist.formats.reading import Question, typed
from dabo_dist.formats.sheets.checks.jobs import parallel_option
from dabo_dist.formats.sheets.column_choice import spell_rows
from dabo_dist.formats.sheets.guesses.odd_rows import NO_JOB
from dabo_dist.formats.sheets.guesses.rows import possible_times, sure_totals
from dabo_dist.formats.sheets.guesses.totals import label_of
from dabo_dist.formats.sheets.sheet import Column, Sheet
from dabo_dist.formats.values.cells import rough_value
from dabo_dist.formats.values.dates import read_start
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.headings import read_heading
from dabo_dist.formats.words.vocabulary import SECONDS_IN

_MOST_OF_A_KIND = 10
CLOSED_EXAMPLE = '--closed "STEP=FROM..TO"'

_Numbers = dict[Column, float]


def says_down(text: str) -> bool:
    """As "Down until" and "Breakdown" do."""
    label = read_heading(shape(text))
    return label.has("down") and label.only("down", "station", "date", "capacity")


def rows_for_options(sheet: Sheet) -> dict[int, str]:
    """Those whose option is given, to be left out. It asks about the others."""
    timed, found = sheet.pick(possible_times(sheet)), {}
    labels = list(map(label_of, sheet.rows))
    suspects = {text for text in set(labels) if read_heading(shape(text)).has("down", "station")}
    for at in (at for at, text in enumerate(labels) if text in suspects):
        row, is_down = sheet.rows[at], says_down(labels[at])
        numbers = {c: value for c in timed if (value := rough_value(c.cells[at], c.mark))}
        is_count = counts_machines(labels[at], list(numbers.values()))
        if is_down or (is_count and not sheet.reading.lists_operations):
            if (sheet.options.closed if is_down else sheet.options.parallel) is None:
                raise _question(sheet, row, numbers, is_down)
            found[row.number] = NO_JOB
    return found


def counts_machines(text: str, counts: list[float]) -> bool:
    """A row "Machines, 1, 2, 1" counts them, where "Machine, 1, 2, 3" numbers them."""
    label = read_heading(text)
    if not label.only("station", "id", "quantity", "capacity"):
        return False
    is_plural = any(word.is_a("station") and word.text.endswith("s") for word in label.words)
    are_counts = is_plural or label.has("quantity", "capacity") or len(set(counts)) < len(counts)
    is_small = 1 < max(counts, default=0) <= _MOST_OF_A_KIND
    return are_counts and is_small and all(map(float.is_integer, counts))


def _question(sheet: Sheet, row: Row, numbers: _Numbers, is_down: bool) -> Question:
    skip, name = spell_rows(sheet.grid, [row.number], sheet.options), sheet.grid.describe_row(row)
    keep = spell_rows(sheet.grid, [0, *sure_totals(sheet)], sheet.options)
    if is_down:
        cause = f"{name} seems to say when machines are down, as {CLOSED_EXAMPLE} does"
        closed = "" if sheet.reading.lists_operations else _closed_from_start(sheet, row, numbers)
        answers = {f"{skip} {closed}": "if so"} if closed else {}
        answers[skip] = "to leave it out"
    else:
        cause = f"{name} seems to count parallel machines"
        several = parallel_option(
            {c.heading or str(n): numbers[c] for n, c in enumerate(numbers, 1)}
        )
        answers = {f"{skip} {several}": "if so", skip: "to plan with one machine of each"}
    return Question(cause, answers | {keep: "if it is a job"})


def _closed_from_start(sheet: Sheet, row: Row, lengths: _Numbers) -> str:
    """The options that close each machine for that long. A cell "12:00" may be a time of day."""
    start, flags = read_start(sheet.options.start, sheet.options.dates), []
    for column, length in lengths.items():
        if not column.heading or not re.fullmatch(r"[0-9.,]{1,6}", row.cells[column.at]):
            return ""
        span = f"0..{length:g}"
        if start and (unit := column.measure.unit or sheet.options.unit_name):
            end = start + timedelta(seconds=length * SECONDS_IN[unit])
            span = f"{start:%Y-%m-%d %H:%M}..{end:%Y-%m-%d %H:%M}"
        elif len({each.measure.unit for each in sheet.columns if each.is_numeric} - {None}) > 1:
            return ""
        flags.append(f"--closed {typed(f'{column.heading}={span}')}")
    return " ".join(flags)
