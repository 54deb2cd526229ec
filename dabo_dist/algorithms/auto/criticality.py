"""Learns from good sequences which machines matter at each position, to guide the next beam.

Only + - * / and sums are used, which give the same bits on every CPU.
"""

import numpy as np
from numpy.typing import NDArray

from dabo_dist.engine.context import Context
from dabo_dist.kernels.beam.criticality import soft_crossings
from dabo_dist.kernels.simd.buffer import Buffer

Table = NDArray[np.float64]

_MEMORY = 30  # Sequences older than about this many fade.


def _smooth(table: Table, radius: int) -> Table:
    padded = np.pad(table, ((radius + 1, radius), (0, 0)), mode="edge").cumsum(axis=0)
    sums: Table = np.maximum(0.0, padded[2 * radius + 1 :] - padded[: len(table)])
    return sums / (2 * radius + 1)


class Criticality:
    def __init__(self, context: Context) -> None:
        self._shop, self._times = shop, times = context.shop, context.problem.times
        mean = max(1.0, int(times.sum()) / times.size)
        self._softness = (0.25 if shop.kind.summed else 0.6) * mean
        self._crossings = Buffer((shop.jobs + 1) * shop.machines, np.float64)
        self._placed = np.arange(shop.jobs + 1)[:, None] / shop.jobs
        # Row i: how the critical paths before position i divide among the machines.
        self._shares = np.full((shop.jobs + 1, shop.machines), 1 / shop.machines)
        self._seen = 2
        # For makespan: each machine's part in the critical paths, with a mean of 1.
        self.bottlenecks: Table = np.ones(shop.machines)

    def learn(self) -> None:
        """Takes in the shop's sequence."""
        shop = self._shop
        soft_crossings(shop, shop.current.order, self._softness, self._crossings)
        shares = self._crossings.array.reshape(self._shares.shape)
        shares = shares / shares.sum(axis=1, keepdims=True)
        if shop.kind.summed:
            shares = _smooth(shares, shop.jobs // 4)
        self._seen += 1
        self._shares += (shares - self._shares) / min(self._seen, _MEMORY)
        self.bottlenecks = self._shares.mean(axis=0) * shop.machines

    def weights(self, trust: float, tilt: float) -> Table:
        """For flow time: the shares, mixed with a guess that leans to early machines by `tilt`."""
        machines = self._shop.machines
        lateness = (2 * np.arange(machines) + 1 - machines) / max(1, machines - 1)
        guess = np.maximum(0.0, 1 - tilt * (0.55 + 0.9 * self._placed) * lateness) / machines
        return np.asarray((1 - trust) * guess + trust * self._shares)

    def lengths(self, weights: Table) -> Table:
        """For flow time: each job's mean time, over the machines that delay most later jobs."""
        importance = (weights * (1 - self._placed)).sum(axis=0)
        return np.asarray((self._times * importance).sum(axis=1) / importance.sum())
