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
_ONLY_HERE = ("closed", "lines", "first")
_MOST_VALUES = MAX_SETUPS + MAX_OPERATIONS + 5 * MAX_JOBS
_NEEDLESS_OPTIONS = (
    *("columns", "header", "quantity", "family", "blanks", "skip", "where"),
    *("transpose", "layout", "due", "release", "weight"),
)


def read_json_instance(text: str, name: str, options: ReadOptions) -> Reading | None:
    """None for any other text. JSON with keys such as `due_dates` is read as lists in brackets."""
    fields = _parsed(text) if re.search(r'"times"\s*:\s*\[', text) else None
    if not isinstance(fields, dict) or not _is_ours(fields):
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
    """None unless it is JSON, but for comments and commas before a closing bracket."""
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
    return re.sub(r'("[^"\n]{0,200}")|,(?=\s*+[\]}])', r"\1", without_comments(text)[0])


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


def _is_ours(fields: dict[str, Any]) -> bool:
    """Whether no other reader would make more of it."""
    foreign = [
        key
        for key, value in fields.items()
        if isinstance(value, dict) or (key not in _KINDS and role_of(key))
    ]
    if foreign and (own := [key for key in _ONLY_HERE if fields.get(key) not in (None, 1, [])]):
        raise InputError(
            f"the key {own[0]!r} is read only where all keys are those of a JSON instance: "
            f"remove or rename {foreign[0]!r:.40}"
        )
    return not foreign and _is_plain_table(fields.get("times"))


def _is_plain_table(rows: Any) -> bool:
    """Not one whose rows start with names, or whose cells are lists or numbers in quotes."""
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return False
    if rows and all(row and isinstance(row[0], str) for row in rows):
        return False
    cells = rows[0] if rows else []
    return not any(isinstance(c, list | dict) or (isinstance(c, str) and parse(c)) for c in cells)


def _instance(fields: dict[str, Any], name: str) -> Instance:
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


def _holds_booleans(value: Any, depth: int = 3) -> bool:
    kinds = set(map(type, value)) if isinstance(value, list) and depth else set()
    return bool in kinds or (list in kinds and any(_holds_booleans(v, depth - 1) for v in value))


def _has_diagonal(setups: list[Any]) -> bool:
    tables = setups if isinstance(setups[0][0], list) else [setups]
    return any(row[job] for table in tables for job, row in enumerate(table))
