"""The sweep's workers: one Ray actor for each core that it uses.

Ray chooses a node for each actor, and the dispatcher a worker for each run. So the dispatcher
always knows where a run is and since when, which it would not with Ray's own tasks.
"""

import pickle
import time
from collections.abc import Collection, Set
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

import ray

from dabo_dist.experiment.execution.actor import actor_class
from dabo_dist.experiment.execution.backlog import Ticket
from dabo_dist.experiment.execution.task import Origin, Target
from dabo_dist.experiment.execution.turns import Turn

_START_PATIENCE_S = 60.0
_LEAST_SILENCE_S = 10.0
_SURPLUS_PATIENCE_S = 30.0


@dataclass(eq=False)
class Worker:
    actor: Any
    patience_s: float
    """How long its next answer may take."""
    sent_to: frozenset[str]
    """Until it has started, the nodes that it was hired for; empty if any will do."""
    node: str = ""
    """Empty until it has started."""
    origin: Origin | None = None
    ticket: Ticket | None = None
    began: float = 0.0
    """When it got its ticket."""
    silent_s: float = 0.0
    holds: dict[str, int] = field(default_factory=dict)
    """The numbers of the parcels that it has unpacked."""


@dataclass(frozen=True)
class Reply:
    worker: Worker
    future: Future[Any]


def silence_limit(ticket: Ticket) -> float:
    return max(ticket.task.hang_timeout, _LEAST_SILENCE_S)


class Pool:
    def __init__(self, inbox: SimpleQueue[Any], target: Target) -> None:
        self._inbox, self._target = inbox, target
        # An embedded Ray's workers import the very files that the driver does.
        self._expected_digest = target.code_digest if target.address else None
        self._class = actor_class()
        self._turn = Turn()
        self.workers: set[Worker] = set()
        self.idle: dict[Worker, None] = {}
        """In the order in which they became so."""
        self.busy: set[Worker] = set()
        self.avoided: set[str] = set()
        self.unreachable: set[str] = set()
        """Nodes on which a worker was wanted, and did not start."""

    def staffed_nodes(self) -> set[str]:
        return {worker.node for worker in self.workers if worker.node}

    def resize(self, wanted: int) -> None:
        if self._turn.is_giving_way:
            for worker in self.workers - self.busy:
                self.dismiss(worker)
            return
        for _ in range(wanted - len(self.workers)):
            self._hire()
        surplus = [
            each
            for each in self.workers - self.busy
            if each.silent_s > _SURPLUS_PATIENCE_S and not each.sent_to
        ]
        surplus.sort(key=lambda each: bool(each.node))
        for worker in surplus[: len(self.workers) - wanted]:
            self.dismiss(worker)

    def send_to(self, nodes: Set[str]) -> None:
        """Hires a worker on one of `nodes`, unless one is on its way."""
        if not any(each.sent_to and each.sent_to <= nodes for each in self.workers):
            self._hire(nodes)

    def _hire(self, nodes: Collection[str] = (), patience_s: float = _START_PATIENCE_S) -> None:
        rule = f"in({','.join(nodes)})" if nodes else f"!in({','.join(self.avoided)})"
        placement = {"label_selector": {"ray.io/node-id": rule}} if nodes or self.avoided else {}
        worker = Worker(self._class.options(**placement).remote(), patience_s, frozenset(nodes))
        self.workers.add(worker)
        self._expect(worker, worker.actor.greet.remote(self._expected_digest))

    def dismiss(self, worker: Worker) -> None:
        self.workers.remove(worker)
        self.busy.discard(worker)
        self.idle.pop(worker, None)
        worker.ticket = None
        ray.kill(worker.actor)

    def avoid(self, node: str) -> None:
        """Runs that are under way there may finish. Workers yet to start might start there."""
        self.avoided.add(node)
        for worker in self.workers - self.busy:
            if worker.node in (node, ""):
                self.dismiss(worker)

    def release(self, worker: Worker) -> None:
        """The worker has started, or ended a run."""
        worker.sent_to = frozenset()
        if worker.node in self.avoided or self._turn.is_giving_way:
            self.dismiss(worker)
            return
        self.unreachable.discard(worker.node)
        self.busy.discard(worker)
        self.idle[worker], worker.ticket, worker.silent_s = None, None, 0.0

    def start(self, worker: Worker, ticket: Ticket) -> None:
        del self.idle[worker]
        self.busy.add(worker)
        worker.ticket, worker.began = ticket, time.monotonic()
        parts = {"problem": ticket.problem, "algorithm": ticket.algorithm}
        new = {
            name: part.reference
            for name, part in parts.items()
            if worker.holds.get(name) != part.number
        }
        worker.holds = {name: part.number for name, part in parts.items()}
        self._ask(worker, worker.actor.start, pickle.dumps(ticket.task), new)

    def keep_waiting(self, worker: Worker) -> None:
        self._ask(worker, worker.actor.wait)

    def _ask(self, worker: Worker, method: Any, *arguments: object) -> None:
        assert worker.ticket
        limit = silence_limit(worker.ticket)
        worker.patience_s, worker.silent_s = limit + limit / 3, 0.0
        self._expect(worker, method.remote(*arguments, limit / 3))

    def _expect(self, worker: Worker, reference: Any) -> None:
        reference.future().add_done_callback(lambda done: self._inbox.put(Reply(worker, done)))

    def ends_its_turn(self, seconds: float) -> bool:
        """Passes that much of the turn, and says whether the sweep begins to give way."""
        gave_way, holding = self._turn.is_giving_way, len(self.idle) + len(self.busy)
        self._turn.pass_time(seconds, holding, queuing=len(self.workers) - holding)
        return self._turn.is_giving_way and not gave_way

    def pass_time(self, seconds: float) -> list[Worker]:
        """Returns the busy workers that have been silent too long."""
        for worker in list(self.workers):
            worker.silent_s += seconds
            # It may have frozen while starting, or only be waiting for a core: nothing tells which.
            if not worker.node and worker.silent_s > worker.patience_s:
                self.dismiss(worker)
                self.unreachable |= worker.sent_to
                if not worker.sent_to:
                    self._hire(patience_s=2 * worker.patience_s)
        return [worker for worker in self.busy if worker.silent_s > worker.patience_s]
