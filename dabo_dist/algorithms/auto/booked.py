"""`auto` for shops whose jobs are booked: a wide beam where that helps, then annealing.

A descent gains no more here than cold annealing does, and takes as long to compile as all the rest.
"""

import math

from dabo_dist.algorithms.auto.other_shops import annealing_runs, pass_until, try_to_prove
from dabo_dist.algorithms.auto.replicas import Replicas
from dabo_dist.algorithms.beam.passes import Passes
from dabo_dist.engine.context import Context
from dabo_dist.problem import Problem

_HOT, _WARM, _COLD = 2.8, 0.6, 0.2  # as multiples of the usual temperature
_BEAM, _WARM_ANNEALING = 0.35, 0.5  # the shares of the budget by which they end
_FREEZING = 0.1  # the share of an annealing run that is colder still
_MANY_SKIPS = 0.15  # of the operations


def stretch(problem: Problem) -> float:
    """The time on the clock that a unit of work takes, closed time included."""
    loads = problem.times.sum(axis=0).tolist()
    spans = (
        calendar.finish(0, load) - calendar.first_open(0)
        for calendar, load in zip(problem.calendars, loads, strict=True)
    )
    return float(max(1, *spans) / max(1, *loads))


def _beam_helps(context: Context) -> bool:
    """Many skips mislead its guide, which then pays only by saving setups or blocked time."""
    skipped = context.problem.skipped
    return skipped is None or skipped.mean() < _MANY_SKIPS or not context.shop.floor.is_simple


def _anneal(context: Context, runs: float, hot: float, until: float) -> None:
    """With too little time for one good run, it is cooler throughout."""
    scale = stretch(context.problem) * math.sqrt(math.sqrt(min(1.0, runs)))
    context.adopt_teams_best()
    pool = Replicas(context, 1 + int(runs), context.whole_work)
    pool.cool(hot * scale, _COLD * scale, until - _FREEZING * (until - context.spent()))
    pool.cool(_COLD * scale, 0.0, until)


def search_booked(context: Context, beam: Passes) -> None:
    runs, spent = annealing_runs(context), context.spent()
    beam.forward(1, context.shop.never, beam.first_deadline)
    narrowest_cost = context.spent() - spent
    try_to_prove(context, beam)
    if _beam_helps(context):
        pass_until(context, beam, _BEAM, narrowest_cost)
        _anneal(context, runs, _WARM, _WARM_ANNEALING if runs >= 1 else 1.0)
    _anneal(context, runs, _HOT, 1.0)
