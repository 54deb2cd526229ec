"""The guide of the beam that looks ahead: its tables, from a few numbers and the instance's times.

Only + - * /, square roots and sums are used, which give the same bits on every CPU.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dabo_dist.kernels.beam.lookahead import TRAITS, Lookahead
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH

Table = NDArray[np.float64]

_MOST_STAGES = 64
_ROW_MULTIPLE = 16


class Outlook(NamedTuple):
    """What the guide weighs. "Near" machines are those that a side's jobs meet first."""

    tilt: Any  # how much more the near machines count, while many jobs are unplaced
    early_tilt: Any  # the same, for the first few jobs alone
    hump: Any  # how much more the middle machines count
    trust: Any  # in what has been learnt about bottlenecks
    fade: Any  # how far idle time gives way to the bound, in the last levels
    first_bound: Any  # the weight of the lower bound at the first level
    last_bound: Any  # and at the last
    queue: Any  # the weight of the wait for a usual next job
    usual: Any  # that job's times, in mean times
    pinch: Any  # the weight of gaps that are less than roomy
    roomy: Any  # such a gap, in mean times
    rising: Any  # the reward for placing a job that is quick on the near machines
    later_rising: Any  # more of it, in the middle of the pass
    long: Any  # the reward for placing a long job
    rough: Any  # for one whose times differ much, and so is hard to place later
    wandering: Any  # for one whose long times come together
    heavy: Any  # for one that is long on the busy machines


# Each number's best value on generated instances with many machines for their jobs, its best with
# few, and the step by which a run varies it.
_MANY, _FEW, STEPS = np.array(
    Outlook(
        tilt=(2.53, -4.7, 0.5),
        early_tilt=(4.23, 9.75, 1.0),
        hump=(0.78, 1.29, 0.4),
        trust=(0.1, 0.1, 0.1),
        fade=(0.89, 0.5, 0.08),
        first_bound=(-0.04, 0.61, 0.06),
        last_bound=(0.21, 2.67, 0.15),
        queue=(0.39, 0.5, 0.08),
        usual=(1.36, 0.5, 0.1),
        pinch=(1.14, 0.78, 0.12),
        roomy=(2.36, 2.06, 0.14),
        rising=(1.0, 0.08, 0.07),
        later_rising=(-0.21, 0.66, 0.14),
        long=(0.84, -0.56, 0.16),
        rough=(0.71, -0.04, 0.09),
        wandering=(-0.2, -0.7, 0.11),
        heavy=(0.36, 0.6, 0.13),
    )
).T


def usual_outlook(jobs: int, machines: int) -> Table:
    """Loads differ by about the root of the jobs. Once that outgrows the machines, bounds rule."""
    few = jobs / (jobs + machines * machines / 4)
    return np.asarray(_MANY + few * few * (_FEW - _MANY))


def _eighth_power(table: Table) -> Table:
    for _ in range(3):
        table = table * table
    return table


class Guides:
    def __init__(self, times: NDArray[np.int64]) -> None:
        self._jobs, self._machines = jobs, machines = times.shape
        self._row = machines + -machines % _ROW_MULTIPLE
        loads = times.sum(axis=0)
        self._floor, means = int(loads.max()), loads / jobs
        self._loads = self._padded(loads - self._floor)
        self._before = np.array([np.roll(means, 1), np.roll(means, -1)])
        self._lateness = (np.arange(machines) - (machines - 1) / 2) / max(1, machines - 1)
        own = times - means
        self._length = own.mean(axis=1)
        own -= self._length[:, None]
        self._rise = 4 * (own * self._lateness).mean(axis=1)
        squares = (own * own).mean(axis=1)
        busy = np.maximum(-6, (loads - self._floor) / (np.sqrt(squares.sum()) + 1e-9))
        wander = own.cumsum(axis=1).std(axis=1) / np.sqrt(machines)
        self._awkward = np.array([np.sqrt(squares), wander, (own * busy).mean(axis=1)])
        self._awkward -= self._awkward.mean(axis=1, keepdims=True)
        self._columns = Buffer((jobs + WIDTH) * (machines + TRAITS), np.float32)

    def guide(self, numbers: Table, bottlenecks: Table) -> Lookahead:
        outlook, stages = Outlook(*numbers.tolist()), min(self._jobs, _MOST_STAGES)
        done = (np.arange(1, stages + 1) / stages)[:, None]
        left, sides = 1 - done, np.array([1.0, -1.0])
        ahead = np.minimum(1, left * self._jobs / 4)  # The last jobs have no next one to fear for.
        terms = np.empty((stages, 2, 3 + TRAITS))
        for column, term in enumerate(
            [
                outlook.first_bound * left + outlook.last_bound * done,
                outlook.queue * ahead,
                outlook.pinch * ahead,
                -(outlook.rising + outlook.later_rising * done) * left * sides,
                -outlook.long * done * left,
                -left,
            ]
        ):
            terms[..., column] = term
        rough, wandering, heavy = self._awkward
        awkward = outlook.rough * rough + outlook.wandering * wandering + outlook.heavy * heavy
        return Lookahead(
            upper_bound=0,
            floor=self._floor,
            row=self._row,
            stages=stages,
            weights=self._padded(self._weights(outlook, done, bottlenecks)),
            terms=Buffer.of(terms, np.float32),
            loads=self._loads,
            usual=self._padded(outlook.usual * self._before),
            roomy=self._padded(outlook.roomy * self._before),
            traits=Buffer.of(np.array([self._rise, self._length, awkward]).T, np.float32),
            columns=self._columns,
            front=Buffer(self._row, np.float32),
            bounds=Buffer(self._row, np.float32),
        )

    def _weights(self, outlook: Outlook, done: Table, bottlenecks: Table) -> Table:
        left, lateness = 1 - done, self._lateness
        early = 1 / (1 + 2 * self._jobs * (done - done[0]) / self._machines)
        tilt = (outlook.tilt * left + outlook.early_tilt * early) * [1.0, -1.0]
        fall = tilt[..., None] * lateness + (outlook.hump * left)[..., None] * 4 * lateness**2
        weights = _eighth_power(np.maximum(0.1, 1 - fall / 8))  # About exp(-fall).
        weights *= 1 + min(0.9, max(0.0, outlook.trust)) * (bottlenecks - 1)
        total = 1 - outlook.fade * _eighth_power(done)
        return np.asarray(weights * (total / weights.sum(axis=2))[..., None])

    def _padded(self, table: NDArray[Any]) -> Buffer:
        rows = table.reshape(-1, self._machines)
        buffer = Buffer(len(rows) * self._row, np.float32)
        buffer.array.reshape(-1, self._row)[:, : self._machines] = rows
        return buffer
