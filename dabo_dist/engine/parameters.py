"""Parameter values as people type them, turned into the types of their defaults."""

from collections.abc import Mapping
from dataclasses import field
from functools import cache
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar

from dabo_dist.errors import InputError

Value = TypeVar("Value", bool, int, float, str)

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def parameter(default: Value, meaning: str) -> Value:
    """A field of an algorithm's `Parameters`, with the sentence that `dabo algorithms` prints."""
    return field(default=default, metadata={"meaning": meaning})


def require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


@cache
def _adapter(kind: str) -> Any:
    from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, TypeAdapter

    number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_number_or_text)]
    # Through a float, so that "1e3" and 5.0 are whole numbers too.
    whole = Annotated[
        number, Field(ge=-(2**53), le=2**53), AfterValidator(TypeAdapter(int).validate_python)
    ]
    truth = Annotated[
        Literal["true", "yes", "1", "false", "no", "0"],
        BeforeValidator(lambda value: str(value).strip().lower()),
        AfterValidator(TypeAdapter(bool).validate_python),
    ]
    text = Annotated[str, StringConstraints(strip_whitespace=True, strict=True)]
    kinds: dict[str, Any] = {"bool": truth, "int": whole, "float": number, "str": text}
    return TypeAdapter(kinds[kind])


def _number_or_text(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise ValueError
    return float(value)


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
            values[key] = _adapter(type(defaults[key]).__name__).validate_python(value)
        except (ValueError, OverflowError):
            kind = _KINDS[type(defaults[key])]
            raise InputError(f"{algorithm}: {key} must be {kind}, not {value!r}") from None
    return values


def check_memory(algorithm: str, size: int) -> None:
    require(
        size <= 4 * 2**30,
        f"{algorithm}: the population would take {size / 2**30:.0f} GB, and the limit is 4 GB; "
        "set a smaller one with the parameter `population`",
    )
