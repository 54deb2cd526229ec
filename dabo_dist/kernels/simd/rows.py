"""Views of a buffer that give lanes for each machine, and are indexed like a row of numbers.

So a recurrence that is written once for plain rows also runs on lanes, unchanged.
"""

import operator
from typing import Any

from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from dabo_dist.kernels.simd.jit import WIDTH, primitive
from dabo_dist.kernels.simd.lanes import LanesType, broadcast, vector_pointer

Row = Any  # A buffer, or one of the views below.


class _RowType(types.Type):
    def __init__(self, element: Any, shared: bool) -> None:
        self.element, self.shared = element, shared
        super().__init__(f"{'AllLanes' if shared else 'EachLane'}({element})")


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _RowType) -> None:
        super().__init__(manager, row, manager.lookup(row.element).get_value_type().as_pointer())


def _same_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return args[0]


@primitive
def each_lane(_: Any, buffer: Any) -> Any:
    """Item k is the WIDTH elements from k * WIDTH on: each lane has a number of its own."""
    return _RowType(buffer.element, shared=False)(buffer), _same_pointer


@primitive
def all_lanes(_: Any, buffer: Any) -> Any:
    """Item k is element k, in every lane. It cannot be written."""
    return _RowType(buffer.element, shared=True)(buffer), _same_pointer


@type_callable(operator.getitem)
def _type_read(_: Any) -> Any:
    return lambda row, index: LanesType(row.element) if isinstance(row, _RowType) else None


@type_callable(operator.setitem)
def _type_write(_: Any) -> Any:
    def typer(row: Any, index: Any, lanes: Any) -> Any:
        writable = isinstance(row, _RowType) and not row.shared
        return types.void if writable and lanes == LanesType(row.element) else None

    return typer


def _lanes_at(builder: Any, row: Any, index: Any) -> Any:
    return vector_pointer(builder, row, builder.mul(index, index.type(WIDTH)))


@lower_builtin(operator.getitem, _RowType, types.Integer)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if signature.args[0].shared:
        return broadcast(builder, builder.load(builder.gep(args[0], [args[1]], inbounds=True)))
    return builder.load(_lanes_at(builder, *args), align=1)


@lower_builtin(operator.setitem, _RowType, types.Integer, LanesType)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _lanes_at(builder, *args[:2]), align=1)
    return context.get_dummy_value()
