"""The benchmarks' names and suites."""

import re
from dataclasses import dataclass
from functools import cache

from dabo_dist.benchmarks.records import best_known_table
from dabo_dist.problem import Instance

SUITES = ("carlier", "reeves", "heller", "taillard", "vrf", "extrusion", "paper")


@dataclass(frozen=True)
class Entry:
    name: str
    suite: str
    jobs: int
    machines: int
    digest: str


_WITHOUT_BEST_KNOWN = (
    Entry("hel1", "heller", 100, 10, "2c6c89f882c70fa6"),
    Entry("hel2", "heller", 20, 10, "7aea47dca56a5e73"),
)
_DIGITS = {"car": 1, "rec": 2, "hel": 1, "ta": 3}


@cache
def entries() -> dict[str, Entry]:
    """Every benchmark by name, suite by suite."""
    listed = [
        Entry(record.instance, record.suite, record.jobs, record.machines, record.digest)
        for record in best_known_table()
    ]
    ordered = sorted([*listed, *_WITHOUT_BEST_KNOWN], key=lambda entry: SUITES.index(entry.suite))
    return {entry.name: entry for entry in ordered}


def canonical_name(name: str) -> str | None:
    """The catalogue's spelling (`reC1` is `rec01`), or None if no benchmark has that name."""
    key = name.strip().lower()
    if match := re.fullmatch(r"(car|rec|hel|ta)i?[-_]?([0-9]{1,4})", key):
        key = f"{match[1]}{int(match[2]):0{_DIGITS[match[1]]}}"
    elif match := re.fullmatch(r"v(?:fr|rf)_?([0-9]+_[0-9]+_[0-9]+)(?:_gap)?", key):
        key = f"vfr{match[1]}"
    return key if key in entries() else None


def suite_members(suite: str) -> list[str]:
    if suite == "paper":
        return suite_members("carlier") + suite_members("reeves") + suite_members("taillard")[:40]
    return [entry.name for entry in entries().values() if entry.suite == suite]


def recognise(instance: Instance | str) -> Entry | None:
    """The benchmark with these times, or with this digest."""
    return _by_digest().get(instance if isinstance(instance, str) else instance.digest)


def suite_of(instance: Instance | str) -> str:
    entry = recognise(instance)
    return entry.suite if entry else "custom"


@cache
def _by_digest() -> dict[str, Entry]:
    return {entry.digest: entry for entry in entries().values()}
