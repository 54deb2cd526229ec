"""The benchmarks' names and suites."""

import re
from dataclasses import dataclass
from functools import cache

from dabo_dist.benchmarks.generators import LONGEST_SETUP, RANDOM_NAME, random_instance, random_size
from dabo_dist.benchmarks.records import best_known_table
from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.errors import InputError
from dabo_dist.problem import Flow, Instance

PLAIN_SUITES = ("carlier", "reeves", "heller", "taillard", "vrf", "extrusion", "paper")
SUITES = (*PLAIN_SUITES, *LONGEST_SETUP, "setups", "tardiness", "lines", "hfs")


@dataclass(frozen=True)
class Entry:
    name: str
    suite: str
    jobs: int
    machines: int
    digest: str
    """The `problem_digest` under the free flow."""


_DIGITS = {"car": 1, "rec": 2, "hel": 1, "ta": 3}


@cache
def entries() -> dict[str, Entry]:
    """Every published benchmark by name, suite by suite. Random instances are not listed."""
    listed = [
        Entry(record.instance, record.suite, record.jobs, record.machines, record.digest)
        for record in best_known_table()
        if record.flow == Flow.FREE
    ]
    listed += [
        Entry(row["instance"], row["suite"], int(row["jobs"]), int(row["machines"]), row["digest"])
        for row in shipped_rows("without_values.csv")
    ]
    return {entry.name: entry for entry in sorted(listed, key=_place)}


def _place(entry: Entry) -> tuple[int, str]:
    """A suite keeps the order of its table, but that on lines is spread over two tables."""
    return SUITES.index(entry.suite), entry.name if entry.suite == "lines" else ""


def canonical_name(name: str) -> str | None:
    """The catalogue's spelling (`reC1` is `rec01`), or None if no benchmark has that name."""
    key = name.strip().lower()
    if RANDOM_NAME.fullmatch(key):
        return re.sub("[0-9]+", lambda number: str(int(number[0])), key)
    if match := re.fullmatch(r"(sdst[0-9]+_)?(car|rec|hel|ta)i?[-_]?([0-9]{1,4})(_f.)?", key):
        key = f"{match[1] or ''}{match[2]}{int(match[3]):0{_DIGITS[match[2]]}}{match[4] or ''}"
    elif match := re.fullmatch(r"hfs_?([0-9]{1,4})", key):
        key = f"hfs_{int(match[1]):04}"
    elif match := re.fullmatch(r"v(?:fr|rf)_?([0-9]+_[0-9]+_[0-9]+)(?:_gap)?", key):
        key = f"vfr{match[1]}"
    elif match := re.fullmatch(r"(?:tt|i)(_[0-9_.,]+)", key):
        # Vallada's own files are named like I_0,2_1_50_10_1.
        key = "tt" + match[1].replace(",", ".").replace("_1.0_", "_1_")
    return key if key in entries() else None


def suite_members(suite: str) -> list[str]:
    if suite == "paper":
        return suite_members("carlier") + suite_members("reeves") + suite_members("taillard")[:40]
    wanted = LONGEST_SETUP if suite == "setups" else {suite}
    return [entry.name for entry in entries().values() if entry.suite in wanted]


def suite_named(name: str) -> str:
    """The suite of a canonical name."""
    return entries()[name].suite if name in entries() else "random"


def recognise(instance: Instance | str) -> Entry | None:
    """The published benchmark with these numbers under any flow, or with this `problem_digest`."""
    if isinstance(instance, str):
        return _by_digest().get(instance)
    known = _by_digest().get(instance.problem_digest)
    return known or _by_digest().get(_as_free(instance))


def _as_free(instance: Instance) -> str:
    return instance.with_flow(Flow.FREE).problem_digest


def suite_of(instance: Instance | str) -> str:
    if entry := recognise(instance):
        return entry.suite
    return "random" if isinstance(instance, Instance) and _is_random(instance) else "custom"


def _is_random(instance: Instance) -> bool:
    """There are too many to list, so the name says which one to compare the times with."""
    name = instance.name
    try:
        fits = bool(RANDOM_NAME.fullmatch(name)) and random_size(name) == instance.times.shape
        return fits and random_instance(name).problem_digest == _as_free(instance)
    except InputError:
        return False


@cache
def _by_digest() -> dict[str, Entry]:
    under_other_flows = {row.digest: entries()[row.instance] for row in best_known_table()}
    return under_other_flows | {entry.digest: entry for entry in entries().values()}
