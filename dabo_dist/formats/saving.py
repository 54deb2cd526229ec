"""A saved reading as a TOML file: the options, and for a table what its columns are."""

import json
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import decode, read_bytes
from dabo_dist.formats.reading import Reading, ReadOptions, about
from dabo_dist.formats.sheets.table_reading import ROLES
from dabo_dist.formats.shop_options.steps import entries
from dabo_dist.formats.words.headings import measure_in
from dabo_dist.formats.words.measures import Measure
from dabo_dist.problem import Flow

_Kind = TypeVar("_Kind")

# Next week starts at another moment, and its rows have other numbers.
_NOT_KEPT = ("start", "reading", "skip")
# Of a table these are kept by heading.
_BY_HEADING = ("columns", "header", "due", "release", "weight", "quantity", "family")
_COMMENTS = {
    "rows": "What each row is: jobs, machines or operations.",
    "header": "The table has no header.",
    "job": "Names the job.",
    "machine": "Names the machine.",
    "step": "Numbers a job's operations.",
    "part": "Says whether a row is a setup or a run.",
    "quantity": "Multiplies the times per piece.",
    "base": "The number of pieces that a time is for.",
    "family": "The setups go by it.",
    "times": "The times, in the order of the route. Columns in one list are added.",
    "route": "The machines, in order.",
    "off_route": "The rows of these machines are left out.",
    "units": "Of the times whose headings and cells do not say.",
    "unit_columns": "Times, and the column that gives their unit.",
    "times_of_day": "Dates, and the column that gives their time of day.",
    "no_jobs": "Rows with these names, or these cells, are left out.",
    "other_rows_are_jobs": "Even those that are named and add up like a total.",
    "unused": "These are left out, and so is any new column.",
}


@dataclass(frozen=True)
class SavedTable:
    """The fields of a `TableReading`, with headings for columns and names for rows."""

    __pydantic_config__: ClassVar = {"extra": "forbid"}

    times: list[str | list[str]]
    rows: str = "jobs"
    header: bool = True
    columns: dict[str, str | list[str]] = field(default_factory=dict)  # By role.
    route: list[str] = field(default_factory=list)
    off_route: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    unit_columns: list[tuple[str, str]] = field(default_factory=list)
    times_of_day: list[tuple[str, str]] = field(default_factory=list)
    no_jobs: list[str] = field(default_factory=list)
    other_rows_are_jobs: bool = False
    unused: list[str] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        return [key for keys in (*self.columns.values(), *self.times) for key in as_list(keys)]


@dataclass(frozen=True)
class Saved:
    """A file that has been read. It takes the place of its path in `ReadOptions.reading`."""

    path: Path
    flow: str | None
    table: SavedTable | None
    notes: list[str]

    def __fspath__(self) -> str:
        return str(self.path)


