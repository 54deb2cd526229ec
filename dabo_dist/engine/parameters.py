"""Parameter values as people type them, turned into the types of their defaults."""

import math
from collections.abc import Mapping
from dataclasses import field
from numbers import Real
from typing import Any, TypeVar

from dabo_dist.errors import InputError

Value = TypeVar("Value", bool, int, float, str)

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def parameter(default: Value, meaning: str) -> Value:
    """A field of an algorithm's `Parameters`, with the sentence that `dabo algorithms` prints."""
    return field(default=default, metadata={"meaning": meaning})


def require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise ValueError
    if not math.isfinite(number := float(value)):
        raise ValueError
    return number


def _like(default: object, value: object) -> Any:
    if isinstance(default, bool):
        return _TRUTH[str(value).strip().lower()]
    if isinstance(default, int):
        if not (number := _number(value)).is_integer() or abs(number) > 2**53:
            raise ValueError
        return int(number)
    if isinstance(default, float):
        return _number(value)
    if not isinstance(value, str):
        raise ValueError
    return value.strip()


def fill_in(
    algorithm: str, defaults: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[str, Any]:
    values = dict(defaults)
    for typed, value in given.items():
        key = typed if typed in defaults else str(typed).strip().lower()  # The paper prints T0.
        if key not in defaults:
            known = f"it has {', '.join(defaults)}" if defaults else "it has none"
            raise InputError(f"{algorithm} has no parameter {typed!r}: {known}")
        try:
            values[key] = _like(defaults[key], value)
        except (ValueError, KeyError, OverflowError):
            kind = _KINDS[type(defaults[key])]
            raise InputError(f"{algorithm}: {key} must be {kind}, not {value!r}") from None
    return values


def check_memory(algorithm: str, size: int) -> None:
    require(
        size <= 4 * 2**30,
        f"{algorithm}: the population would take {size / 2**30:.0f} GB, and the limit is 4 GB; "
        "set a smaller one with the parameter `population`",
    )
