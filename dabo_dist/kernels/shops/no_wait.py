"""No waiting: a job starts so late that it passes straight through every machine.

The gap between two jobs' ends then depends on those two jobs alone. So unless it is very large,
the shop is solved as one machine whose setups are those gaps, and a job costs one step, not one
for each machine.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.jit import inline
from dabo_dist.kernels.simd.lanes import keep_rolled
from dabo_dist.kernels.simd.rows import Row
from dabo_dist.problem import Problem

_MOST_JOBS = 2000
_MOST_CELLS = 40_000_000  # The table of gaps takes about 0.1 s at this size.


def longest_path(times: NDArray[np.int64]) -> int:
    """The most processing time that can lie between the first start and the last end."""
    return int(times.sum())


def fits_one_machine(problem: Problem) -> bool:
    return problem.jobs <= _MOST_JOBS and problem.jobs**2 * problem.machines <= _MOST_CELLS


def gaps(problem: Problem, dtype: Any) -> NDArray[Any]:
    """Entry [a, b]: how long after job a's end job b ends at the earliest, if it comes next."""
    times = problem.times.astype(dtype)
    remaining = np.ascontiguousarray(times[:, ::-1].cumsum(axis=1, dtype=dtype)[:, ::-1].T)
    table = np.zeros((problem.jobs, problem.jobs), dtype)
    for k, from_start in enumerate(remaining):
        gap = from_start[None, :] - (from_start - times[:, k])[:, None]
        if problem.setups is not None:
            gap += problem.setups[k].astype(dtype)
        np.maximum(table, gap, out=table)
    return table


@inline
def advance(shop: Shop, old: Row, new: Row, times: Row, setups: Row, release: Any) -> Any:
    done = release
    for k in range(shop.machines):  # The job can end no sooner than in a free flow.
        keep_rolled()
        done = max(done, old[k] + setups[k] if shop.kind.setups else old[k]) + times[k]
    leaves = done
    for k in range(shop.machines - 1, -1, -1):
        keep_rolled()
        new[k] = leaves
        leaves = leaves - times[k]
    return done
