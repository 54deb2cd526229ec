"""One instance from what a user typed: a benchmark's name or a file."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from dabo_dist.benchmarks import SUITES, canonical_name
from dabo_dist.benchmarks.catalogue import PLAIN_SUITES, entries, suite_named
from dabo_dist.benchmarks.groups import benchmark_names
from dabo_dist.errors import InputError
from dabo_dist.formats.files import completed, read_file
from dabo_dist.formats.named import load_benchmark
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance


def load(
    source: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    columns: str | Sequence[str | int] | None = None,
    transpose: bool = False,
    layout: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip: str | int | Sequence[str | int] | None = None,
    blanks: str | None = None,
    unit: str | None = None,
    quantity: str | int | None = None,
    due: str | int | None = None,
    release: str | int | None = None,
    weight: str | int | None = None,
    start: str | date | None = None,
    dates: str | None = None,
    setups: str | os.PathLike[str] | None = None,
    family: str | int | None = None,
    flow: str | None = None,
    where: str | Sequence[str] | None = None,
    reading: str | os.PathLike[str] | None = None,
    shifts: str | Sequence[str] | None = None,
    closed: str | Sequence[str] | None = None,
    parallel: str | int | Sequence[int | None] | None = None,
    lines: int | None = None,
    first: str | Sequence[str | int] | None = None,
) -> Instance:
    """A benchmark by name (`"ta001"`), or the instance in a file; `"-"` is standard input.

    The options are those of `dabo solve`, and settle what a file leaves open. `"FILE#3"` takes
    the third instance of a file that holds several. What was left out of a sheet is logged to
    the `dabo_dist` logger, at the level INFO.
    """
    found = read(source, ReadOptions.picked_from(locals()), flow)
    for note in found.notes:
        logging.getLogger("dabo_dist").info("%s: %s", source, note)
    return found.instance


def read(source: str | os.PathLike[str], options: ReadOptions, flow: str | None = None) -> Reading:
    reading = _read_one(source, options)
    return reading if flow is None else replace(reading, instance=reading.instance.with_flow(flow))


def _read_one(source: str | os.PathLike[str], options: ReadOptions) -> Reading:
    if not isinstance(source, str | os.PathLike):
        raise InputError("load() takes a name or a path; Instance() takes a table of times")
    name = canonical_name(source) if isinstance(source, str) else None
    if name and (suite_named(name) in PLAIN_SUITES or not os.path.isfile(source)):
        if set(options.given) - {"start", "unit", "dates", "setups"}:
            raise InputError(f"{source} is a benchmark's name, and options for files do not apply")
        return completed(Reading(load_benchmark(name)), options)
    readings = read_path(os.fspath(source), options)
    if len(readings) > 1:
        raise InputError(
            f"{source} holds {len(readings)} instances: choose one as {source}#1 to "
            f"#{len(readings)}, or run them all with `dabo sweep --instances`"
        )
    return readings[0]


def read_path(spec: str, options: ReadOptions, base: Path | None = None) -> list[Reading]:
    """The instances of a file, or the one that follows `#`."""
    path, (file, _, choice) = resolve_path(spec, base), spec.rpartition("#")
    if spec == "-":
        return read_file(None, options, base)
    if os.path.isdir(path):
        raise InputError(f"{spec} is a folder: name a file in it")
    if os.path.exists(path):
        return read_file(path, options, base)
    if file != "-" and not (file and os.path.isfile(resolve_path(file, base))):
        raise InputError(_unknown(spec, path))
    readings = read_file(None if file == "-" else resolve_path(file, base), options, base)
    for number, reading in enumerate(readings, 1):
        name = reading.instance.name
        if choice.lower() in (str(number), name.lower()) or canonical_name(choice) == name:
            return [reading]
    raise InputError(f"{file} has no instance {choice!r}: choose #1 to #{len(readings)}")


def resolve_path(spec: str, base: Path | None = None) -> Path:
    return (base or Path()) / os.path.expanduser(spec)


def _unknown(spec: str, path: Path) -> str:
    from difflib import get_close_matches

    if benchmark_names(spec):
        return f"{spec} is a suite: name one instance (see `dabo instances list {spec}`)"
    if path.suffix[1:2].isalpha() or os.sep in spec:
        return f"{path}: no such file"
    close = get_close_matches(spec.lower(), [*entries(), *SUITES], n=1)
    hint = f"did you mean {close[0]}? " if close else ""
    return f"unknown instance {spec!r}: {hint}`dabo instances list` shows the names"
