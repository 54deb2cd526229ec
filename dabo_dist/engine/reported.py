"""An outcome as users see it, in `Result` and in a stored row: jobs from 1, values in units."""

from dataclasses import replace
from typing import Any

from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import SolverError
from dabo_dist.problem import Answer, Instance, Problem, Schedule, score
from dabo_dist.problem.answer import full_queues, joined
from dabo_dist.problem.queues import renumbered
from dabo_dist.problem.remainder import whole_answer


def whole_outcome(problem: Problem, outcome: Outcome) -> Outcome:
    """From the outcome on `remainder(problem)`, that on `problem`."""
    outcome = replace(outcome, answer=whole_answer(problem, outcome.answer))
    if not (problem.first and problem.has_queues):
        return outcome
    # The jobs that come first were booked by the rule, and other machines might serve them better.
    bound = lower_bound(replace(problem, first=()))
    optimal = outcome.optimal and outcome.value <= bound and not problem.is_front
    return replace(outcome, lower_bound=bound, optimal=optimal)


def no_worse_than(initial: Schedule, problem: Problem, outcome: Outcome) -> Outcome:
    """A search starts from the schedule's order alone, but its queues may be better than that."""
    if initial.queues is None or not problem.initial:
        return outcome
    try:
        held = score(problem, problem.initial, renumbered(initial.queues, lambda job: job - 1))
    except SolverError:  # The shop has changed since.
        return outcome
    answer = joined(outcome.answer, held, problem.is_front)
    if answer.value == outcome.value:
        return replace(outcome, answer=answer)
    optimal = answer.value <= outcome.lower_bound and not problem.is_front
    trace = ((0.0, answer.value),)
    return replace(outcome, answer=answer, optimal=optimal, trace=trace, time_to_best_s=0.0)


def reported(instance: Instance, problem: Problem, outcome: Outcome) -> dict[str, Any]:
    """The fields that `Result` and a row share. `outcome` is a whole one."""
    first = _point(instance, problem, outcome.answer)
    front = [_point(instance, problem, point) for point in outcome.answer.front]
    breaks_ties = problem.second is not None and not problem.is_front
    return {
        "value": first["values"][0],
        "then_value": first["values"][1] if breaks_ties else None,
        "sequence": first["sequence"],
        "queues": first.get("queues"),
        "front": front or None,
        "optimal": outcome.optimal,
        "lower_bound": instance.in_units(outcome.lower_bound, problem.objective),
        "cpu_s": outcome.cpu_s,
        "wall_s": outcome.wall_s,
        "time_to_best_s": outcome.time_to_best_s,
        "evaluations": outcome.evaluations,
    }


def _point(instance: Instance, problem: Problem, answer: Answer) -> dict[str, Any]:
    point: dict[str, Any] = {
        "values": list(map(instance.in_units, answer.values, problem.goal.objectives)),
        "sequence": [job + 1 for job in answer.order],
    }
    if queues := full_queues(problem, answer):
        point["queues"] = [[[job + 1 for job in queue] for queue in step] for step in queues]
    return point
