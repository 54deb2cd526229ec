"""The cluster's nodes as the dispatcher last saw them, and those that it does not use."""

import time
from collections import Counter
from collections.abc import Callable

import ray

from dabo_dist.errors import InputError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.health import Diagnosis
from dabo_dist.experiment.execution.task import Cores, Event, Notice, Target

# With only such nodes left, others get this long to join.
_PATIENCE_WITH_REFUSED_S = 10.0
_PATIENCE_WITH_SICK_S = 120.0
_NEW_FOR_S = 20.0


class Nodes:
    def __init__(self, target: Target, emit: Callable[[Event], None]) -> None:
        self._target, self._emit = target, emit
        self.alive: dict[str, int] = {}
        """The cores of each living node that has any and is not being drained, by its id."""
        self.cores = Cores(-1, 0)
        self.refused: dict[str, str] = {}
        self.set_aside: dict[str, str] = {}
        self.crowded: set[str] = set()
        """Those that may have had more of our runs at once than physical cores."""
        self._physical: dict[str, frozenset[str]] = {}
        self._draining: set[str] = set()
        self._names: dict[str, str] = {}
        self._first_seen: dict[str, float] = {}
        self._useless_s = 0.0

    def usable(self) -> set[str]:
        return self.alive.keys() - self.refused.keys() - self.set_aside.keys()

    def survey(self, seconds_passed: float) -> set[str]:
        """Returns the nodes that have died."""
        listed = ray.nodes()  # type: ignore[no-untyped-call]
        self._names = {node["NodeID"]: _name(node) for node in listed}
        self.alive = {
            node["NodeID"]: int(node["Resources"]["CPU"])
            for node in listed
            if node["Alive"] and node["Resources"].get("CPU", 0) >= 1
            if node["NodeID"] not in self._draining
        }
        self._first_seen = dict.fromkeys(self.alive, time.monotonic()) | self._first_seen
        if not self.alive and self._target.address is None:
            raise SweepError("the embedded Ray stopped answering")
        usable = self.usable()
        total = sum(self.alive[node] for node in usable)
        cores = Cores(min(total, self._target.workers or total), len(usable))
        if cores != self.cores:
            self.cores = cores
            self._emit(cores)
        self._useless_s = self._useless_s + seconds_passed if self.alive and not usable else 0.0
        if sick := [self.set_aside[node] for node in self.alive if node in self.set_aside]:
            if self._useless_s > _PATIENCE_WITH_SICK_S:
                raise SweepError(f"no healthy node is left. {sick[0]}")
        elif self._useless_s > _PATIENCE_WITH_REFUSED_S:
            raise InputError(f"every node was refused. {self.refused[next(iter(self.alive))]}")
        return {node["NodeID"] for node in listed if not node["Alive"]}

    def is_new(self, node: str) -> bool:
        """Whether other nodes that were started with it may still be on their way."""
        now = time.monotonic()
        return bool(self._target.address) and now < self._first_seen.get(node, now) + _NEW_FOR_S

    def name(self, node: str) -> str:
        return self._names.get(node, node[:8])

    def note_cores(self, node: str, physical: frozenset[str]) -> None:
        """Nodes may share their physical cores, as containers on one host do."""
        self._physical[node] = physical
        runs: Counter[frozenset[str]] = Counter()
        for each in self.usable() & self._physical.keys():
            runs[self._physical[each]] += self.alive[each]
        for each, cores in self._physical.items():
            if min(runs[cores], self._target.workers or runs[cores]) > len(cores):
                self.crowded.add(each)

    def drain(self, node: str) -> None:
        self._draining.add(node)
        self.alive.pop(node, None)
        self._emit(Notice(f"Node {self.name(node)} is being drained, and gets no more runs."))

    def refuse(self, node: str, objection: str) -> None:
        self.refused[node] = (
            f"Refused node {self.name(node)}, whose code differs from the driver's: {objection}, "
            f"and the driver has code {self._target.code_digest}. "
            "Install the same version on every node."
        )
        self._emit(Notice(self.refused[node]))

    def put_aside(self, sick: Diagnosis) -> None:
        self.set_aside[sick.node] = (
            f"Set aside node {self.name(sick.node)}: {sick.strikes} runs in a row failed on it and "
            f"succeeded on other nodes. The last cause: {sick.cause}"
        )
        self._emit(Notice(self.set_aside[sick.node]))


def _name(node: dict[str, str]) -> str:
    """Ray's name for a node is its address, unless it was started with --node-name."""
    host, name = node["NodeManagerHostname"], node.get("NodeName") or node["NodeManagerAddress"]
    return host if name == host else f"{host} ({name})"
