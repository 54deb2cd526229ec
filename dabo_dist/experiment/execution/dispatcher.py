"""Keeps the workers busy, checks what they return, and tries failed runs again on other nodes."""

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from queue import Empty, SimpleQueue
from typing import Any

import ray

from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import SolverError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.actor import DRAINING
from dabo_dist.experiment.execution.backlog import Backlog, Queue, Ticket
from dabo_dist.experiment.execution.failures import worker_failure
from dabo_dist.experiment.execution.health import Health
from dabo_dist.experiment.execution.nodes import Nodes
from dabo_dist.experiment.execution.parcels import REMEMBERED_BYTES, Batch, Shelf
from dabo_dist.experiment.execution.pool import Pool, Reply, Worker, silence_limit
from dabo_dist.experiment.execution.task import (
    MORE,
    Failure,
    Notice,
    Target,
    TaskResult,
    Workload,
)
from dabo_dist.problem import Problem
from dabo_dist.problem.answer import check_answer
from dabo_dist.runner.faults import Fault

_SURVEY_EVERY_S = 1.0
# Results that come this close together share one message and one write to disk.
_LINGER_S = 0.05
# Workers that wait for a core are the demand that makes an autoscaler add nodes.
_LEAST_SPARE_WORKERS = 32
_RUNS_AHEAD = 512
_PATIENCE_WITHOUT_WORKERS_S = 90.0


def checked(problem: Problem, outcome: Outcome) -> Outcome | Failure:
    try:
        check_answer(problem, outcome.answer, "the solver")
    except SolverError as error:
        return Failure(Fault.SOLVER, str(error))
    return outcome


