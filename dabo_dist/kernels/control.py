"""How a running kernel calls back to Python, which keeps the clock and notices Ctrl-C.

A kernel reports its work, and about once a millisecond that calls the run's `poll`. When the budget
is spent, `poll` raises, and the exception unwinds the kernel. So an algorithm needs no checks of
its own and can be written straight down, as its paper prints it.
"""

from typing import Any

from numba import types
from numba.core import cgutils

from dabo_dist.kernels.shop import HasState, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import inline, inner, primitive

_WORK_BETWEEN_POLLS = 1 << 20


@primitive
def _call_python(_: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        result = python.call_function_objargs(builder.inttoptr(args[0], python.pyobj), [])
        python.decref(result)
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)

    return types.void(types.intp), emit


@inner
def _poll(state: Any) -> None:
    state.next_poll = state.work + _WORK_BETWEEN_POLLS
    if state.poll:
        _call_python(state.poll)


@inline
def spend(shop: HasState, cells: int) -> None:
    """Counts work of about a nanosecond a cell. The run may end here."""
    state = shop.state
    state.work += cells
    if state.work >= state.next_poll:
        _poll(state)


@inline
def copy(source: Buffer, target: Buffer, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inner
def offer(shop: Shop, order: Buffer, value: int) -> None:
    """Keeps a whole sequence if it is the best so far. The run may end here."""
    if value < shop.state.best_value:
        copy(order, shop.best, shop.jobs)
        shop.state.best_value = value
        _poll(shop.state)


@inline
def next_iteration(shop: Shop) -> bool:
    state = shop.state
    if state.iteration_limit:
        if state.iterations == state.iteration_limit:
            return False
        state.progress = state.iterations / state.iteration_limit
    state.iterations += 1
    spend(shop, 100)
    return True
