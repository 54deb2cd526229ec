"""Iterative beam search (Libralesso, Focke, Secardin and Jost 2022)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from dabo_dist.algorithms.beam.passes import Passes, narrowest_pass
from dabo_dist.engine.context import Context
from dabo_dist.engine.parameters import parameter, require

REVISION = 2


@dataclass(frozen=True)
class Parameters:
    guide: str = parameter(
        "both", "How plain makespan ranks nodes: walpha, gap, or both at each width."
    )
    merge: bool = parameter(
        False, "Whether a full beam keeps only the best of the nodes with the same jobs."
    )
    memory_mb: int = parameter(1024, "The most memory for all threads together, in megabytes.")

    def __post_init__(self) -> None:
        require(self.guide in ("walpha", "gap", "both"), "guide must be walpha, gap or both")
        require(self.memory_mb >= 1, "memory_mb must be at least 1")


def search(context: Context, parameters: Parameters) -> None:
    """Doubles the width until the budget, the memory or a proof ends it. Threads take turns."""
    context.count_work_as_iterations()
    passes = Passes(context, parameters.memory_mb, parameters.merge)
    guides: list[Callable[[int, int, float], object]] = [passes.flowtime]
    if not context.shop.kind.plain:
        guides = [passes.forward]
    elif not context.shop.kind.summed:
        guides = [passes.gap, passes.walpha]
        guides = [guide for guide in guides if parameters.guide in (guide.__name__, "both")]
    widths = [1 << power for power in range((passes.most_width - 1).bit_length())]
    turns = list(product([*widths, passes.most_width], guides))
    for width, one_pass in turns[context.rank :: context.team.size]:
        context.adopt_teams_best()
        one_pass(width, context.best_value, passes.first_deadline if width == 1 else 0)


warm_up = narrowest_pass
