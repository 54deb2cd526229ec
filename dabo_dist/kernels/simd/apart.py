"""Calls a large kernel through its address, so that it is compiled once.

Numba copies a function into every function above it in the calls, and compiles each copy anew.
"""

from functools import cache
from typing import Any

import numba
from numba import types

from dabo_dist.kernels.simd.jit import primitive


def address_of(function: Any, argument: Any) -> int:
    """Of an `inner` function that takes one argument of that type, and returns nothing."""
    return _address(function, numba.typeof(argument))


@cache
def _address(function: Any, argument_type: Any) -> int:
    function.compile((argument_type,))
    compiled = function.overloads[argument_type,]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@primitive
def call_at(_: Any, address: Any, argument: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = context.call_conv.get_function_type(types.none, [argument]).as_pointer()
        function = builder.inttoptr(args[0], pointer)
        context.call_conv.call_function(builder, function, types.none, [argument], args[1:])

    return types.void(types.intp, argument), emit
