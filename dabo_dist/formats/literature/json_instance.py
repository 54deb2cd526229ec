"""Our own JSON: one object whose keys are the arguments of `Instance`."""

import json
import re
from decimal import Decimal
from typing import Any, get_args

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.lines import without_comments
from dabo_dist.formats.literature.blocks import quoted
from dabo_dist.formats.literature.labels import role_of
from dabo_dist.formats.literature.notes import preview
from dabo_dist.formats.literature.tables import TABLE_OPTIONS
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.values.cells import parse
from dabo_dist.problem import Instance
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.limits import MAX_JOBS, MAX_OPERATIONS, MAX_SETUPS

_LISTS = ("times", "release", "due", "weights", "setups", "closed", "job_names", "machine_names")
_KINDS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys((*_LISTS, "first"), (list, "a list")),
    **dict.fromkeys(("name", "flow", "clock"), (str, "a string")),
    "parallel": (list | int, "a list or a whole number"),
    "lines": (int, "a whole number"),
}
_ONLY_HERE = re.compile(r'"(closed|first|lines)"\s*+:[\s\["]*+(?!1\s*[,}])[0-9]')
_MOST_VALUES = MAX_SETUPS + MAX_OPERATIONS + 5 * MAX_JOBS
_NEEDLESS_OPTIONS = (*TABLE_OPTIONS, "transpose", "layout", "due", "release", "weight")


def read_json_instance(text: str, name: str, options: ReadOptions) -> Reading | None:
    """None for any other text. JSON with keys such as `due_dates` is read as lists in brackets."""
    if not re.search(r'"times"\s*:\s*\[', text):
        return None
    if not _is_ours(fields := _parsed(text)):
        if own := _ONLY_HERE.search(text):
            raise InputError(
                f"the key {own[1]!r} is read only in valid JSON with plain numbers and no keys of "
                f"another format: use only {', '.join(_KINDS)}"
            )
        return None
    for option in options.given:
        agrees = getattr(options, option) in (option, "weights", "jobs")
        if option in _NEEDLESS_OPTIONS and not agrees:
            raise InputError(f"--{option} does not apply: this JSON instance says it all itself")
    notes = [
        f"left out {quoted(f'{key}: {value}')}"
        for key, value in fields.items()
        if key not in _KINDS
    ]
    instance = _instance({key: fields[key] for key in _KINDS if fields.get(key) is not None}, name)
    if fields.get("setups") and _has_diagonal(fields["setups"]):
        notes.append("left out the diagonal of the setups: no job follows itself")
    return Reading(instance, tuple(notes), preview=preview(instance))


def _parsed(text: str) -> Any:
    """None unless it is JSON, but for comments, a Markdown fence and commas before a bracket."""
    if text.count(",") > _MOST_VALUES or text.count("[") + text.count("{") > MAX_OPERATIONS:
        raise InputError(f"the file is past the limit of {_MOST_VALUES:,} numbers")
    for tidied in (str, _as_strict_json):
        try:
            return json.loads(tidied(text), parse_float=_number, object_pairs_hook=_each_key_once)
        except InputError:
            raise
        except (ValueError, RecursionError):
            continue
    return None


def _as_strict_json(text: str) -> str:
    return re.sub(r'("[^"\n]{0,200}")|,(?=\s*+[\]}])|```\w*', r"\1", without_comments(text)[0])


def _number(text: str) -> float | Decimal:
    """A float holds fifteen digits exactly, and is much quicker to check."""
    return float(text) if len(text) <= 15 else Decimal(text)


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {key!r:.40} comes twice")
        fields[key] = value
    return fields


def _is_ours(fields: Any) -> bool:
    """Whether no other reader would make more of it."""
    if not isinstance(fields, dict) or any(isinstance(each, dict) for each in fields.values()):
        return False
    return _is_plain_table(fields.get("times")) and not any(
        map(role_of, fields.keys() - _KINDS.keys())
    )


def _is_plain_table(rows: Any) -> bool:
    """Not one whose rows start with names, or whose cells are lists or numbers in quotes."""
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return False
    if rows and all(row and isinstance(row[0], str) for row in rows):
        return False
    cells = rows[0] if rows else []
    return not any(isinstance(c, list | dict) or (isinstance(c, str) and parse(c)) for c in cells)


def _instance(fields: dict[str, Any], name: str) -> Instance:
    fields |= {key: _whole(fields[key]) for key in ("parallel", "lines", "first") if key in fields}
    for key, value in fields.items():
        kind, called = _KINDS[key]
        if not isinstance(value, kind):
            raise InputError(f"{key} must be {called}")
    if fields.get("clock") not in (None, *get_args(Clock)):
        raise InputError(f"clock must be {' or '.join(get_args(Clock))}")
    if _holds_booleans(fields.get("setups")):  # NumPy would take true for 1.
        raise InputError("setups must be numbers")
    first = fields.pop("first", [])
    if not all(type(job) is int for job in first):
        raise InputError("first must list the numbers of jobs, counted from 1")
    return Instance(**{"name": name, **fields}).changed(first=[job - 1 for job in first])


def _whole(value: Any) -> Any:
    """Many programs write a count as 2.0."""
    if isinstance(value, list):
        return [each if isinstance(each, list) else _whole(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _holds_booleans(value: Any, depth: int = 3) -> bool:
    kinds = set(map(type, value)) if isinstance(value, list) and depth else set()
    return bool in kinds or (list in kinds and any(_holds_booleans(v, depth - 1) for v in value))


def _has_diagonal(setups: list[Any]) -> bool:
    tables = setups if isinstance(setups[0][0], list) else [setups]
    return any(row[job] for table in tables for job, row in enumerate(table))
