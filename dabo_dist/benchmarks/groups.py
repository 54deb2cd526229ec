"""Several benchmarks in one word: a suite, a size, a range or a glob."""

import re
from fnmatch import fnmatchcase

from dabo_dist.benchmarks.catalogue import (
    SUITES,
    canonical_name,
    entries,
    suite_members,
    suite_named,
)
from dabo_dist.benchmarks.generators import LONGEST_SETUP, random_size
from dabo_dist.errors import InputError

MAX_RANDOM_INSTANCES = 10_000
MAX_RANDOM_OPERATIONS = 50_000_000

_SUITE_OF_PREFIX = {
    **{suite: suite for suite in SUITES},
    **{f"{level}_{ta}": level for level in LONGEST_SETUP for ta in ("ta", "tai")},
    **{"ta": "taillard", "tai": "taillard", "vfr": "vrf", "car": "carlier", "rec": "reeves"},
    **{"hel": "heller", "sdst": "setups", "tt": "tardiness"},
}
_PREFIXES = "|".join(sorted(_SUITE_OF_PREFIX, key=len, reverse=True))
_SIZE = re.compile(rf"({_PREFIXES})_?([0-9]{{1,9}})[_x]([0-9]{{1,9}})")
_RANGE = re.compile(r"(\w[\w.]{0,130}[0-9])\s*(?:-|–|\.\.)\s*([\w.]{0,130}[0-9])")


def benchmark_names(spec: str) -> list[str]:
    """The canonical names that a name, suite, size or range stands for; none if it is neither."""
    key = spec.strip().lower()
    if name := canonical_name(key):
        return [name]
    if key in SUITES:
        return suite_members(key)
    if match := _SIZE.fullmatch(key):
        return _of_size(spec, _SUITE_OF_PREFIX[match[1]], (int(match[2]), int(match[3])))
    if (match := _RANGE.fullmatch(key)) and (first := canonical_name(match[1])):
        return _range(spec, first, match[2])
    return []


def matching_names(glob: str) -> list[str]:
    return [name for name in entries() if fnmatchcase(name, glob.lower())]


def _of_size(spec: str, suite: str, size: tuple[int, int]) -> list[str]:
    by_size: dict[tuple[int, int], list[str]] = {}
    for name in suite_members(suite):
        by_size.setdefault((entries()[name].jobs, entries()[name].machines), []).append(name)
    if size not in by_size:
        sizes = ", ".join(f"{jobs}_{machines}" for jobs, machines in sorted(by_size))
        raise InputError(f"{spec}: the sizes of {suite}, as jobs_machines, are {sizes}")
    return by_size[size]


def _range(spec: str, first: str, ending: str) -> list[str]:
    """The last name may leave out what it shares with the first: ta001-40, random50x20_1-10."""
    cuts = [part.start() for part in re.finditer("[a-z]+|[0-9]+", first)]
    last = next(filter(None, (canonical_name(first[:cut] + ending) for cut in cuts[::-1])), "")
    suite = suite_named(first)
    if suite == "random":
        return _random_range(spec, first, last)
    members = suite_members("setups" if suite in LONGEST_SETUP else suite)
    if last not in members[members.index(first) :]:
        raise InputError(f"bad range {spec!r}: the suite runs from {members[0]} to {members[-1]}")
    return members[members.index(first) : members.index(last) + 1]


def _random_range(spec: str, first: str, last: str) -> list[str]:
    (stem, _, low), (last_stem, _, high) = first.partition("_"), last.partition("_")
    if stem != last_stem or int(high) < int(low):
        raise InputError(f"bad range {spec!r}: keep one size and count upwards, as in {stem}_1-10")
    jobs, machines = random_size(first)
    most = min(MAX_RANDOM_INSTANCES, MAX_RANDOM_OPERATIONS // (jobs * machines))
    if int(high) - int(low) >= most:
        raise InputError(f"{spec} is past the limit of {most:,} instances of that size in a range")
    return [f"{stem}_{number}" for number in range(int(low), int(high) + 1)]