class Dispatcher:
    """One thread. The driver's messages and the workers' answers reach it through `inbox`."""

    def __init__(self, target: Target, inbox: SimpleQueue[Any], send: Callable[[Any], None]):
        self._target, self._inbox, self._send = target, inbox, send
        self._pool = Pool(inbox, target)
        self._nodes, self._health, self._shelf = Nodes(target, send), Health(), Shelf(ray.put)
        self._backlog = Backlog(self._health)
        self._announced = self._received = self._unfinished = 0
        self._asked = False
        self._results: list[TaskResult] = []
        self._surveyed_at = self._sent_at = float("-inf")
        self._workerless_s = 0.0
        self._start_failure: Failure | None = None

    def serve(self) -> None:
        while True:
            with suppress(Empty):
                self._handle(self._inbox.get(timeout=self._seconds_to_spare()))
            if self._unfinished and time.monotonic() >= self._surveyed_at + _SURVEY_EVERY_S:
                self._survey()
            self._assign()
            self._report()
            self._ask_for_more()

    def _seconds_to_spare(self) -> float | None:
        if not self._unfinished:
            return None
        due = self._sent_at + _LINGER_S if self._results else self._surveyed_at + _SURVEY_EVERY_S
        return max(0.0, due - time.monotonic())

    def _handle(self, message: Workload | Batch | Reply) -> None:
        if isinstance(message, Workload):
            self._announced, self._received, self._unfinished = message.count, 0, message.count
            self._resize()
        elif isinstance(message, Batch):
            self._asked = False
            for parts in self._shelf.unpack(message):
                self._backlog.add(Ticket(self._received, *parts))
                self._received += 1
        elif message.worker in self._pool.workers:
            self._hear(message)

    def _ask_for_more(self) -> None:
        if self._asked or self._received == self._announced:
            return
        ahead = len(self._backlog) - max(self._nodes.cores.count, 1)
        if ahead < 0 or (ahead < _RUNS_AHEAD and self._shelf.problem_bytes < REMEMBERED_BYTES):
            self._asked = True
            self._send(MORE)

    def _report(self) -> None:
        now = time.monotonic()
        if self._results and (now >= self._sent_at + _LINGER_S or not self._unfinished):
            self._send(self._results)
            self._results, self._sent_at = [], now
            if not self._unfinished:
                self._send(None)

    def _survey(self) -> None:
        # Time that this process spent frozen, or waiting for the head, counts against no worker.
        seconds = min(time.monotonic() - self._surveyed_at, 2 * _SURVEY_EVERY_S)
        dead = self._nodes.survey(seconds)
        for worker in [each for each in self._pool.workers if each.node in dead]:
            self._lose(worker, f"node {self._nodes.name(worker.node)} has left the cluster")
        for worker in self._pool.pass_time(seconds):
            assert worker.ticket
            name, limit = self._nodes.name(worker.node), silence_limit(worker.ticket)
            self._lose(worker, f"it timed out on node {name}, silent for {limit:g} s")
        if self._target.address and self._pool.ends_its_turn(seconds):
            self._send(Notice("Other jobs wait for cores, so they get ours as our runs end."))
        self._watch_for_no_workers(seconds)
        self._resize()
        self._send([])  # A sign of life.
        self._surveyed_at = time.monotonic()

    def _watch_for_no_workers(self, seconds: float) -> None:
        if self._pool.idle or self._pool.busy or not self._nodes.cores.count:
            self._workerless_s, self._start_failure = 0.0, None
            return
        was_overdue = self._workerless_s > _PATIENCE_WITHOUT_WORKERS_S
        self._workerless_s += seconds
        if self._workerless_s > _PATIENCE_WITHOUT_WORKERS_S:
            if self._start_failure:
                raise SweepError(f"Ray cannot start a worker: {self._start_failure.cause}")
            if not was_overdue:
                self._send(Notice("No worker can start: other work may hold every core."))

    def _resize(self) -> None:
        cores = self._nodes.cores.count
        most = self._target.workers or cores + max(cores, _LEAST_SPARE_WORKERS)
        self._pool.resize(min(most, self._unfinished))

    def _assign(self) -> None:
        if not self._pool.idle or not self._backlog:
            return
        places = {queue: self._nodes_for(queue) for queue in self._backlog.retries()}
        for worker in list(self._pool.idle):
            if len(self._pool.busy) == self._target.workers:
                return
            if ticket := self._backlog.take(worker.node, places):
                self._pool.start(worker, ticket)

    def _nodes_for(self, retries: Queue) -> set[str]:
        """Where these runs may be tried again. Sends for a worker if there is none there."""
        staffed = self._pool.staffed_nodes() - self._pool.avoided
        nodes = staffed
        # Under --workers, the sweep takes a further core only when it has to.
        if not (self._target.workers and staffed - set(retries.failed_on)):
            nodes = staffed | (self._nodes.usable() - self._pool.unreachable)
        best = self._backlog.best_nodes(retries, nodes)
        if not best & staffed:
            self._pool.send_to(best)
        if retries.last_chance:
            # A sick node that joins a moment before the others must not fail the sweep by itself.
            new = filter(self._nodes.is_new, best)
            best -= {node for node in new if self._health.has_only_failed(node, retries.algorithm)}
        return best

    def _hear(self, reply: Reply) -> None:
        worker, error = reply.worker, reply.future.exception()
        if error is not None and worker.ticket:
            self._finish(worker, worker_failure(error))
        elif error is not None:
            self._start_failure = worker_failure(error)
            self._pool.unreachable |= worker.sent_to
            self._pool.dismiss(worker)
        elif not worker.ticket:
            self._welcome(worker, *reply.future.result())
        elif (result := reply.future.result()) is None:
            self._pool.keep_waiting(worker)
        elif result == DRAINING:
            self._take_back(worker)
        else:
            self._finish(worker, pickle.loads(result))

    def _welcome(self, worker: Worker, node: str, objection: str | None, facts: bytes) -> None:
        worker.node = node
        if node not in self._nodes.alive:
            self._nodes.survey(0.0)
        if objection is None:
            worker.origin, physical_cores = pickle.loads(facts)
            self._nodes.note_cores(node, physical_cores)
        elif node not in self._pool.avoided:
            self._nodes.refuse(node, objection)
            self._pool.avoid(node)
            return
        self._pool.release(worker)

    def _take_back(self, worker: Worker) -> None:
        """Its node is being drained, so it has not started its run, which costs no attempt."""
        ticket = worker.ticket
        assert ticket
        last_chance = bool(ticket.failed) and ticket.attempts_left(self._nodes.set_aside) == 1
        self._backlog.add(ticket, last_chance)
        self._pool.dismiss(worker)
        if worker.node not in self._pool.avoided:
            self._nodes.drain(worker.node)
            self._pool.avoid(worker.node)

    def _lose(self, worker: Worker, cause: str) -> None:
        if worker.ticket:
            self._finish(worker, Failure(Fault.LOST, f"the worker was lost: {cause}"))
        else:
            self._pool.dismiss(worker)

    def _finish(self, worker: Worker, result: Outcome | Failure) -> None:
        ticket = worker.ticket
        assert ticket
        assert ticket.problem.problem
        if isinstance(result, Outcome):
            result = checked(ticket.problem.problem, result)
        if isinstance(result, Failure) and result.fault in (Fault.LOST, Fault.WORKER):
            self._pool.dismiss(worker)
        else:
            self._pool.release(worker)
        attempts, algorithm = len(ticket.failed) + 1, ticket.task.algorithm.name
        if isinstance(result, Outcome):
            for sick in self._health.succeeded(worker.node, algorithm, ticket.failed):
                usable = self._nodes.usable()
                if sick.node in usable and len(usable) > 1:
                    self._nodes.put_aside(sick)
                    self._pool.avoid(sick.node)
        # Running over its budget is the run's result, and says nothing of the node.
        elif result.fault != Fault.OVER_BUDGET:
            ticket.failed.append(self._health.failed(worker.node, algorithm, result, worker.began))
            if (left := ticket.attempts_left(self._nodes.set_aside)) > 0:
                self._backlog.add(ticket, last_chance=left == 1)
                return
        self._unfinished -= 1
        origin, now = worker.origin, datetime.now(UTC)
        if origin and ticket.task.seconds:
            origin = replace(origin, shared_cores=worker.node in self._nodes.crowded)
        self._results.append(TaskResult(ticket.index, result, origin, attempts, now))
