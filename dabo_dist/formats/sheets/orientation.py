"""Notices a sheet that does not have a row for each job."""

import re

from dabo_dist.benchmarks import recognise
from dabo_dist.errors import InputError
from dabo_dist.formats.sheets.cells import parse
from dabo_dist.formats.sheets.outline import Outline
from dabo_dist.problem import Instance
from dabo_dist.problem.headings import Role, role_of, words_of

_JOB = re.compile(r"(?i)(j|job|order|batch|lot|product|part|item|auftrag)[ _#.-]*\d+|job [a-z]")
_NUMBERED_MACHINE = re.compile(r"(?i)(m|mc|machine|maschine|station|stage)[ _#.-]*\d{1,2}")
_MACHINE_HEADING = re.compile(r"machines?|maschinen?|stations?|stages?|operations?|op|resources?")


def turned_benchmark(instance: Instance) -> Instance | None:
    """The benchmark that these times are if jobs and machines change places."""
    if instance.jobs > instance.machines or instance.scale > 1 or instance.times.max() > 10**6:
        return None
    turned = Instance(instance.times.T, instance.name)
    return turned if recognise(turned) else None


def check_row_is_job(outline: Outline) -> None:
    if cause := _why_rows_are_machines(outline):
        raise InputError(
            f"{cause}, so each row seems to be a machine: give --transpose if it is, "
            "or --layout jobs if each row is a job"
        )


def check_not_operations(outline: Outline) -> None:
    """A list with the columns job, machine and time would pass for a shop of two machines."""
    words = [words_of(heading) for heading in outline.headings]
    machine = [at for at, each in enumerate(words) if _heads_machines(each)]
    ids = [at for at, heading in enumerate(outline.headings) if role_of(heading) is Role.ID]
    for job in (at for at in ids if at not in machine):
        for at in machine:
            jobs, machines = ({row.cells[each] for row in outline.body} for each in (job, at))
            if len(jobs) < len(outline.body) and len(machines) > 1:
                raise InputError(
                    "the sheet has a row for each operation, with the machine in the column "
                    f"{outline.headings[at]!r}: pivot it to a row for each job and a column for "
                    "each machine, or give --columns if each row is a job"
                )


def _heads_machines(words: list[str]) -> bool:
    suffixes = {"id", "no", "nr", "name", "number"}
    return bool(words and _MACHINE_HEADING.fullmatch(words[0])) and set(words[1:]) <= suffixes


def _why_rows_are_machines(outline: Outline) -> str | None:
    corner = outline.headings[0]
    labels = [row.cells[0] for row in outline.body[:100]]
    headings = [outline.headings[at] for at in outline.numeric if at and outline.headings[at]]
    if headings and sum(bool(_JOB.fullmatch(each)) for each in headings) > len(headings) / 2:
        return f"the headings name jobs ({headings[0]}, ...)"
    if _machine_share(headings) > 0.5:
        return None
    corner_words = words_of(corner)
    if _heads_machines(corner_words) or (
        _heads_machines(corner_words[:1]) and "job" in corner.lower()
    ):
        return f"the first column is headed {corner!r}"
    numbered = sum(bool(_NUMBERED_MACHINE.fullmatch(label)) for label in labels) > len(labels) / 2
    vouched = role_of(corner) is Role.ID and not all(map(parse, headings))
    if numbered or (not vouched and _machine_share(labels) > 0.5):
        return f"the first column names machines ({labels[0]}, ...)"
    return None


def _machine_share(names: list[str]) -> float:
    return sum(role_of(name) is Role.MACHINE for name in names) / max(len(names), 1)