def as_list(keys: str | Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else list(keys)


def saved_in(options: ReadOptions) -> Saved | None:
    return options.reading if isinstance(options.reading, Saved) else None


def with_saved_options(options: ReadOptions, base: Path | None = None) -> ReadOptions:
    """The options, filled up from the saved reading that they name. Closed times add up."""
    if options.reading is None or saved_in(options):
        return options
    path = (base or Path()) / os.path.expanduser(options.reading)
    with about(f"the saved reading {path}"):
        saved, flow, table = _read(path)
    if options.layout or options.transpose:
        saved = replace(saved, layout=None, transpose=False)
    given = {name: getattr(options, name) for name in options.given}
    if options.closed and saved.closed:
        given["closed"] = entries(saved.closed) + entries(options.closed)
    notes = [f"read as {path} says"] + [
        f"--{name} takes the place of the saved {name}"
        for name in saved.given
        if name != "closed" and given.get(name) not in (None, getattr(saved, name))
    ]
    return replace(saved, **{**given, "reading": Saved(path, flow, table, notes)})


def _read(path: Path) -> tuple[ReadOptions, str | None, SavedTable | None]:
    if not (text := decode(read_bytes(path))[0].strip()):
        raise InputError("the file is empty")
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not TOML: {error}") from None
    if "reading" in keys:
        raise InputError("reading: one saved reading cannot name another")
    flow, table = keys.pop("flow", None), keys.pop("table", None)
    if isinstance(table, dict):
        table["columns"] = {role: table.pop(role) for role in ROLES if role in table}
    options = _validated(ReadOptions, keys)
    # A file of setups is named as seen from the reading.
    for name in _file_names(options.setups):
        if os.path.isfile(path.parent / name):
            options = replace(options, setups=str(path.parent.absolute() / str(options.setups)))
    table = None if table is None else _checked(_validated(SavedTable, table))
    return options, None if flow is None else Flow.parse(flow), table


def _file_names(setups: object) -> set[str]:
    """What the file may be called in "FILE" or "FILE#SHEET"."""
    return {str(setups), str(setups).rpartition("#")[0]} if setups else set()


def _validated(kind: type[_Kind], keys: object) -> _Kind:
    from pydantic import TypeAdapter, ValidationError

    try:
        return TypeAdapter(kind).validate_python(keys)
    except ValidationError as errors:
        error = errors.errors()[0]
    is_unknown = error["type"] == "unexpected_keyword_argument"
    cause = "there is no such key" if is_unknown else error["msg"].removeprefix("Value error, ")
    raise InputError(": ".join([*map(str, error["loc"][:1]), cause]))


def _checked(table: SavedTable) -> SavedTable:
    counts = {role: len(as_list(table.columns.get(role, []))) for role in ROLES}
    is_list = table.rows == "operations"
    faults = {
        "`rows` is jobs, machines or operations": table.rows in ("jobs", "machines", "operations"),
        "`times` names no column": table.times and all(table.times),
        "only `job` and `machine` may name several columns": all(
            count < 2 for role, count in counts.items() if role not in ("job", "machine")
        ),
        "operations need `job`, one `machine` and a `route`, and only they have a `route`": (
            counts["job"] and counts["machine"] == 1 and table.route if is_list else not table.route
        ),
        "`machine` needs a column for each of `times`": (
            is_list or counts["machine"] in (0, len(table.times))
        ),
        "`part` needs `job`": counts["job"] or not counts["part"],
        "one of `units` is unknown": Measure() not in map(measure_in, table.units.values()),
    }
    if fault := next((fault for fault, holds in faults.items() if not holds), None):
        raise InputError(fault)
    return table


def reading_text(reading: Reading, options: ReadOptions, flow: str | None, folder: Path) -> str:
    """`folder` is where the text will be kept."""
    options = with_saved_options(options)
    kept = {name: getattr(options, name) for name in options.given if name not in _NOT_KEPT}
    saved = saved_in(options)
    kept = {**reading.settled, **kept, "flow": flow or (saved and saved.flow)}
    table = kept.pop("table", None)
    if any(map(os.path.isfile, _file_names(options.setups))):
        kept["setups"] = _seen_from(folder, str(options.setups))
    lines = ["# A saved reading, for `dabo solve --reading`. An option that you give wins over it."]
    if table is None:
        return "\n".join([*lines, *_assignments(kept, {}), ""])
    kept = {key: each for key, each in kept.items() if key not in _BY_HEADING or each == "none"}
    kept |= {key: each for key, each in reading.settled.items() if key in ("layout", "transpose")}
    own = {"rows": table.rows, **table.columns, **asdict(table)}
    usual = asdict(SavedTable([], rows="", columns=table.columns))
    own = {key: each for key, each in own.items() if each != usual.get(key)}
    lines += [*_assignments(kept, {}), "", "# Columns go by their headings.", "[table]"]
    return "\n".join([*lines, *_assignments(own, _COMMENTS), ""])


def _seen_from(folder: Path, path: str) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On another drive.
        return os.path.abspath(path)


def _assignments(values: Mapping[str, Any], comments: Mapping[str, str]) -> list[str]:
    return [
        f"{key} = {_toml(value)}" + (f"  # {comments[key]}" if key in comments else "")
        for key, value in values.items()
        if value is not None
    ]


def _toml(value: object) -> str:
    """On one line. But for tables and one control character, TOML spells values as JSON does."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
