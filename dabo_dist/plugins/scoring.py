"""Checks and scores a user's order in one call of compiled code.

The scoring itself takes well under a microsecond in a small shop. Handing a `Shop` to a kernel
takes far longer, as Numba works out its type and unpacks each field on every call. So the shop is
unpacked once into a block of memory, and these kernels are given only the block's address.
"""

import random
import struct
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

from dabo_dist.errors import SolverError
from dabo_dist.kernels.batch import evaluate_all
from dabo_dist.kernels.moves.insertion import best_position
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel, primitive
from dabo_dist.problem import Answer, Problem

_OUT_OF_RANGE, _TWICE = -1, -2  # No objective value is negative.


class ScoringData(NamedTuple):
    shop: Shop
    jobs: int
    given: Buffer  # the user's numbers, unchecked
    order: Buffer
    seen: Buffer  # an entry for each job


class AddressType(types.Type):  # type: ignore[misc]
    """In Python a plain integer, and in a kernel a pointer to a value of the type `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Address({target})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(AddressType)
class _AddressModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, address: AddressType) -> None:
        target = manager.lookup(address.target).get_value_type()
        super().__init__(manager, address, target.as_pointer())


def _unbox(address: AddressType, number: Any, c: Any) -> Any:
    pointer = c.pyapi.long_as_voidptr(number)
    return NativeValue(c.builder.bitcast(pointer, c.context.get_value_type(address)))


unbox(AddressType)(_unbox)


@primitive
def _read(_: Any, address: Any) -> Any:
    return address.target(address), lambda context, builder, signature, args: builder.load(args[0])


@primitive
def _write(_: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[1], args[0])

    return types.void(address, value), emit


@kernel
def _keep(address: Any, data: ScoringData) -> None:
    _write(address, data)


@inline
def _load(data: ScoringData, length: int) -> int:
    """Makes the given jobs the current sequence, and returns 0 or what is wrong with them."""
    for job in range(data.jobs):
        data.seen[job] = 0
    for i in range(length):
        job = data.given[i]
        if not 0 <= job < data.jobs:
            return _OUT_OF_RANGE
        if data.seen[job]:
            return _TWICE
        data.seen[job] = 1
        data.order[i] = job
    set_sequence(data.shop, data.order, length)
    return 0


@kernel
def _score(address: Any, length: int, inserting: bool) -> tuple[int, int]:
    """With `inserting`, the last job goes to its best position. Returns that and the value."""
    data = _read(address)
    fault = _load(data, length)
    if fault:
        return 0, fault
    shop, position = data.shop, 0
    # Without a poll the run cannot end here, where the user may hold an order not yet offered.
    poll, shop.state.poll = shop.state.poll, 0
    if inserting:
        set_sequence(shop, data.order, length - 1)
        position, value = best_position(shop, data.order[length - 1])
    else:
        shop.state.evaluations += 1
        value = current_value(shop)
    shop.state.poll = poll
    return position, value


@kernel
def seed_compiled_generators(seed: int) -> None:
    """Compiled code has generators of its own behind these names, a pair for each thread."""
    random.seed(seed)
    np.random.seed(seed)


@cache
def _entry_points(data_type: Any) -> tuple[int, Callable[..., Any], Callable[..., Any]]:
    """The size of the block, and the two kernels without Numba's choice of a signature."""
    context, address = cpu_target.target_context, AddressType(data_type)
    compiled: tuple[Any, Any] = _keep, _score
    keep = compiled[0].compile((address, data_type))
    score = compiled[1].compile((address, types.int64, types.boolean))
    return context.get_abi_sizeof(context.get_value_type(data_type)), keep, score


@cache
def _packer(length: int) -> Callable[..., None]:
    return struct.Struct(f"{length}q").pack_into


def whole_numbers(given: Any, dimensions: int, what: str) -> Any:
    try:
        array = np.asarray(list(given) if isinstance(given, Iterator) else given)
        if array.size == 0 < array.ndim or (array.ndim == dimensions and array.dtype.kind in "iu"):
            return array
    except ValueError:  # Rows of unequal lengths.
        pass
    raise SolverError(f"invalid sequence: it must be {what}")


class Scorer:
    """Scores orders on a shop, where each stays as the current sequence. One thread at a time."""

    def __init__(self, shop: Shop, jobs: int) -> None:
        # An order that is too long has a fault within its first jobs + 1 entries.
        given = Buffer(jobs + 1, np.int64)
        self._data = ScoringData(shop, jobs, given, Buffer(jobs, JOB), Buffer(jobs, np.uint8))
        self._given, self._bytes = given.array, given.array.data
        size, keep, self._score = _entry_points(numba.typeof(self._data))
        self._block = Buffer(size, np.uint8)
        self._address = self._block.address
        keep(self._address, self._data)
        self._rows, self._values = Buffer(0, JOB), Buffer(0, np.int64)
        self.length = 0  # of the latest order

    def score(self, order: Any, inserting: bool = False) -> tuple[int, int]:
        """The value comes second. With `inserting`, the last job's best position comes first."""
        try:
            if type(order) is list or type(order) is tuple:
                _packer(length := len(order))(self._bytes, 0, *order)
            elif type(order) is np.ndarray and order.ndim == 1 and order.dtype.kind in "iu":
                self._given[: (length := len(order))] = order
            else:
                length = self._take(order)
        except (struct.error, TypeError, ValueError):
            length = self._take(order)
        self.length = length
        result: tuple[int, int] = self._score(self._address, length, inserting)
        if result[1] >= 0:
            return result
        if result[1] == _TWICE:
            raise SolverError("invalid sequence: it holds a job twice")
        raise SolverError(f"invalid sequence: jobs are numbered from 0 to {self._data.jobs - 1}")

    def score_all(self, rows: NDArray[Any]) -> NDArray[np.int64]:
        """The values of whole orders that are known to be valid. The shop keeps the best."""
        if len(rows) > len(self._values.array):
            self._rows = Buffer((len(rows) + WIDTH) * self._data.jobs, JOB)
            self._values = Buffer(len(rows), np.int64)
        self._rows.array[: rows.size] = rows.ravel()
        evaluate_all(self._data.shop, self._rows, len(rows), self._values)
        return np.array(self._values.array[: len(rows)])

    def _take(self, order: Any) -> int:
        jobs = whole_numbers(order, 1, "a flat list of whole numbers").ravel()[: len(self._given)]
        self._given[: len(jobs)] = jobs
        return len(jobs)


class GoalScorer:
    """Scores whole orders under each objective of a goal, on shops of its own that end no run."""

    def __init__(self, problem: Problem) -> None:
        self.scorers = {
            objective: Scorer(make_shop(problem.alone(objective)), problem.jobs)
            for objective in problem.goal.objectives
        }

    def answer(self, order: list[int]) -> Answer:
        return Answer(tuple(order), tuple(each.score(order)[1] for each in self.scorers.values()))

    def score_all(self, rows: NDArray[Any]) -> NDArray[np.int64]:
        """A row for each order, and a column for each objective."""
        return np.column_stack([each.score_all(rows) for each in self.scorers.values()])
