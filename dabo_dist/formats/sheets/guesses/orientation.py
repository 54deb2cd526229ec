"""Whether a row is a job or a machine."""

import re

from dabo_dist.benchmarks import recognise
from dabo_dist.formats.grids.grid import Grid, shorten
from dabo_dist.formats.reading import Question, Reading, seems_turned
from dabo_dist.formats.sheets.outline import Outline
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.values.series import are_most
from dabo_dist.formats.words.captions import says_rows_are_machines
from dabo_dist.formats.words.headings import Role, names_machine, read_heading
from dabo_dist.problem import Instance

_JOB_DATA = (Role.DUE, Role.RELEASE, Role.WEIGHT, Role.QUANTITY)


def ask_if_turned(outline: Outline) -> None:
    """Asks where the headings, a caption or the first column say that rows are machines."""
    headings = [outline.headings[at] for at in outline.numeric if at and outline.headings[at]]
    if are_most(lambda name: _is_numbered(name, "j", "job"), headings):
        raise seems_turned(f"the headings name jobs ({headings[0]}, ...)")
    if are_most(names_machine, headings):
        return
    for row in outline.captions[:20]:
        if says_rows_are_machines(row.text):
            raise seems_turned(f"the sheet says {shorten(row.text)!r}")
    if cause := _first_column_names_machines(outline, all(map(parse, headings))):
        raise seems_turned(cause)


def _first_column_names_machines(outline: Outline, headings_are_numbers: bool) -> str | None:
    corner = read_heading(outline.headings[0])
    labels = [row.cells[0] for row in outline.body[:100]]
    is_turned = corner.has("job") and corner.words[0].is_a("station", "step")  # Machine/Job
    may_number_jobs = corner.role is Role.ID and not corner.has("station")  # Seq
    if is_turned or (corner.lists_machines and not may_number_jobs):
        return f"the first column is headed {outline.headings[0]!r}"
    numbered = are_most(lambda name: _is_numbered(name, "m", "station", "step"), labels)
    vouched = corner.role is Role.ID and not headings_are_numbers
    if numbered or (not vouched and are_most(names_machine, labels)):
        return f"the first column names machines ({labels[0]}, ...)"
    datum = next(filter(_is_job_datum, labels), None)
    return datum and f"one row is named {datum!r}, as a column of jobs would be"


def _is_numbered(name: str, letter: str, *kinds: str) -> bool:
    """Such as "J1", "Order 12" and "Job A"; a machine's number has two digits at most."""
    words = read_heading(name).words
    if len(words) != 2 or not (words[0].text in (letter, letter + "c") or words[0].is_a(*kinds)):
        return False
    number = words[1].text
    is_lettered = len(number) == 1 and words[0].text != letter
    return is_lettered or (number.isdigit() and (letter == "j" or len(number) < 3))


def _is_job_datum(name: str) -> bool:
    heading = read_heading(name)
    if re.fullmatch(r"\$?[pt]_?[{(]?(\d+,?j|j,?\d+)[})]?\$?", name):  # A textbook's "p1j".
        return True
    is_symbol = name.lower().rstrip("$").endswith(("j", "j}"))
    return heading.role in _JOB_DATA and (is_symbol or heading.only("due", "release", "date"))


def orient_bare(reading: Reading, grid: Grid) -> Reading:
    """Numbers with no names: a sheet has a row for each job, but a matrix can be either way."""
    jobs, machines = reading.instance.times.shape
    if recognise(reading.instance):
        return reading
    numbers = reading.instance.times[:, ::2] - range((machines + 1) // 2)
    if machines % 2 == 0 and machines > 2 and numbers.size >= 6 and {*numbers.flat} in ({0}, {1}):
        answers = {"--layout pairs": "if it does", "--layout jobs": "if all are times"}
        raise Question("every other column seems to number the machines", answers)
    row, first = grid.rows[0]
    if len(first) == 2 and jobs > 2 and all(map(str.isdigit, first)):
        return reading.noting(
            f"read row {row} ({', '.join(first)}) as a job: as the numbers of jobs and machines, "
            f"it would not fit the rows below (--skip {row} leaves it out)"
        )
    if jobs > machines or machines == 1:
        return reading
    if reading.instance.scale == 1 and reading.instance.times.max() <= 10**6:
        turned = Instance(reading.instance.times.T, reading.instance.name)
        if recognise(turned):
            return Reading(turned, reading.notes).noting("read each row as a machine")
    if jobs == machines and grid.delimiter == " ":
        cause = "the matrix is square, so a row may be a job or a machine"
        raise Question(cause, {"--layout jobs": "", "--layout machines": ""})
    return reading.noting("read each row as a job (--transpose reads it as a machine)")
