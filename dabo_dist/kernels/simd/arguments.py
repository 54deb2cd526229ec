"""Spares Numba from working out the type of a large named tuple on every call.

That takes half a millisecond and holds the GIL. Numba asks an argument's `_numba_type_` first.
"""

from collections.abc import Hashable
from typing import Any, TypeVar

import numba

from dabo_dist.kernels.simd.buffer import Buffer

Class = TypeVar("Class", bound=Any)

_known: dict[Hashable, Any] = {}


def _kind(value: Any) -> Hashable:
    if isinstance(value, Buffer):
        return value.array.dtype
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    return type(value), getattr(value, "dtype", None)


def _remembered_type(value: Any) -> Any:
    kind = _kind(value)
    if kind not in _known:
        _known[kind] = numba.typeof(value)
    return _known[kind]


def quickly_typed(named_tuple: Class) -> Class:
    named_tuple._numba_type_ = property(_remembered_type)
    return named_tuple
