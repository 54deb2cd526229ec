"""Puts jobs into lanes, and scores many whole sequences side by side, one in each lane."""

from dabo_dist.kernels.control import offer
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.shops.operations import evaluate_lanes
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, kernel
from dabo_dist.kernels.simd.lanes import CHUNK, gather, store


@inline
def rows_into_lanes(
    shop: Shop, table: Buffer, apart: int, rows: Buffer, step: int, lanes: Buffer
) -> None:
    """Lane l of `lanes` gets row rows[l * step] of a table whose rows start `apart` apart."""
    for chunk in range(0, shop.stride, CHUNK):
        columns = gather(table + chunk, apart, rows, step)
        for k in range(CHUNK):
            store(lanes, (chunk + k) * WIDTH, columns[k])


@inline
def jobs_into_lanes(shop: Shop, table: Buffer, rows: Buffer, step: int, lanes: Buffer) -> None:
    """The same for a table of times, heads or tails."""
    for chunk in range(0, shop.stride, CHUNK):
        columns = gather(table + chunk, shop.stride, rows, step)
        for k in range(CHUNK):
            store(lanes, (chunk + k) * WIDTH, columns[k])


@inline
def count_moves(shop: Shop, first: int, last: int) -> None:
    """Counts the moves of the lanes' jobs, from `first` on, to later positions up to `last`."""
    lanes = min(WIDTH, last - first)
    shop.state.evaluations += lanes * (last - first) - lanes * (lanes - 1) // 2


@kernel
def evaluate_all(shop: Shop, orders: Buffer, count: int, values: Buffer) -> None:
    """Scores and offers `count` sequences, a row each. WIDTH spare rows must follow them."""
    for first in range(0, count, WIDTH):
        evaluate_lanes(shop, orders + first * shop.jobs, shop.jobs, 1)
        for row in range(first, min(first + WIDTH, count)):
            values[row] = shop.scratch.least[row - first]
            shop.state.evaluations += 1
            if values[row] < shop.state.best_value:
                offer(shop, orders + row * shop.jobs, values[row])
