"""Notices a sheet that does not have a row for each job."""

import re
from collections.abc import Callable

from dabo_dist.benchmarks import recognise
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.reading import seems_turned
from dabo_dist.formats.sheets.structure.captions import says_rows_are_machines
from dabo_dist.formats.sheets.structure.outline import Outline
from dabo_dist.formats.values.cells import parse
from dabo_dist.formats.words.headings import Role, read_heading, role_of
from dabo_dist.problem import Instance

_JOB_DATA = (Role.DUE, Role.RELEASE, Role.WEIGHT, Role.QUANTITY)


def turned_benchmark(instance: Instance) -> Instance | None:
    """The benchmark that these times are if jobs and machines change places."""
    if instance.jobs > instance.machines or instance.scale > 1 or instance.times.max() > 10**6:
        return None
    turned = Instance(instance.times.T, instance.name)
    return turned if recognise(turned) else None


def check_row_is_job(outline: Outline) -> None:
    if cause := _why_rows_are_machines(outline):
        raise seems_turned(cause)


def _why_rows_are_machines(outline: Outline) -> str | None:
    corner = read_heading(outline.headings[0])
    labels = [row.cells[0] for row in outline.body[:100]]
    headings = [outline.headings[at] for at in outline.numeric if at and outline.headings[at]]
    if _share(headings, lambda name: _is_numbered(name, "j", "job")) > 0.5:
        return f"the headings name jobs ({headings[0]}, ...)"
    if _share(headings, _names_machine) > 0.5:
        return None
    for text in (" ".join(filter(None, row.cells)) for row in outline.captions[:20]):
        if says_rows_are_machines(text):
            return f"the sheet says {shorten(text)!r}"
    turned_corner = corner.has("job") and corner.words[0].is_a("station", "step")  # Machine/Job
    may_number_jobs = corner.role is Role.ID and not corner.has("station")  # Seq
    if (corner.lists_machines and not may_number_jobs) or turned_corner:
        return f"the first column is headed {outline.headings[0]!r}"
    numbered = _share(labels, lambda name: _is_numbered(name, "m", "station", "step")) > 0.5
    vouched = corner.role is Role.ID and not all(map(parse, headings))
    if numbered or (not vouched and _share(labels, _names_machine) > 0.5):
        return f"the first column names machines ({labels[0]}, ...)"
    if datum := next((name for name in labels if _is_job_datum(name)), None):
        return f"one row is named {datum!r}, as a column of jobs would be"
    return None


def _share(names: list[str], test: Callable[[str], bool]) -> float:
    return sum(map(test, names)) / max(len(names), 1)


def _names_machine(name: str) -> bool:
    return role_of(name) is Role.MACHINE


def _is_numbered(name: str, letter: str, *kinds: str) -> bool:
    """Such as "J1", "Order 12" and "Job A"; a machine's number has two digits at most."""
    words = read_heading(name).words
    if len(words) != 2 or not (words[0].text in (letter, letter + "c") or words[0].is_a(*kinds)):
        return False
    number = words[1].text
    return (number.isdigit() and (letter == "j" or len(number) < 3)) or (
        len(number) == 1 and words[0].text != letter
    )


def _is_job_datum(name: str) -> bool:
    heading = read_heading(name)
    if re.fullmatch(r"\$?[pt]_?[{(]?(\d+,?j|j,?\d+)[})]?\$?", name):  # A textbook's "p1j".
        return True
    is_symbol = name.lower().rstrip("$").endswith(("j", "j}"))
    return heading.role in _JOB_DATA and (is_symbol or heading.only("due", "release", "date"))
