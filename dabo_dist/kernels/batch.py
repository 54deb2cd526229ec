"""Whole sequences evaluated side by side, one in each lane."""

from dabo_dist.kernels.control import offer, spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import CHUNK, convert, gather, load, splat, store


@inline
def jobs_into_lanes(shop: Shop, table: Buffer, rows: Buffer, step: int, lanes: Buffer) -> None:
    """Lane l of `lanes` gets row rows[l * step] of `table`, machine by machine."""
    for chunk in range(0, shop.stride, CHUNK):
        columns = gather(table + chunk, shop.stride, rows, step)
        for k in range(CHUNK):
            store(lanes, (chunk + k) * WIDTH, columns[k])


@inner
def evaluate_lanes(shop: Shop, orders: Buffer, lane_step: int, position_step: int) -> None:
    """`least` gets the values of the sequences orders[lane * lane_step + i * position_step]."""
    front, stride = shop.scratch.front, shop.stride
    done = zero = splat(front, 0)
    total = splat(shop.scratch.least, 0)
    for k in range(stride):
        store(front, k * WIDTH, zero)
    for i in range(shop.jobs):
        done = zero
        for chunk in range(0, stride, CHUNK):
            columns = gather(shop.data.times + chunk, stride, orders + i * position_step, lane_step)
            for k in range(CHUNK):
                done = max(done, load(front, (chunk + k) * WIDTH)) + columns[k]
                store(front, (chunk + k) * WIDTH, done)
        total += convert(total, done)
    store(shop.scratch.least, 0, total if shop.flowtime else convert(total, done))
    spend(shop, shop.jobs * stride)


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
