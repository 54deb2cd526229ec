"""The runs that wait for a worker, and the nodes on which each may be tried next."""

from collections import deque
from collections.abc import Container, Mapping, Set
from dataclasses import dataclass, field

from dabo_dist.experiment.execution.health import FailedAttempt, Health
from dabo_dist.experiment.execution.parcels import Parcel
from dabo_dist.experiment.execution.task import Task
from dabo_dist.runner.faults import Fault

# A lost worker says little against the run itself, and a hang is costly to repeat.
_ATTEMPTS = {Fault.SOLVER: 3, Fault.WORKER: 3, Fault.HANG: 2, Fault.LOST: 8}
# A node that fails at once is always free, and would otherwise go through the whole sweep.
_MOST_UNEXPLAINED = 8


@dataclass(eq=False)
class Ticket:
    """A run's passage through the dispatcher."""

    index: int
    task: Task
    """Without what is in the two parcels."""
    problem: Parcel
    algorithm: Parcel
    failed: list[FailedAttempt] = field(default_factory=list)

    def attempts_left(self, set_aside: Container[str]) -> int:
        """For failures of the kind of its last. Those on nodes since set aside do not count."""
        fault = self.failed[-1].failure.fault
        alike = [each for each in self.failed if each.failure.fault == fault]
        return _ATTEMPTS[fault] - sum(each.node not in set_aside for each in alike)


@dataclass(frozen=True)
class Queue:
    """Runs that are alike in where they may go wait together."""

    algorithm: str
    failed_on: tuple[str, ...] = ()
    last_chance: bool = False


class Backlog:
    def __init__(self, health: Health) -> None:
        self._health = health
        self._queues: dict[Queue, deque[Ticket]] = {}

    def __len__(self) -> int:
        return sum(map(len, self._queues.values()))

    def add(self, ticket: Ticket, last_chance: bool = False) -> None:
        failed_on = tuple(sorted(attempt.node for attempt in ticket.failed))
        queue = Queue(ticket.task.algorithm.name, failed_on, last_chance)
        self._queues.setdefault(queue, deque()).append(ticket)

    def retries(self) -> list[Queue]:
        return [queue for queue in self._queues if queue.failed_on]

    def best_nodes(self, queue: Queue, nodes: Set[str]) -> set[str]:
        """Those on which its runs have failed least. A last attempt also avoids failing nodes."""
        ranks = {
            node: (
                queue.last_chance and self._health.is_failing(node, queue.algorithm),
                queue.failed_on.count(node),
            )
            for node in nodes
        }
        best = min(ranks.values(), default=None)
        return {node for node, rank in ranks.items() if rank == best}

    def take(self, node: str, places: Mapping[Queue, Set[str]]) -> Ticket | None:
        """The earliest run that `node` may have. `places` has the nodes for each of `retries`."""
        allowed = [
            queue
            for queue in self._queues
            if (node in places[queue] if queue.failed_on else self._may_start(queue, node))
        ]
        if not allowed:
            return None

        def turn(queue: Queue) -> tuple[bool, int]:
            # A node shows what it is worth on other runs before it gets a last attempt.
            risky = queue.last_chance and not self._health.is_proven(node, queue.algorithm)
            return risky, self._queues[queue][0].index

        queue = min(allowed, key=turn)
        ticket = self._queues[queue].popleft()
        if not self._queues[queue]:
            del self._queues[queue]
        return ticket

    def _may_start(self, fresh: Queue, node: str) -> bool:
        unexplained = sum(
            len(tickets)
            for queue, tickets in self._queues.items()
            if queue.algorithm == fresh.algorithm and node in queue.failed_on
        )
        return unexplained < _MOST_UNEXPLAINED
