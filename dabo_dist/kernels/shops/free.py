"""The usual flow: a job that is done on one machine waits in a buffer for the next."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.jit import inline
from dabo_dist.kernels.simd.lanes import keep_rolled
from dabo_dist.kernels.simd.rows import Row


def longest_path(times: NDArray[np.int64]) -> int:
    """The most processing time that can lie between the first start and the last end."""
    # A path crosses jobs + machines - 1 cells: one in each row, and one more for each later column.
    by_job = int(times.max(axis=1).sum()) + int(times.max(axis=0)[1:].sum())
    return min(by_job, int(np.sort(times, axis=None)[1 - sum(times.shape) :].sum()))


@inline
def advance(shop: Shop, old: Row, new: Row, times: Row, setups: Row, release: Any) -> Any:
    done = release
    for k in range(shop.machines):
        keep_rolled()
        ready = old[k] + setups[k] if shop.kind.setups else old[k]
        new[k] = done = max(done, ready) + times[k]
    return done
