"""One instance from what a user typed: a benchmark's name or a file."""

import logging
import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from dabo_dist.benchmarks import SUITES, canonical_name
from dabo_dist.benchmarks.catalogue import PLAIN_SUITES, entries, suite_named
from dabo_dist.benchmarks.groups import benchmark_names
from dabo_dist.errors import InputError
from dabo_dist.formats.files import completed, read_file
from dabo_dist.formats.named import load_benchmark
from dabo_dist.formats.reading import Counts, Hours, Reading, ReadOptions
from dabo_dist.formats.saving import with_saved_options
from dabo_dist.problem import Instance

SHOP_OPTIONS = ("shifts", "closed", "parallel", "lines", "first")
_NEED_NO_FILE = (*SHOP_OPTIONS, "start", "unit", "dates", "setups", "reading")


def load(
    source: str | os.PathLike[str] | Instance,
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
    shifts: Hours | None = None,
    closed: Hours | None = None,
    parallel: Counts | None = None,
    lines: int | None = None,
    first: str | Sequence[str | int] | None = None,
) -> Instance:
    """A benchmark by name (`"ta001"`), or the instance in a file; `"-"` is standard input.

    The options are those of `dabo solve`. They settle what a file leaves open, and describe the
    shop: an `Instance` may be given for its `shifts`, `closed`, `parallel`, `lines` or `first`.
    `"FILE#3"` takes the third instance of a file that holds several. What was left out of a sheet
    is logged to the `dabo_dist` logger: as a WARNING if it may change the plan, and else as INFO.
    """
    found = read(source, ReadOptions.picked_from(locals()), flow)
    for level, texts in ((logging.INFO, found.notes), (logging.WARNING, found.warnings)):
        for text in texts:
            logging.getLogger("dabo_dist").log(level, "%s: %s", source, text)
    return found.instance


def read(
    source: str | os.PathLike[str] | Instance, options: ReadOptions, flow: str | None = None
) -> Reading:
    if isinstance(source, Instance):
        return _described(source, "this is an Instance", options, None, flow)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "load() takes a name, a path or an Instance; Instance() takes a table of times"
        )
    name = canonical_name(source) if isinstance(source, str) else None
    if name and (suite_named(name) in PLAIN_SUITES or not os.path.isfile(source)):
        return read_benchmark(name, options, flow=flow)
    readings = read_path(os.fspath(source), options, flow=flow)
    if len(readings) > 1:
        raise InputError(
            f"{source} holds {len(readings)} instances: choose one as {source}#1 to "
            f"#{len(readings)}, or run them all with `dabo sweep --instances`"
        )
    return readings[0]


def read_benchmark(
    name: str, options: ReadOptions, base: Path | None = None, flow: str | None = None
) -> Reading:
    return _described(load_benchmark(name), f"{name} is a benchmark's name", options, base, flow)


def _described(
    instance: Instance, what: str, options: ReadOptions, base: Path | None, flow: str | None
) -> Reading:
    if unfit := [name for name in options.given if name not in _NEED_NO_FILE]:
        raise InputError(f"{what}, and options for files do not apply: drop --{unfit[0]}")
    return completed(Reading(instance), with_saved_options(options, base), base, flow=flow)


def read_path(
    spec: str, options: ReadOptions, base: Path | None = None, flow: str | None = None
) -> list[Reading]:
    """The instances of a file, or the one that follows `#`."""
    path, (file, _, choice) = resolve_path(spec, base), spec.rpartition("#")
    if spec == "-":
        return read_file(None, options, base, flow)
    if os.path.isdir(path):
        raise InputError(f"{spec} is a folder: name a file in it")
    if os.path.exists(path):
        return read_file(path, options, base, flow)
    if file != "-" and not (file and os.path.isfile(resolve_path(file, base))):
        raise InputError(_unknown(spec, path))
    readings = read_file(None if file == "-" else resolve_path(file, base), options, base, flow)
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
