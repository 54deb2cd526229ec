"""The built-in algorithms under two objectives: for their front, or with the second for ties."""

import math
from dataclasses import replace
from typing import Any

from dabo_dist.algorithms.pairs import all_orders, auto, dabo, ig
from dabo_dist.algorithms.pairs.mixer import Mixer
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.engine.parts import Search, search_alone
from dabo_dist.kernels.shops.kinds import build_for, sample_problem
from dabo_dist.kernels.shops.pair import sum_build
from dabo_dist.problem import Problem

# Each has `search(context, alone, parameters)`, where `alone` is its search for one objective,
# and `warm_up(mixer)`.
_FORMS = {"auto": auto, "dabo": dabo, "ig": ig}

_warm: set[tuple[object, ...]] = set()


def needs_search_alone(name: str, problem: Problem) -> bool:
    """Whether it runs the algorithm's search for one objective, which must then be compiled."""
    return name != "dabo" and not _tries_all_orders(name, problem)


def _tries_all_orders(name: str, problem: Problem) -> bool:
    return name == "auto" and all_orders.can_prove(problem)


def compile_form(name: str, problem: Problem) -> None:
    """Compiles what it needs beyond its search for one objective."""
    builds, tries_all = (build_for(problem), sum_build(problem)), _tries_all_orders(name, problem)
    key = name, tries_all, problem.goal.objectives, *builds
    if name in _FORMS and key not in _warm:
        sample = replace(sample_problem(problem), second=problem.second, is_front=True)
        context = Context(sample, 0, Budget(iterations=1), Team(), build=builds[0])
        lower_bound(sample)
        mixer = Mixer(context, builds[1])
        if not tries_all:
            _FORMS[name].warm_up(mixer)
        context.close()
        _warm.add(key)


def search(context: Context, name: str, alone: Search, parameters: Any) -> None:
    if _tries_all_orders(name, context.problem):
        all_orders.search(context)
    elif name in _FORMS:
        _FORMS[name].search(context, alone, parameters)
    else:
        _each_alone(context, name == "neh", alone)


def _each_alone(context: Context, is_constructive: bool, alone: Search) -> None:
    """An algorithm with no form for pairs runs for each objective in turn."""
    if is_constructive:
        context.seconds = math.inf
    objectives = context.problem.goal.objectives[: 2 if context.problem.is_front else 1]
    for objective in objectives:
        search_alone(context, alone, objective, 1 / len(objectives))
