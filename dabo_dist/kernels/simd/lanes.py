"""WIDTH numbers as one Numba value, so that a kernel reads like its scalar recurrence.

LLVM lowers the vectors to whatever the CPU has. The element type follows the buffer loaded from,
so one kernel serves uint16, int32 and int64. Lanes take + - * & |, max and min; floats, /.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from dabo_dist.kernels.simd.buffer import scalar_type
from dabo_dist.kernels.simd.jit import WIDTH, primitive

Lanes = Any
CHUNK = min(8, WIDTH)  # Columns that `gather` turns into lanes at once.

_INDEX = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def vector_pointer(builder: Any, buffer: Any, index: Any, width: int = WIDTH) -> Any:
    vector = ir.VectorType(buffer.type.pointee, width)
    return builder.bitcast(builder.gep(buffer, [index], inbounds=True), vector.as_pointer())


def shuffle(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.VectorType(_INDEX, len(picks))(picks))


def broadcast(builder: Any, element: Any) -> Any:
    empty = ir.VectorType(element.type, WIDTH)(ir.Undefined)
    first = builder.insert_element(empty, element, _INDEX(0))
    return shuffle(builder, first, first, [0] * WIDTH)


def _less(builder: Any, element: Any, left: Any, right: Any) -> Any:
    if isinstance(element, types.Float):
        return builder.fcmp_ordered("<", left, right)
    return (builder.icmp_signed if element.signed else builder.icmp_unsigned)("<", left, right)


def _smaller(builder: Any, element: Any, left: Any, right: Any) -> Any:
    return builder.select(_less(builder, element, left, right), left, right)


def keep_loop_rolled(builder: Any) -> None:
    """Emits no instruction, but stops LLVM from unrolling a loop of unknown length around it.

    Loops over machines are short, and the set-up of an unrolled one costs more than it saves.
    """
    kind = ir.FunctionType(ir.VoidType(), [])
    marker = cgutils.get_or_insert_function(builder.module, kind, "llvm.sideeffect")
    builder.call(marker, [], attrs=("convergent",))


@primitive
def keep_rolled(_: Any) -> Any:
    """For short scalar loops. `store` does the same for loops over lanes."""
    return types.void(), lambda context, builder, signature, args: keep_loop_rolled(builder)


@primitive
def load(_: Any, buffer: Any, index: Any) -> Any:
    """WIDTH elements from buffer[index] on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(vector_pointer(builder, *args), align=1)

    return LanesType(buffer.element)(buffer, types.intp), emit


def _every(builder: Any, buffer: Any, step: Any) -> list[Any]:
    places = (builder.mul(step, step.type(lane)) for lane in range(WIDTH))
    return [builder.load(builder.gep(buffer, [place])) for place in places]


def _from_elements(builder: Any, elements: list[Any]) -> Any:
    vector = ir.VectorType(elements[0].type, WIDTH)(ir.Undefined)
    for lane, element in enumerate(elements):
        vector = builder.insert_element(vector, element, _INDEX(lane))
    return vector


@primitive
def load_every(_: Any, buffer: Any, step: Any) -> Any:
    """Lane l is buffer[l * step]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _from_elements(builder, _every(builder, *args))

    return LanesType(buffer.element)(buffer, types.intp), emit


@primitive
def pick(_: Any, table: Any, rows: Any, step: Any) -> Any:
    """Lane l is table[rows[l * step]]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        entries = _every(builder, *args[1:])
        places = (context.cast(builder, entry, rows.element, types.intp) for entry in entries)
        return _from_elements(builder, [builder.load(builder.gep(args[0], [i])) for i in places])

    return LanesType(table.element)(table, rows, types.intp), emit


