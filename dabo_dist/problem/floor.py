"""The machines of a shop while jobs are put on them, in Python integers."""

from itertools import pairwise
from typing import Any, NamedTuple

from numpy.typing import NDArray

from dabo_dist.problem.flow import Flow
from dabo_dist.problem.problem import Problem


class Visit(NamedTuple):
    """One job at one step, in ticks. Work pauses between `start` and `end` while it is closed."""

    step: int
    machine: int | None  # among the step's machines, line by line; None at an unlimited step
    free: int  # when the job before left the machine, and the setup could begin
    setup: int  # how much work that is
    ready: int  # when it is done
    start: int
    end: int
    leave: int  # after `end` if the job is blocked


class Floor:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._times = problem, problem.times.tolist()
        self._counts, self._calendars = problem.machines_at, problem.calendars
        self.free = [[0] * count * problem.lines for count in self._counts]
        self.setups: list[list[NDArray[Any] | None]] = [[None] * len(row) for row in self.free]
        if problem.start:
            self.free = [list(row) for row in problem.start.free]
            self.setups = [list(row) for row in problem.start.setups]

    def steps_of(self, job: int) -> list[int]:
        skipped, steps = self._problem.skipped, range(self._problem.machines)
        return list(steps) if skipped is None else [k for k in steps if not skipped[job, k]]

    def release_of(self, job: int) -> int:
        return 0 if self._problem.release is None else int(self._problem.release[job])

    def visit(self, job: int, step: int, machine: int | None, arrival: int) -> Visit:
        """The operation as it would run if the job joined the end of that machine's queue."""
        free = setup = 0
        if machine is not None:
            free, setups = self.free[step][machine], self.setups[step][machine]
            setup = 0 if setups is None else int(setups[job])
        calendar, time = self._calendars[step], self._times[job][step]
        ready = calendar.finish(free, setup)
        start = calendar.first_open(max(arrival, ready)) if time else max(arrival, ready)
        end = calendar.finish(start, time)
        return Visit(step, machine, free, setup, ready, start, end, end)

    def take(self, job: int, visit: Visit) -> None:
        if visit.machine is not None:
            self.free[visit.step][visit.machine] = visit.leave
            if self._problem.setups is not None:
                self.setups[visit.step][visit.machine] = self._problem.setups[visit.step, job]

    def book(self, job: int, line: int | None = None) -> list[Visit]:
        """The booking rule: the job takes the line, and the machines, on which it ends first."""
        lines = range(self._problem.lines) if line is None else [line]
        route = min((self._route(job, each) for each in lines), key=lambda route: route[-1].end)
        for visit in route:
            self.take(job, visit)
        return route

    def _route(self, job: int, line: int) -> list[Visit]:
        route = self._free_route(job, line, self.release_of(job))
        if self._problem.flow == Flow.BLOCKING:
            held = [
                here._replace(leave=max(here.end, there.ready)) for here, there in pairwise(route)
            ]
            return [*held, route[-1]]
        if self._problem.flow == Flow.NO_WAIT:  # It ends as early as ever, but starts just in time.
            return self._free_route(job, line, route[-1].end - sum(self._times[job]))
        return route

    def _free_route(self, job: int, line: int, arrival: int) -> list[Visit]:
        route = []
        for step in self.steps_of(job):
            route.append(self._best_visit(job, step, line, arrival))
            arrival = route[-1].end
        return route

    def _best_visit(self, job: int, step: int, line: int, arrival: int) -> Visit:
        """Of equal ends, the machine that became free last; then the lowest number."""
        count = self._counts[step]
        if count <= 1:
            return self.visit(job, step, line if count else None, arrival)
        machines = range(line * count, (line + 1) * count)
        visits = (self.visit(job, step, machine, arrival) for machine in machines)
        return min(visits, key=lambda visit: (visit.end, -visit.free))
