"""No buffers: a job stays on a machine until the next machine is ready for it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.jit import inline
from dabo_dist.kernels.simd.lanes import keep_rolled
from dabo_dist.kernels.simd.rows import Row


def longest_path(times: NDArray[np.int64]) -> int:
    """The most processing time that can lie between the first start and the last end."""
    # A path goes back one machine with each next job, so it crosses jobs + machines - 1 cells.
    return int(np.sort(times, axis=None)[1 - sum(times.shape) :].sum())


@inline
def advance(shop: Shop, old: Row, new: Row, times: Row, setups: Row, release: Any) -> Any:
    done = max(release, old[0] + setups[0] if shop.kind.setups else old[0]) + times[0]
    for k in range(1, shop.machines):
        keep_rolled()
        new[k - 1] = start = max(done, old[k] + setups[k] if shop.kind.setups else old[k])
        done = start + times[k]
    new[shop.machines - 1] = done
    return done
