"""Reads a table at places that are themselves in lanes."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from dabo_dist.kernels.simd.jit import WIDTH, primitive
from dabo_dist.kernels.simd.lanes import LanesType


@primitive
def look_up(_: Any, table: Any, places: Any) -> Any:
    """Lane l is table[lane l of `places`]. It is one instruction on a CPU that can gather."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        pointers = builder.gep(args[0], [args[1]], source_etype=vector.element)
        pointers.type = ir.VectorType(args[0].type, WIDTH)  # llvmlite expects a single pointer.
        everywhere = ir.VectorType(ir.IntType(1), WIDTH)([1] * WIDTH)
        kind = ir.FunctionType(vector, [pointers.type, everywhere.type, vector])
        name = f"llvm.masked.gather.v{WIDTH}{vector.element.intrinsic_name}.v{WIDTH}p0"
        gather = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(gather, [pointers, everywhere, vector(ir.Undefined)])

    return LanesType(table.element)(table, places), emit
