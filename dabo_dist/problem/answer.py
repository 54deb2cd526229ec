"""What any algorithm hands in, and the one judge of it. Jobs count from 0, and values in ticks."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dabo_dist.errors import InputError, SolverError
from dabo_dist.problem.evaluator import job_ends, timetable, value_of
from dabo_dist.problem.limits import MAX_FRONT
from dabo_dist.problem.problem import Problem
from dabo_dist.problem.queues import Queues, check_queues, queues_of, renumbered


@dataclass(frozen=True)
class Answer:
    """An order; with queues if it says more than the booking rule would; or a front of such."""

    order: tuple[int, ...]
    values: tuple[int, ...]  # one for each objective of the goal
    queues: Queues | None = None
    front: tuple["Answer", ...] = ()  # by rising first value. The fields above are its first's.

    @classmethod
    def of_front(cls, points: Sequence["Answer"]) -> "Answer":
        return replace(points[0], front=tuple(points))

    @property
    def value(self) -> int:
        return self.values[0]

    @property
    def points(self) -> tuple["Answer", ...]:
        return self.front or (self,)


def score(problem: Problem, order: Iterable[int], queues: Any = None) -> Answer:
    """Raises SolverError unless that is a whole schedule that the shop can follow."""
    jobs = tuple(map(int, order))
    if sorted(jobs) != list(range(problem.jobs)):
        raise SolverError("an invalid sequence: not every job once")
    if queues is not None:
        try:
            check_queues(problem, jobs, queues := renumbered(queues))
        except InputError as error:
            raise SolverError(f"invalid queues: {error}") from None
    if problem.first and not _leads(problem.first, jobs, queues or ()):
        raise SolverError("an invalid sequence: it does not begin with the jobs that come first")
    ends = job_ends(problem, jobs, queues)
    values = (value_of(problem.alone(each), jobs, ends) for each in problem.goal.objectives)
    return Answer(jobs, tuple(values), queues if problem.has_queues else None)


def _leads(first: tuple[int, ...], order: tuple[int, ...], queues: Queues) -> bool:
    fixed = set(first)
    later = ([job not in fixed for job in queue] for step in queues for queue in step)
    return order[: len(first)] == first and all(queue == sorted(queue) for queue in later)


def check_answer(problem: Problem, answer: Answer, name: str) -> None:
    """Scores every point again, and raises SolverError unless all is as `name` claims."""
    for point in dict.fromkeys([replace(answer, front=()), *answer.front]):
        try:
            values = score(problem, point.order, point.queues).values
        except SolverError as error:
            raise SolverError(f"{name} gave {error}") from None
        if values != point.values:
            claimed, true = (" and ".join(map(str, each)) for each in (point.values, values))
            raise SolverError(f"{name} claimed {claimed} for a sequence of {true}")
    if answer.front and answer != joined(None, answer, is_front=True):
        raise SolverError(f"{name} gave a front in which one point is no worse than another")


def full_queues(problem: Problem, answer: Answer) -> Queues | None:
    """Its own queues, or those that the booking rule gives it; None if the shop has none."""
    if answer.queues is not None or not problem.has_queues:
        return answer.queues
    return queues_of(problem, answer.order, timetable(problem, answer.order))


def joined(held: Answer | None, offered: Answer, is_front: bool) -> Answer:
    """The better of two answers, or the front of both. It is `held` itself if nothing is gained."""
    if not is_front:
        return offered if held is None or offered.values < held.values else held
    points = list(held.front if held else ())
    gains = [_add_point(points, point) for point in offered.points]
    return Answer.of_front(points) if held is None or any(gains) else held


def _add_point(points: list[Answer], new: Answer) -> bool:
    """Keeps what nothing dominates. Past the limit, the point that adds the least area goes."""
    place = bisect_right(points, new.values, key=lambda point: point.values)
    if place and points[place - 1].values[1] <= new.values[1]:
        return False
    points[place:] = [new, *(point for point in points[place:] if point.values[1] < new.values[1])]
    if len(points) <= MAX_FRONT:
        return True

    def area(at: int) -> int:
        width = points[at + 1].values[0] - points[at].values[0]
        return width * (points[at - 1].values[1] - points[at].values[1])

    return points.pop(min(range(1, len(points) - 1), key=area)) is not new
