"""Calls a large kernel through its address, so that it is compiled once.

Numba copies a function into every function above it in the calls, and compiles each copy anew.
"""

from functools import cache
from typing import Any

import numba
from numba import types
from numba.core.cgutils import unpack_tuple

from dabo_dist.kernels.simd.jit import primitive


def address_of(function: Any, *arguments: Any) -> int:
    """Of an `inner` function that takes arguments of those types, and returns nothing."""
    return _address(function, tuple(map(numba.typeof, arguments)))


@cache
def _address(function: Any, argument_types: tuple[Any, ...]) -> int:
    function.compile(argument_types)
    compiled = function.overloads[argument_types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@primitive
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """`arguments` is a tuple. Nothing checks that they have the function's types."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = context.call_conv.get_function_type(types.none, arguments.types).as_pointer()
        function, values = builder.inttoptr(args[0], pointer), unpack_tuple(builder, args[1])
        context.call_conv.call_function(builder, function, types.none, arguments.types, values)

    return types.void(types.intp, arguments), emit
