"""Benchmarks by name: generated, shipped, or read from a file and checked by digest."""

import os
from functools import lru_cache
from pathlib import Path

from dabo_dist.benchmarks import MissingDataError, generators, sources
from dabo_dist.benchmarks.catalogue import entries, suite_members, suite_named
from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import read_bytes
from dabo_dist.formats.files import read_file
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.problem import Instance


def load_benchmark(name: str) -> Instance:
    """The benchmark with this canonical name."""
    if build := BUILT_IN.get(suite_named(name)):
        return build(name)
    entry = entries()[name]
    if advice := sources.OWN_COPIES.get(entry.suite):
        path = sources.find_own_copies().get(name)
        if path is None:
            raise MissingDataError(f"{name} is in no folder of DABO_DATA. {advice}")
    else:
        path = sources.find_orlib() or sources.download_orlib()
    instance = _instances_in(path).get(entry.digest)
    if instance is None:
        raise InputError(f"{path} does not hold the published times of {name}: replace the file")
    return instance.renamed(name)


def check_orlib(path: Path) -> None:
    """Compare times, not bytes: a copy saved with other line ends is as good."""
    held = _instances_in(path)
    for suite in sources.ORLIB_SUITES:
        for name in suite_members(suite):
            if entries()[name].digest not in held:
                raise InputError(
                    f"{path} is not OR-Library's {sources.ORLIB_FILE}: "
                    f"it does not hold the published times of {name}"
                )


def install_orlib(path: Path) -> Path:
    check_orlib(path)
    target = sources.cached_orlib()
    partial = target.with_suffix(f".{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(read_bytes(path))
        partial.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    return target


def _instances_in(path: Path) -> dict[str, Instance]:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return _read_once(path.absolute(), (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=2)
def _read_once(path: Path, version: tuple[int, int]) -> dict[str, Instance]:
    return {each.instance.problem_digest: each.instance for each in read_file(path, ReadOptions())}


def _extrusion(name: str) -> Instance:
    rows = shipped_rows("extrusion.csv")
    batch, *machines = rows[0]
    return Instance(
        [[int(row[machine]) for machine in machines] for row in rows],
        name,
        job_names=[row[batch] for row in rows],
        machine_names=machines,
    )


BUILT_IN = {
    "taillard": generators.taillard_instance,
    "tardiness": generators.tardiness_instance,
    "lines": generators.lines_instance,
    "random": generators.random_instance,
    "extrusion": _extrusion,
    **dict.fromkeys(generators.LONGEST_SETUP, generators.setup_instance),
}
"""For each suite that needs no file, what makes an instance from its name."""
