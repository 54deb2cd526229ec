"""Iterated greedy (Ruiz and Stützle 2007), with a descent on the partial sequence."""

from dataclasses import dataclass

from dabo_dist.algorithms import neh
from dabo_dist.algorithms.beam import passes
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import require
from dabo_dist.kernels.moves.greedy import Greedy, iterate_greedy
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer

# The fewest and most jobs removed, and tau.
_MAKESPAN_DEFAULTS = 2, 4, 0.4
_FLOWTIME_DEFAULTS = 4, 8, 0.15

REVISION = 1


@dataclass(frozen=True)
class Parameters:
    """A 0 stands for the objective's own default."""

    remove_min: int = 0
    remove_max: int = 0
    tau: float = 0.0
    descend_partial: bool = True  # for makespan
    reach: int = 24  # for flow time

    def __post_init__(self) -> None:
        require(
            0 <= self.remove_min <= 10**6 and 0 <= self.remove_max <= 10**6,
            "remove_min and remove_max must lie from 1 to 1,000,000",
        )
        require(
            self.remove_max == 0 or self.remove_min <= self.remove_max,
            "remove_min must not exceed remove_max",
        )
        require(self.tau >= 0, "tau must not be negative")
        require(self.reach >= 1, "reach must be at least 1")

    def rules(self, context: Context) -> Greedy:
        shop = context.shop
        fewest, most, tau = _FLOWTIME_DEFAULTS if shop.flowtime else _MAKESPAN_DEFAULTS
        most = self.remove_max or max(most, self.remove_min)
        tenth = int(context.problem.times.sum()) / context.problem.times.size / 10
        return Greedy(
            fewest=self.remove_min or min(fewest, most),
            most=most,
            span=self.reach if shop.flowtime else shop.jobs,
            temperature=(self.tau or tau) * tenth * (shop.jobs if shop.flowtime else 1),
            descend_partial=self.descend_partial and not shop.flowtime,
            reach=min(self.reach, shop.jobs),
        )


def search(context: Context, parameters: Parameters) -> None:
    shop = context.shop
    beam = passes.Passes(context, 64, merging=False)  # It also keeps a first sequence.
    if shop.flowtime:
        for width in 1, min(shop.jobs, 100):
            beam.flowtime(width, context.best_value)
    else:
        neh.construct(context)
    walker, best = Buffer.of(shop.best.array, JOB), Buffer(shop.jobs, JOB)
    iterate_greedy(shop, parameters.rules(context), walker, best, 0)
