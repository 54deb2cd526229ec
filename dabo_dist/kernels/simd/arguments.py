"""Spares Numba from working out the type of a large named tuple on every call.

That takes half a millisecond and holds the GIL. Numba asks an argument's `_numba_type_` first.
"""

from collections.abc import Hashable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from dabo_dist.kernels.simd.buffer import Buffer

Class = TypeVar("Class", bound=Any)

_known: dict[Hashable, Any] = {}


def _kind(value: Any) -> Hashable:
    """Equal for two values only if their Numba types are, and quicker to find than those."""
    if isinstance(value, Buffer):
        return value.array.dtype
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    if type(value) in (bool, float) or (type(value) is int and value < 2**63):
        return cast(Hashable, type(value))
    if isinstance(value, np.generic):
        return type(value), value.dtype
    return cast(Hashable, getattr(value, "_numba_type_", None) or numba.typeof(value))


def _remembered_type(value: Any) -> Any:
    kind = _kind(value)
    if kind not in _known:
        _known[kind] = numba.typeof(value)
    return _known[kind]


def quickly_typed(named_tuple: Class) -> Class:
    named_tuple._numba_type_ = property(_remembered_type)
    return named_tuple
