"""Many instances from names, suites, sizes, ranges, globs, files and folders."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dabo_dist.benchmarks import MissingDataError, canonical_name, recognise, sources
from dabo_dist.benchmarks.catalogue import PLAIN_SUITES, suite_named
from dabo_dist.benchmarks.groups import benchmark_names, matching_names
from dabo_dist.errors import InputError
from dabo_dist.formats.files import read_file
from dabo_dist.formats.loading import SHOP_OPTIONS, read_benchmark, read_path, resolve_path
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance

_SUFFIXES = {
    *("", ".txt", ".fsp", ".dat", ".dzn", ".json"),
    *(".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods"),
}
_NOT_INSTANCES = re.compile(r"\.|~\$|(readme|licen[cs]e)\b", re.IGNORECASE)
_GLOB = re.compile(r"[*?\[]")
_SKIP_ADVICE = "--skip-missing runs the rest now, and a rerun fills the gap later."


class Selection(NamedTuple):
    instances: list[Instance]
    missing: list[str]
    notes: tuple[str, ...] = ()
    """What was read and left out of each sheet, for showing to the user."""


def select_instances(
    specs: Sequence[str],
    *,
    base: Path | None = None,
    skip_missing: bool = False,
    options: ReadOptions | None = None,
    flow: str | None = None,
) -> Selection:
    """The instances in the order asked for, each once and each with a name of its own.

    Paths are relative to `base`, and `options` say how to read them; those that describe the shop
    apply to benchmarks too. `flow` replaces each instance's own. With `skip_missing`, benchmarks
    whose files cannot be had are listed in `missing`.
    """
    options = options or ReadOptions()
    # Expanding everything first reports a misspelt name before any download is tried.
    wanted = [item for spec in specs for item in _expand(str(spec).strip(), base, options, flow)]
    readings: list[Reading] = []
    missing: list[str] = []
    lacks_orlib = False
    for item in wanted:
        if isinstance(item, Reading):
            readings.append(item)
            continue
        in_orlib = suite_named(item) in sources.ORLIB_SUITES
        if in_orlib and lacks_orlib:
            missing.append(item)
            continue
        try:
            readings.append(_benchmark(item, options, flow))
        except MissingDataError as error:
            if not skip_missing:
                raise MissingDataError(f"{error}\n{_SKIP_ADVICE}") from None
            missing.append(item)
            lacks_orlib |= in_orlib
    instances, notes = _distinct(readings)
    return Selection(instances, list(dict.fromkeys(missing)), tuple(notes))


def _benchmark(name: str, options: ReadOptions, flow: str | None) -> Reading:
    if advice := sources.OWN_COPIES.get(name):
        raise MissingDataError(f"no folder of DABO_DATA holds {name.upper()} files. {advice}")
    of_hours = ("start", "unit", "dates") if options.shifts or options.closed else ()
    kept = {key: getattr(options, key) for key in (*SHOP_OPTIONS, *of_hours)}
    return replace(read_benchmark(name, ReadOptions(**kept), flow=flow), notes=())


def _distinct(readings: list[Reading]) -> tuple[list[Instance], list[str]]:
    by_digest: dict[str, Instance] = {}
    names: set[str] = set()
    notes: list[str] = []
    for reading in readings:
        instance = reading.instance
        digest, name = instance.problem_digest, instance.name
        if twin := by_digest.get(digest):
            if twin.name != name:
                notes.append(f"{name}: the same shop as {twin.name}, so it runs once")
            continue
        if name in names:
            instance = instance.renamed(f"{name}-{digest[:6]}")
            notes.append(f"{instance.name}: renamed, as another instance is {name}")
        names.add(instance.name)
        by_digest[digest] = instance
        # A published benchmark was certainly read rightly, but its file may hold more.
        known = recognise(instance) is not None
        shown = [note for note in reading.notes if not known or "left out" in note]
        notes += [f"{instance.name}: {note}" for note in (*shown, *reading.warnings)]
    return list(by_digest.values()), notes


def selected_benchmarks(spec: str, base: Path | None = None) -> list[str]:
    """The canonical names that `spec` stands for, with nothing loaded; none if it means files.

    "vrf" or "hfs" stands for that suite when none of its files is here.
    """
    exists = os.path.exists(resolve_path(spec, base))
    if (not exists or _wins_over_files(spec)) and (names := benchmark_names(spec)):
        return names if canonical_name(spec) else _present(names)
    if exists or not _GLOB.search(spec) or not (names := matching_names(spec)):
        return []
    if plain := [name for name in names if suite_named(name) in PLAIN_SUITES]:
        return _present(plain)
    return [] if _matching_files(spec, base) else _present(names)


def _expand(
    spec: str, base: Path | None, options: ReadOptions, flow: str | None
) -> Sequence[str | Reading]:
    if not spec:
        raise InputError("an instance's name is empty")
    if names := selected_benchmarks(spec, base):
        return names
    path = resolve_path(spec, base)
    if os.path.isdir(path):
        files = _instance_files(path.iterdir())
    elif not os.path.exists(path) and _GLOB.search(spec):
        files = _matching_files(spec, base)
    else:
        return read_path(spec, options, base, flow)
    if not files:
        raise InputError(f"{spec}: no instance files there")
    return [reading for file in files for reading in read_file(file, options, base, flow)]


def _matching_files(pattern: str, base: Path | None) -> list[Path]:
    matches = glob.iglob(os.path.expanduser(pattern), root_dir=base, recursive=True)
    return _instance_files((resolve_path(match, base) for match in matches), any_suffix=True)


def _wins_over_files(spec: str) -> bool:
    """Only the plain suites' names and ranges do, so a folder named `setups` keeps its meaning."""
    first = re.fullmatch(r"(?i)([a-z]+[0-9_]+)\s*(?:-|–|\.\.)\s*[a-z]*[0-9_]+", spec)
    name = canonical_name(spec) or (first and canonical_name(first[1]))
    return (suite_named(name) if name else spec.lower()) in PLAIN_SUITES


def _present(names: list[str]) -> list[str]:
    """People keep only parts of a suite's files, so a group of them means those that are here."""
    absent = {name for name in names if suite_named(name) in sources.OWN_COPIES}
    if not absent:
        return names
    absent -= sources.find_own_copies().keys()
    return [name for name in names if name not in absent] or [suite_named(names[0])]


def _instance_files(paths: Iterator[Path], any_suffix: bool = False) -> list[Path]:
    try:
        files = [
            path
            for path in paths
            if path.is_file()
            and (any_suffix or path.suffix.lower() in _SUFFIXES)
            and not _NOT_INSTANCES.match(path.name)
        ]
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None
    return sorted(files, key=lambda path: re.sub(r"[0-9]+", lambda m: m[0].zfill(12), str(path)))
