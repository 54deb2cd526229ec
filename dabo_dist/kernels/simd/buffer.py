"""Flat memory that a kernel sees as a bare pointer.

A Numba array costs seven words an argument, a reference count and a wrap-around check on each
access. A buffer costs one word. Integers of any width read as int64, so signed and unsigned
values never meet, and `buffer + offset` is the buffer from that element on.
"""

import operator
from functools import cache
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox
from numpy.typing import ArrayLike, DTypeLike, NDArray

_CACHE_LINE = 64


class BufferType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Buffer({element})")


@cache
def _buffer_type(dtype: np.dtype[Any]) -> BufferType:
    return BufferType(numba.from_dtype(dtype))


def _allocate(size: int, spare: int) -> NDArray[np.uint8]:
    """`size` zeroed bytes that start a cache line, with `spare` more on each side."""
    raw = np.zeros(size + 2 * spare + _CACHE_LINE, np.uint8)
    skip = -(raw.ctypes.data + spare) % _CACHE_LINE
    return raw[skip : skip + size + 2 * spare]


class Buffer:
    """Zeroed, aligned memory, with `margin` spare elements on each side. Python uses `array`."""

    def __init__(self, size: int, dtype: DTypeLike, margin: int = 0) -> None:
        dtype = np.dtype(dtype)
        self._whole = _allocate(size * dtype.itemsize, margin * dtype.itemsize).view(dtype)
        self._margin = margin
        self.array = self._whole[margin : margin + size]
        self.address = self._whole.ctypes.data + margin * dtype.itemsize
        self._numba_type_ = _buffer_type(dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy gets memory of its own, and that memory's address."""
        return Buffer, (self.array.size, self.array.dtype, self._margin), self._whole

    def __setstate__(self, whole: NDArray[Any]) -> None:
        self._whole[:] = whole

    @classmethod
    def of(cls, values: ArrayLike, dtype: DTypeLike, margin: int = 0) -> "Buffer":
        flat = np.ravel(values)
        buffer = cls(flat.size, dtype, margin)
        buffer.array[:] = flat
        return buffer

    if TYPE_CHECKING:  # These exist in compiled code alone.

        def __getitem__(self, index: int) -> Any: ...
        def __setitem__(self, index: int, value: float) -> None: ...
        def __add__(self, offset: int) -> "Buffer": ...


@register_model(BufferType)
class _BufferModel(models.PrimitiveModel):
    def __init__(self, manager: Any, buffer: BufferType) -> None:
        element = manager.lookup(buffer.element).get_value_type()
        super().__init__(manager, buffer, element.as_pointer())


@unbox(BufferType)
def _unbox(buffer: BufferType, source: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(source, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.bitcast(pointer, c.context.get_value_type(buffer)))


def scalar_type(element: Any) -> Any:
    return types.int64 if isinstance(element, types.Integer) else types.float64


def element_pointer(context: Any, builder: Any, signature: Any, args: Any) -> ir.Value:
    """The address of args[0][args[1]]."""
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(args[0], [index], inbounds=True)


def _indexes(buffer: Any, index: Any) -> bool:
    return isinstance(buffer, BufferType) and isinstance(index, types.Integer)


@type_callable(operator.add)
def _type_offset(_: Any) -> Any:
    return lambda buffer, index: buffer if _indexes(buffer, index) else None


@type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda buffer, index: scalar_type(buffer.element) if _indexes(buffer, index) else None


@type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    return lambda buffer, index, value: types.void if _indexes(buffer, index) else None


lower_builtin(operator.add, BufferType, types.Integer)(element_pointer)


@lower_builtin(operator.getitem, BufferType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = builder.load(element_pointer(context, builder, signature, args))
    return context.cast(builder, value, signature.args[0].element, signature.return_type)


@lower_builtin(operator.setitem, BufferType, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    value = context.cast(builder, args[2], signature.args[2], signature.args[0].element)
    builder.store(value, element_pointer(context, builder, signature, args))
    return context.get_dummy_value()
