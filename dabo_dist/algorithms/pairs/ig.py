"""`ig` for a pair, the plain baseline: each objective alone, then nine weighted sums in turn."""

from dabo_dist.algorithms.ig import Parameters
from dabo_dist.algorithms.pairs.mixer import Mixer, mixing, search_ends
from dabo_dist.engine.context import Context
from dabo_dist.engine.parts import Search
from dabo_dist.kernels.moves.greedy import Greedy, iterate_greedy
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.simd.buffer import Buffer

_END_SHARE = 0.15  # of the budget, for each objective alone
_SUMS = 9
_LOOKS = 300  # at the budget, in all


def search(context: Context, alone: Search, parameters: Parameters) -> None:
    search_ends(context, alone, (_END_SHARE, _END_SHARE))
    with mixing(context) as mixer:
        started, work = context.spent(), 1 + int(context.whole_work / _LOOKS)
        for number in range(1, _SUMS + 1):
            rules = _rules(mixer, parameters, mixer.aim(number / (_SUMS + 1)))
            walker, best = Buffer.of(mixer.best(), JOB), Buffer(mixer.shop.jobs, JOB)
            while context.spent() <= started + (1 - started) * number / _SUMS:
                iterate_greedy(mixer.shop, rules, walker, best, work)
            mixer.hand_in()


def _rules(mixer: Mixer, parameters: Parameters, weight: float) -> Greedy:
    return parameters.rules_for(mixer.shop, mixer.context.problem, weight)


def warm_up(mixer: Mixer) -> None:
    walker = Buffer.of(mixer.best(), JOB)
    iterate_greedy(mixer.shop, _rules(mixer, Parameters(), 1), walker, walker, 1)
