"""Many instances from names, suites, ranges, globs, files and folders."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from dabo_dist.benchmarks import SUITES, MissingDataError, canonical_name, recognise, sources
from dabo_dist.benchmarks.catalogue import entries, suite_members
from dabo_dist.errors import InputError
from dabo_dist.formats.files import read_file
from dabo_dist.formats.loading import read_path, resolve_path
from dabo_dist.formats.named import VRF_ADVICE, load_benchmark
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance

_SUFFIXES = {"", ".txt", ".fsp", ".dat", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".tab"}
_NOT_INSTANCES = re.compile(r"\.|~\$|(readme|licen[cs]e)\b", re.IGNORECASE)
_SKIP_ADVICE = "--skip-missing runs the rest now, and a rerun fills the gap later."


class Selection(NamedTuple):
    instances: list[Instance]
    missing: list[str]
    notes: tuple[str, ...] = ()
    """What was read and left out of each sheet, for showing to the user."""


def select_instances(
    specs: Sequence[str], *, base: Path | None = None, skip_missing: bool = False
) -> Selection:
    """The instances in the order asked for, each once and each with a name of its own.

    Paths are relative to `base`. With `skip_missing`, benchmarks whose files cannot be had are
    listed in `missing`.
    """
    # Expanding everything first reports a misspelt name before any download is tried.
    wanted = [item for spec in specs for item in _expand(str(spec).strip(), base)]
    instances: dict[str, Instance] = {}
    missing: list[str] = []
    notes: list[str] = []
    lacks_orlib = False
    for item in wanted:
        if isinstance(item, Reading):
            _add(item, instances, notes)
            continue
        in_orlib = item != "vrf" and entries()[item].suite in sources.ORLIB_SUITES
        if in_orlib and lacks_orlib:
            missing.append(item)
            continue
        try:
            if item == "vrf":
                raise MissingDataError(f"no folder of DABO_DATA holds VRF files. {VRF_ADVICE}")
            _add(Reading(load_benchmark(item)), instances, notes)
        except MissingDataError as error:
            if not skip_missing:
                raise MissingDataError(f"{error}\n{_SKIP_ADVICE}") from None
            missing.append(item)
            lacks_orlib |= in_orlib
    return Selection(list(instances.values()), list(dict.fromkeys(missing)), tuple(notes))


def _add(reading: Reading, by_digest: dict[str, Instance], notes: list[str]) -> None:
    instance = reading.instance
    if twin := by_digest.get(instance.digest):
        if twin.name != instance.name:
            notes.append(f"{instance.name}: the same times as {twin.name}, so it runs once")
        return
    taken = {other.name for other in by_digest.values()}
    if instance.name in taken:
        instance = instance.renamed(f"{instance.name}-{instance.digest[:6]}")
        notes.append(f"{instance.name}: renamed, as another instance is {reading.instance.name}")
    by_digest[instance.digest] = instance
    if not recognise(instance):
        notes.extend(f"{instance.name}: {note}" for note in reading.notes)


def _expand(spec: str, base: Path | None) -> Sequence[str | Reading]:
    """Canonical names and the instances of files; "vrf" stands for that suite when it is absent."""
    if not spec:
        raise InputError("an instance's name is empty")
    if names := _benchmark_names(spec):
        return names
    path = resolve_path(spec, base)
    if os.path.isdir(path):
        files = _instance_files(path.iterdir())
    elif not os.path.exists(path) and re.search(r"[*?\[]", spec):
        if names := _present([name for name in entries() if fnmatchcase(name, spec.lower())]):
            return names
        matches = glob.iglob(os.path.expanduser(spec), root_dir=base, recursive=True)
        files = _instance_files((resolve_path(match, base) for match in matches), any_suffix=True)
    else:
        return read_path(spec, ReadOptions(), base)
    if not files:
        raise InputError(f"{spec}: no instance files there")
    return [reading for file in files for reading in read_file(file, ReadOptions())]


def _benchmark_names(spec: str) -> list[str]:
    if name := canonical_name(spec):
        return [name]
    if spec.lower() in SUITES:
        return _present(suite_members(spec.lower()))
    match = re.fullmatch(r"(([a-z]+)[0-9_]+)\s*(?:-|–|\.\.)\s*([a-z]*)([0-9_]+)", spec.lower())
    if not match or not (first := canonical_name(match[1])):
        return []
    last = canonical_name((match[3] or match[2]) + match[4])
    members = suite_members(entries()[first].suite)
    if last not in members[members.index(first) :]:
        raise InputError(f"bad range {spec!r}: the suite runs from {members[0]} to {members[-1]}")
    return _present(members[members.index(first) : members.index(last) + 1])


def _present(names: list[str]) -> list[str]:
    """People keep only parts of VRF's 480 files, so a group of them means those that are here."""
    absent = {name for name in names if entries()[name].suite == "vrf"}
    if not absent:
        return names
    absent -= sources.find_vrf().keys()
    return [name for name in names if name not in absent] or ["vrf"]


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
