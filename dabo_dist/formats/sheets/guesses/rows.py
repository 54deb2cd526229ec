"""Which rows are no jobs. Rows go by their number in the file."""

from collections.abc import Collection, Iterable, Mapping

from dabo_dist.formats.grids.grid import Row
from dabo_dist.formats.reading import Question
from dabo_dist.formats.sheets.building.routing import rows_by_job
from dabo_dist.formats.sheets.column_choice import spell_rows
from dabo_dist.formats.sheets.guesses.odd_rows import NO_JOB, OddRows, giants, is_capacity
from dabo_dist.formats.sheets.guesses.totals import DOUBTS, Values, find_totals, rough_times
from dabo_dist.formats.sheets.sheet import Sheet, places_of
from dabo_dist.formats.sheets.table_reading import Proposal
from dabo_dist.formats.values.series import shape
from dabo_dist.formats.words.headings import read_heading

Reasons = dict[int, str]


def possible_times(sheet: Sheet) -> list[int]:
    """The columns that hold times, or may until that is settled."""
    return _unclaimed_times(sheet) if sheet.reading.is_open("times") else sheet.reading.timed


def _unclaimed_times(sheet: Sheet) -> list[int]:
    free = [column for column in sheet.free() if column.role.may_be_time]
    if sheet.reading.lists_operations:
        return [column.at for column in free if column.is_numeric]
    headings = sheet.outline.headings
    names = {0} if any(headings) and not headings[0] else set()  # Below an empty corner.
    return sorted({*places_of(free)} & {*sheet.outline.numeric} - names)


def sure_totals(sheet: Sheet) -> Reasons:
    totals = find_totals(sheet, sorted(sheet.reading.timed + _unclaimed_times(sheet)))
    return _numbered(sheet, {at: why for at, why in totals.items() if why not in DOUBTS})


def guess_rows(sheet: Sheet, known: Reasons, unwanted: Collection[int]) -> Proposal:
    """Those besides the `known`. It asks about none of the `unwanted`, which --where leaves out."""
    timed, sheet = possible_times(sheet), sheet.without(known)
    if not sheet.rows:
        return Proposal(left_out=known)
    totals = _numbered(sheet, find_totals(sheet, timed))
    doubts = {number: why for number, why in totals.items() if why in DOUBTS}
    left_out = known | {number: totals[number] for number in totals.keys() - doubts}
    jobs = sheet.without(left_out)
    if sheet.reading.joins_rows or not timed:
        labels = ((row.number, read_heading(shape(row.cells[0]))) for row in jobs.rows)
        left_out |= _unless_all(jobs, {n: NO_JOB for n, label in labels if is_capacity(label)})
    else:
        odd = OddRows(jobs, timed)
        while found := _unless_all(jobs, _numbered(jobs, odd.no_jobs())):
            left_out, jobs = left_out | found, jobs.without(found)
            odd = OddRows(jobs, timed)
        doubts = _numbered(jobs, odd.doubts(_end_of_jobs(sheet, totals))) | doubts
    doubts = {n: doubts[n] for n in doubts.keys() - unwanted - left_out.keys()}
    return Proposal(_ask(sheet, doubts, left_out), left_out=left_out)


def ask_about_giants(sheet: Sheet) -> list[str]:
    """For a list of operations, in which a job is several rows."""
    machine, jobs = sheet.machine_column, list(rows_by_job(sheet).values())
    sums = [sum(filter(None, own), 0.0) for own in rough_times(sheet, sheet.reading.timed)]
    on_machines = [{machine.cells[row]: sums[row] for row in rows} for rows in jobs]
    times: list[Values] = [list(map(own.get, machine.distinct)) for own in on_machines]
    rows = [row for job in giants(times) for row in jobs[job]]
    doubts = _numbered(sheet, dict.fromkeys(rows, "belongs to a job that dwarfs all others"))
    return _ask(sheet, doubts, sheet.reading.left_out)


def _numbered(sheet: Sheet, by_index: Mapping[int, str]) -> Reasons:
    return {sheet.rows[at].number: why for at, why in by_index.items()}


def _unless_all(sheet: Sheet, reasons: Reasons) -> Reasons:
    return reasons if len(reasons) < len(sheet.rows) else {}


def _end_of_jobs(sheet: Sheet, totals: Reasons) -> int:
    """With one total in the lower half, what follows it is hardly a further group of jobs."""
    first = min(totals, default=0)
    is_low = first >= sheet.rows[min((len(sheet.rows) + 1) // 2, len(sheet.rows) - 1)].number
    return first if is_low and [*totals.values()].count("a subtotal") < 2 else sheet.rows[-1].number


def _ask(sheet: Sheet, doubts: Reasons, left_out: Iterable[int]) -> list[str]:
    """Whoever gives --skip has looked at the rows, and gets a note in place of the question."""
    if not doubts:
        return []
    first: Row = next(row for row in sheet.rows if row.number in doubts)
    cause = f"{sheet.grid.describe_row(first)} {doubts[first.number]}"
    if sheet.options.skip is not None:
        return [f"{cause}, and is read as a job"]
    are = "it is no job" if len(doubts) == 1 else "those are no jobs"
    kept = "every other row is a job" if left_out else "every row is a job"
    skip, keep = spell_rows(sheet.grid, doubts), spell_rows(sheet.grid, [0, *left_out])
    raise Question(cause, {skip: f"if {are}", keep: f"if {kept}"})
