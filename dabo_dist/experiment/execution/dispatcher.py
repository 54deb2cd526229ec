"""Keeps Ray's cores fed, retries what goes wrong, and checks what comes back."""

import pickle
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import ray
from ray.exceptions import RayError

from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import InputError
from dabo_dist.experiment.execution.task import (
    Cores,
    Event,
    Failure,
    Fault,
    Notice,
    Origin,
    Target,
    Task,
    TaskResult,
)
from dabo_dist.problem import evaluate

# A lost worker says little against the run itself, and a hang is costly to repeat.
_ATTEMPTS = {Fault.SOLVER: 3, Fault.HANG: 2, Fault.OVER_BUDGET: 1, Fault.LOST: 8}
# Waiting tasks hide the driver's latency, and are the demand that makes an autoscaler add nodes.
_LEAST_WAITING = 32
_SURVEY_EVERY_S = 2.0
# Results that come this close together share one message and one write to disk.
_LINGER_S = 0.05
_PATIENCE_WITH_REFUSED_S = 10.0


def _task_function(expected_digest: str | None) -> Any:
    # Nested, so that Ray sends it by value: it must run even on a node without our code.
    def run(pickled_task: bytes) -> Any:
        import socket

        try:
            from dabo_dist.experiment.execution.origin import this_origin

            origin = this_origin()
            if expected_digest in (None, origin.code_digest):
                from dabo_dist.experiment.execution.worker import execute

                found = None
            else:
                found = f"it has dabo-dist {origin.version} with code {origin.code_digest}"
        except Exception as error:
            found = f"it cannot import dabo-dist ({error})"
        if found is None:
            return execute(pickled_task)
        node = ray.get_runtime_context().get_node_id()
        return {"node": node, "host": socket.gethostname(), "found": found}

    return ray.remote(num_cpus=1, max_retries=0)(run)


def checked(task: Task, outcome: Outcome) -> Outcome | Failure:
    if sorted(outcome.order) != list(range(task.problem.jobs)):
        return Failure(Fault.SOLVER, "invalid sequence: it does not hold each job once")
    value = evaluate(task.problem, outcome.order)
    if value != outcome.value:
        return Failure(Fault.SOLVER, f"invalid value: {outcome.value} claimed, {value} scored")
    return outcome


class Dispatcher:
    def __init__(self, workload: Target, tasks: list[Task], emit: Callable[[Event], None]) -> None:
        self._workload, self._tasks, self._emit = workload, tasks, emit
        # An embedded Ray's workers import the very files that the driver does.
        self._function = _task_function(workload.code_digest if workload.address else None)
        self._waiting = deque(range(len(tasks)))
        self._in_flight: dict[Any, int] = {}
        self._failures: defaultdict[int, Counter[Fault]] = defaultdict(Counter)
        self._refused: dict[str, str] = {}
        self._placed = self._function
        self._cores: Cores | None = None
        self._surveyed_at = float("-inf")
        self._all_refused_since: float | None = None

    def run(self) -> None:
        while self._waiting or self._in_flight:
            if time.monotonic() > self._surveyed_at + _SURVEY_EVERY_S:
                self._survey()
            self._submit()
            finished = [done for ref in self._wait() if (done := self._collect(ref))]
            if finished:
                self._emit(finished)

    def _survey(self) -> None:
        self._surveyed_at = now = time.monotonic()
        nodes = {
            node["NodeID"]: int(node["Resources"]["CPU"])
            for node in ray.nodes()  # type: ignore[no-untyped-call]
            if node["Alive"] and node["Resources"].get("CPU", 0) >= 1
        }
        usable = [count for node, count in nodes.items() if node not in self._refused]
        cores = Cores(min(sum(usable), self._workload.workers or sum(usable)), len(usable))
        if cores != self._cores:
            self._cores = cores
            self._emit(cores)
        if usable or not nodes:
            self._all_refused_since = None
        elif self._all_refused_since is None:
            self._all_refused_since = now
        elif now > self._all_refused_since + _PATIENCE_WITH_REFUSED_S:
            raise InputError(f"every node was refused. {self._refused[next(iter(nodes))]}")

    def _submit(self) -> None:
        cores = self._cores.count if self._cores else 0
        window = cores + max(cores, _LEAST_WAITING)
        if self._workload.address and self._workload.workers:
            window = min(window, self._workload.workers)
        while self._waiting and len(self._in_flight) < window:
            index = self._waiting.popleft()
            self._in_flight[self._placed.remote(pickle.dumps(self._tasks[index]))] = index

    def _wait(self) -> list[Any]:
        refs = list(self._in_flight)
        ready: list[Any] = ray.wait(refs, timeout=_SURVEY_EVERY_S)[0]
        enough = max(1, len(refs) // 2)
        return ready and ray.wait(refs, num_returns=enough, timeout=_LINGER_S)[0]

    def _collect(self, ref: Any) -> TaskResult | None:
        """The task's last word, or None if it goes back into the queue."""
        index = self._in_flight.pop(ref)
        origin: Origin | None = None
        try:
            reply = ray.get(ref)
        except RayError as error:
            detail = " ".join(str(error).split())[:300]
            result: Outcome | Failure = Failure(Fault.LOST, f"the worker was lost: {detail}")
        else:
            if isinstance(reply, dict):
                self._refuse(**reply)
                self._waiting.appendleft(index)
                return None
            result, origin = reply
        if isinstance(result, Outcome):
            result = checked(self._tasks[index], result)
        if isinstance(result, Failure):
            self._failures[index][result.fault] += 1
            if self._failures[index][result.fault] < _ATTEMPTS[result.fault]:
                self._waiting.appendleft(index)
                return None
        attempts = self._failures.pop(index, Counter()).total() + isinstance(result, Outcome)
        return TaskResult(index, result, origin, attempts, datetime.now(UTC))

    def _refuse(self, node: str, host: str, found: str) -> None:
        if node in self._refused:
            return
        self._refused[node] = (
            f"Refused node {host}, whose code differs from the driver's: {found}, and the driver "
            f"has code {self._workload.code_digest}. Install the same version on every node."
        )
        self._emit(Notice(self._refused[node]))
        elsewhere = {"ray.io/node-id": f"!in({','.join(self._refused)})"}
        self._placed = self._function.options(label_selector=elsewhere)