@primitive
def store(_: Any, buffer: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        keep_loop_rolled(builder)
        builder.store(args[2], vector_pointer(builder, *args[:2]), align=1)

    return types.void(buffer, types.intp, LanesType(buffer.element)), emit


@primitive
def splat(_: Any, like: Any, value: Any) -> Any:
    """`value` in every lane, with the element type of the buffer or lanes `like`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, context.cast(builder, args[1], signature.args[1], like.element))

    return LanesType(like.element)(like, scalar_type(like.element)), emit


@primitive
def lane_numbers(_: Any, like: Any) -> Any:
    """0, 1, 2, ... with the element type of `like`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_value_type(signature.return_type)(list(range(WIDTH)))

    return LanesType(like.element)(like), emit


@primitive
def convert(_: Any, like: Any, lanes: Any) -> Any:
    """`lanes` with the element type of `like`. Floats do not convert to integers."""
    source, target = lanes.element, like.element

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        if source == target:
            return args[1]
        if isinstance(target, types.Float):
            return (builder.sitofp if source.signed else builder.uitofp)(args[1], vector)
        if source.bitwidth > target.bitwidth:
            return builder.trunc(args[1], vector)
        return (builder.sext if source.signed else builder.zext)(args[1], vector)

    return LanesType(target)(like, lanes), emit


@primitive
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane: `then` where left < right, else `otherwise`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(_less(builder, left.element, *args[:2]), *args[2:])

    return then(left, left, then, then), emit


@primitive
def if_equal(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed("==", *args[:2]), *args[2:])

    return then(left, left, then, then), emit


@primitive
def less_bits(_: Any, left: Any, right: Any) -> Any:
    """An integer whose bit l says whether left < right in lane l."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(_less(builder, left.element, *args), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(left, left), emit


@primitive
def lowest_bit(_: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.int64), emit


@primitive
def highest_bit(_: Any, bits: Any) -> Any:
    """-1 if no bit is set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], cgutils.false_bit))

    return types.int64(types.int64), emit


@primitive
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, args: builder.ctpop(*args)


def _fold(context: Any, builder: Any, element: Any, vector: Any, join: Any) -> Any:
    """Joins halves until one value is left: the same order, and so the same sum, on any CPU."""
    half = WIDTH // 2
    while half:
        low = shuffle(builder, vector, vector, list(range(half)))
        high = shuffle(builder, vector, vector, list(range(half, 2 * half)))
        vector, half = join(builder, element, low, high), half // 2
    value = builder.extract_element(vector, _INDEX(0))
    return context.cast(builder, value, element, scalar_type(element))


@primitive
def least_lane(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _fold(context, builder, lanes.element, args[0], _smaller)

    return scalar_type(lanes.element)(lanes), emit


@primitive
def sum_lanes(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _fold(context, builder, lanes.element, args[0], _arithmetic("add"))

    return scalar_type(lanes.element)(lanes), emit


def _interleave(builder: Any, left: Any, right: Any, run: int, upper: int) -> Any:
    """Alternates runs from the lower or upper four of each eight: one unpack instruction on x86."""
    picks = [
        side + half + 4 * upper + start + offset
        for half in (0, CHUNK)
        for start in range(0, 4, run)
        for side in (0, WIDTH)
        for offset in range(run)
    ]
    return shuffle(builder, left, right, picks)


@primitive
def gather(_: Any, table: Any, stride: Any, rows: Any, step: Any) -> Any:
    """CHUNK columns as a tuple of lanes: lane l of item c is table[rows[l * step] * stride + c]."""
    columns = types.UniTuple(LanesType(table.element), CHUNK)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def row(lane: int) -> Any:
            entry = builder.load(builder.gep(args[2], [builder.mul(args[3], args[3].type(lane))]))
            start = builder.mul(context.cast(builder, entry, rows.element, types.intp), args[1])
            return builder.load(vector_pointer(builder, args[0], start, CHUNK), align=1)

        if WIDTH == 1:
            return context.make_tuple(builder, columns, [row(0)])
        both = list(range(WIDTH))
        vectors = [shuffle(builder, row(lane), row(lane + CHUNK), both) for lane in range(CHUNK)]
        for run in 1, 2, 4:
            vectors = [
                _interleave(builder, vectors[group + i], vectors[group + i + run], run, upper)
                for group in range(0, CHUNK, 2 * run)
                for i in range(run)
                for upper in (0, 1)
            ]
        return context.make_tuple(builder, columns, vectors)

    return columns(table, types.intp, rows, types.intp), emit


def _define(function: Any, emit: Callable[[Any, Any, Any, Any], Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, LanesType) and left == right else None

    type_callable(function)(lambda _: typer)
    lower_builtin(function, LanesType, LanesType)(
        lambda context, builder, signature, args: emit(builder, signature.args[0].element, *args)
    )


def _arithmetic(name: str) -> Callable[[Any, Any, Any, Any], Any]:
    def emit(builder: Any, element: Any, left: Any, right: Any) -> Any:
        return getattr(builder, "f" + name if isinstance(element, types.Float) else name)(
            left, right
        )

    return emit


for _function, _name in [
    (operator.add, "add"),
    (operator.iadd, "add"),
    (operator.sub, "sub"),
    (operator.isub, "sub"),
    (operator.mul, "mul"),
    (operator.and_, "and_"),
    (operator.or_, "or_"),
    (operator.truediv, "div"),
]:
    _define(_function, _arithmetic(_name))
_define(max, lambda builder, element, a, b: builder.select(_less(builder, element, a, b), b, a))
_define(min, _smaller)
