"""Jobs that must come first are booked beforehand, so that no algorithm needs to know of them."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.problem.answer import Answer, full_queues
from dabo_dist.problem.evaluator import value_of
from dabo_dist.problem.floor import Floor
from dabo_dist.problem.problem import Problem, Start
from dabo_dist.problem.queues import renumbered


def _split(problem: Problem) -> tuple[tuple[int, ...], list[int]]:
    """The jobs to book, and the others. One is always left, since a problem needs a job."""
    head = problem.first[: problem.jobs - 1]
    return head, sorted(set(range(problem.jobs)) - set(head))


def remainder(problem: Problem) -> Problem:
    """The other jobs, numbered from 0. An order of them has the value of the whole order."""
    head, rest = _split(problem)
    if not head:
        return replace(problem, first=()) if problem.first else problem
    floor = Floor(problem)
    ends = [floor.book(job)[-1].end for job in head]

    def of_rest(array: NDArray[Any] | None) -> Any:
        return None if array is None else array[rest]

    start = Start(
        floor.free,
        [[of_rest(setups) for setups in step] for step in floor.setups],
        {each: value_of(problem.alone(each), head, ends) for each in problem.goal.objectives},
    )
    by_job = ("times", "release", "due", "weights", "skipped")
    number = {job: place for place, job in enumerate(rest)}
    setups = problem.setups
    return replace(
        problem,
        **{name: of_rest(getattr(problem, name)) for name in by_job},
        setups=None if setups is None else np.ascontiguousarray(setups[:, rest][:, :, rest]),
        first=(),
        start=start,
        initial=problem.initial and tuple(number[job] for job in problem.initial if job in number),
    )


def whole_answer(problem: Problem, answer: Answer) -> Answer:
    """From an answer to `remainder(problem)`, the answer to `problem`."""
    if not problem.first:
        return answer
    if answer.front:
        return Answer.of_front([whole_answer(problem, point) for point in answer.front])
    head, rest = _split(problem)
    order = (*head, *(rest[job] for job in answer.order))
    if answer.queues is None:
        return Answer(order, answer.values)
    booked = full_queues(problem, Answer(head, ())) or ()
    queues = tuple(
        tuple(before + after for before, after in zip(*step, strict=True))
        for step in zip(booked, renumbered(answer.queues, rest.__getitem__), strict=True)
    )
    return Answer(order, answer.values, queues)
