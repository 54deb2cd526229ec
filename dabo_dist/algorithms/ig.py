"""Iterated greedy (Ruiz and Stützle 2007), with a descent on the partial sequence."""

from dataclasses import dataclass

from dabo_dist.algorithms import neh
from dabo_dist.algorithms.beam import passes
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import parameter, require
from dabo_dist.kernels.moves.greedy import Greedy, iterate_greedy
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.problem import Problem

# The fewest and most jobs removed, and tau.
_MAKESPAN_DEFAULTS = 2, 4, 0.4
_FLOWTIME_DEFAULTS = 4, 8, 0.15

REVISION = 2


@dataclass(frozen=True)
class Parameters:
    remove_min: int = parameter(
        0, "The fewest jobs that an iteration removes. 0 is 2 for makespan, else 4."
    )
    remove_max: int = parameter(0, "The most jobs that it removes. 0 is 4 for makespan, else 8.")
    tau: float = parameter(
        0.0, "How readily a worse sequence is accepted. 0 is 0.4 for makespan, else 0.15."
    )
    descend_partial: bool = parameter(
        True, "For makespan: whether to improve the other jobs before reinserting."
    )
    reach: int = parameter(
        24, "About how many positions a job may move, where moves replay the later jobs."
    )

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
        weight = int(shop.data.weights.array.sum()) if shop.kind.summed else 1
        return self.rules_for(shop, context.problem, weight)

    def rules_for(self, shop: Shop, problem: Problem, weight: float) -> Greedy:
        """`weight` is by how much the value grows if all jobs end a tick later."""
        fewest, most, tau = _FLOWTIME_DEFAULTS if shop.kind.summed else _MAKESPAN_DEFAULTS
        most = self.remove_max or max(most, self.remove_min)
        tenth = int(problem.times.sum()) / problem.times.size / 10
        return Greedy(
            fewest=self.remove_min or min(fewest, most),
            most=most,
            span=shop.jobs if shop.kind.has_tails else self.reach,
            temperature=(self.tau or tau) * tenth * weight,
            descend_partial=self.descend_partial and not shop.kind.summed,
            reach=min(self.reach, shop.jobs),
        )


def warm_up(context: Context) -> None:
    if context.shop.kind.summed:
        passes.narrowest_pass(context)
    search(context, Parameters())


def search(context: Context, parameters: Parameters) -> None:
    shop = context.shop
    beam = passes.Passes(context, 64, merging=False)  # It also keeps a first sequence.
    if shop.kind.summed:
        one_pass = beam.flowtime if shop.kind.plain else beam.forward
        one_pass(1, context.best_value, beam.first_deadline if context.budget.seconds else 0)
        one_pass(min(shop.jobs, 100), context.best_value)
    else:
        neh.construct(context)
    walker, best = Buffer.of(shop.best.array, JOB), Buffer(shop.jobs, JOB)
    iterate_greedy(shop, parameters.rules(context), walker, best, 0)
