"""Our own JSON: one object whose keys are the arguments of `Instance`."""

import json
import re
from decimal import Decimal
from typing import Any, get_args

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.blocks import quoted
from dabo_dist.formats.literature.labels import role_of
from dabo_dist.formats.literature.notes import preview
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.problem import Instance
from dabo_dist.problem.instance import Clock
from dabo_dist.problem.limits import MAX_JOBS, MAX_OPERATIONS, MAX_SETUPS

_LISTS = ("times", "release", "due", "weights", "setups", "job_names", "machine_names")
_WORDS = ("name", "flow", "clock")
_MOST_VALUES = MAX_SETUPS + MAX_OPERATIONS + 5 * MAX_JOBS
_OPTIONS = ("encoding", "setups", "start", "unit", "dates", "decimal")


def read_json_instance(text: str, name: str, options: ReadOptions) -> Reading | None:
    """None for any other text. JSON with keys such as `due_dates` is read as lists in brackets."""
    if not re.match(r"\s*\{", text) or not re.search(r'"times"\s*:\s*\[', text):
        return None
    if text.count(",") > _MOST_VALUES or text.count("[") + text.count("{") > MAX_OPERATIONS:
        raise InputError(f"the file is past the limit of {_MOST_VALUES:,} numbers")
    try:
        fields = json.loads(text, parse_float=_number, object_pairs_hook=_each_key_once)
    except InputError:
        raise
    except (ValueError, RecursionError):
        return None
    rows = fields.get("times")
    is_table = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    others = [key for key in fields if key not in (*_LISTS, *_WORDS)]
    if not is_table or any(map(role_of, others)) or _holds_text_or_lists(rows):
        return None
    if any(isinstance(value, dict) for value in fields.values()):
        return None
    for option in options.given:
        if option not in _OPTIONS and (option, options.layout) != ("layout", "jobs"):
            raise InputError(f"--{option} does not apply: this JSON instance says it all itself")
    notes = [f"left out {quoted(f'{key}: {fields.pop(key)}')}" for key in others]
    _check_kinds(fields, text)
    given = {key: value for key, value in fields.items() if value is not None}
    instance = Instance(**{"name": name, **given})
    if given.get("setups") and _has_diagonal(given["setups"]):
        notes.append("left out the diagonal of the setups: no job follows itself")
    return Reading(instance, tuple(notes), preview=preview(instance))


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


def _holds_text_or_lists(rows: Any) -> bool:
    return any(isinstance(cell, str | list | dict) for row in rows[:1] for cell in row)


def _check_kinds(fields: dict[str, Any], text: str) -> None:
    for key, value in fields.items():
        kind, called = (list, "a list") if key in _LISTS else (str, "a string")
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{key} must be {called}")
    if fields.get("clock") not in (None, *get_args(Clock)):
        raise InputError(f"clock must be {' or '.join(get_args(Clock))}")
    # NumPy would take true for 1.
    if ("true" in text or "false" in text) and re.search("True|False", str(fields.get("setups"))):
        raise InputError("setups must be numbers")


def _has_diagonal(setups: list[Any]) -> bool:
    tables = setups if isinstance(setups[0][0], list) else [setups]
    return any(row[job] for table in tables for job, row in enumerate(table))
