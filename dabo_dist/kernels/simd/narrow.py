"""Ways into and out of 16-bit lanes that cost less on x86 than `splat` and `store` do."""

from typing import Any

import numpy as np
from numba import types

from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, primitive
from dabo_dist.kernels.simd.lanes import (
    CHUNK,
    LanesType,
    broadcast,
    keep_loop_rolled,
    shuffle,
    vector_pointer,
)


def doubled(values: Any, element: Any) -> Buffer:
    """A table for `splat_doubled`. A 16-bit entry stands in both halves of a 32-bit one."""
    if element is np.uint16:
        return Buffer.of(values * 0x10001, np.uint32)
    return Buffer.of(values, element)


@primitive
def splat_doubled(_: Any, like: Any, table: Any, index: Any) -> Any:
    """table[index] in every lane. x86 spreads 32 bits as it loads them, but 16 take a shuffle."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        entry = builder.load(builder.gep(args[1], [args[2]], inbounds=True))
        vector = context.get_value_type(signature.return_type)
        if table.element == like.element or WIDTH == 1:
            return broadcast(builder, context.cast(builder, entry, table.element, like.element))
        spread = broadcast(builder, entry)
        return builder.bitcast(shuffle(builder, spread, spread, [0] * (WIDTH // 2)), vector)

    return LanesType(like.element)(like, table, types.intp), emit


@primitive
def store_widened(_: Any, buffer: Any, index: Any, lanes: Any) -> Any:
    """Converts and stores by halves: a single 512-bit instruction idles one of Intel's units."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        widen = builder.sext if lanes.element.signed else builder.zext
        for first in range(0, WIDTH, CHUNK):
            half = shuffle(builder, args[2], args[2], list(range(first, first + CHUNK)))
            start = builder.add(args[1], args[1].type(first))
            place = vector_pointer(builder, args[0], start, CHUNK)
            keep_loop_rolled(builder)
            builder.store(widen(half, place.type.pointee), place, align=1)

    return types.void(buffer, types.intp, lanes), emit
