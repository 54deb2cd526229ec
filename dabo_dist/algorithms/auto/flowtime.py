"""`auto` for plain flow time: narrow beams learn a guide, and wide ones use it.

A large instance gains most from one very wide pass, and a small one from several different ones.
"""

from dataclasses import dataclass

from dabo_dist.algorithms.auto.criticality import Criticality
from dabo_dist.algorithms.auto.population import Population
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context

_PROVABLE_JOBS = 12

# Shares of the budget.
_LEARNING = 0.08
_LAST_SEED = 0.93


@dataclass(frozen=True)
class _Recipe:
    trust: float = 0.6  # in what has been learnt about the machines
    tilt: float = 0.45
    forecast: float = 0.5
    ahead: bool = True  # whether crowding counts


def search_flowtime(context: Context, beam: Passes) -> None:
    population = Population(context)
    shop, critical, draw = context.shop, Criticality(context), context.draw
    provable = shop.jobs <= _PROVABLE_JOBS
    walking = min(1.0, 900 / shop.jobs**2)  # Work for walks, for each unit of beam work.
    ahead = shop.jobs <= shop.machines**2  # With more jobs, a wider beam is worth more.

    def seed(recipe: _Recipe, width: int, deadline: float = 0.0) -> None:
        work, weights = context.work, critical.weights(recipe.trust, recipe.tilt)
        limit = context.best_value + 1 if provable else shop.never
        lengths = critical.lengths(weights)
        built = beam.flowtime(
            width, limit, deadline, weights, lengths, recipe.forecast, ahead and recipe.ahead
        )
        if built is not None:
            critical.learn()
            population.admit(int((context.work - work) * walking))

    if context.findings.unfinished:
        seed(_Recipe(), 1, beam.first_deadline)
    width, cost = 0, 0.0
    while width < beam.most_width and (
        provable or context.spent() + 2 * cost < _LEARNING or not width
    ):
        spent, width = context.spent(), width + 2 if width < 16 else 2 * width
        seed(_Recipe(), width)
        cost = context.spent() - spent

    share = min(0.85, max(0.06, shop.jobs * shop.machines / 2500))
    recipe = _Recipe() if context.rank == 0 else None
    while (spent := context.spent()) < _LAST_SEED - 0.05:
        work, deadline = context.work, min(_LAST_SEED, spent + share)
        recipe = recipe or _Recipe(
            0.3 + 0.45 * draw(), 0.7 * draw(), 0.1 + 0.7 * draw(), draw() < 0.5
        )
        seed(recipe, 1 + int(width * (deadline - spent) / max(cost, 1e-9)), deadline)
        population.walk_on(int((context.work - work) * walking))
        recipe = None
    while True:
        population.walk_on(10**8)
