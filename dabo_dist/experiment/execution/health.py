"""Tells a sick node from a faulty algorithm.

A failure counts against a node only when the same run then succeeds on another. An algorithm that
fails everywhere at random does that too, so each such failure is weighed by how often the
algorithm fails on the node where the run succeeded. A node is sick when it has several in a row
that chance does not explain.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from dabo_dist.experiment.execution.task import Failure
from dabo_dist.runner.faults import Fault

_LEAST_STRIKES = 3
_TOO_UNLIKELY = 1e-4


@dataclass(frozen=True)
class FailedAttempt:
    node: str
    failure: Failure
    successes_before: int | None
    """Of that algorithm on that node. None if the attempt says nothing new about the node."""


@dataclass(frozen=True)
class Diagnosis:
    node: str
    strikes: int
    cause: str


@dataclass
class _Tally:
    """How one algorithm has fared on one node."""

    successes: int = 0
    failures: int = 0
    # These three start afresh with each success.
    failing: bool = False
    strikes: int = 0
    chance: float = 1.0

    @property
    def failure_rate(self) -> float:
        """Laplace's estimate, which is never 0."""
        return (self.failures + 1) / (self.failures + self.successes + 2)


class Health:
    def __init__(self) -> None:
        self._tallies: defaultdict[tuple[str, str], _Tally] = defaultdict(_Tally)
        self._last_loss: dict[str, float] = {}

    def is_failing(self, node: str, algorithm: str) -> bool:
        """Whether the last run of that algorithm to end on that node failed."""
        return self._tallies[node, algorithm].failing

    def is_proven(self, node: str, algorithm: str) -> bool:
        return self._tallies[node, algorithm].successes > 0

    def has_only_failed(self, node: str, algorithm: str) -> bool:
        return self.is_failing(node, algorithm) and not self.is_proven(node, algorithm)

    def failed(self, node: str, algorithm: str, failure: Failure, began: float) -> FailedAttempt:
        """`began` is by `time.monotonic`."""
        tally = self._tallies[node, algorithm]
        tally.failures += 1
        if failure.fault != Fault.LOST:
            tally.failing = True
        elif began > self._last_loss.get(node, float("-inf")):
            self._last_loss[node] = time.monotonic()
        else:
            # One hiccup that takes all of a node's workers together counts once.
            return FailedAttempt(node, failure, None)
        return FailedAttempt(node, failure, tally.successes)

    def succeeded(
        self, node: str, algorithm: str, earlier: Sequence[FailedAttempt]
    ) -> list[Diagnosis]:
        """The nodes that this success shows to be sick."""
        witness, sick = self._tallies[node, algorithm], []
        for other, attempt in {each.node: each for each in earlier if each.node != node}.items():
            tally = self._tallies[other, algorithm]
            if attempt.successes_before == tally.successes:
                tally.strikes += 1
                tally.chance *= witness.failure_rate
                if tally.strikes >= _LEAST_STRIKES and tally.chance < _TOO_UNLIKELY:
                    sick.append(Diagnosis(other, tally.strikes, attempt.failure.cause))
        self._tallies[node, algorithm] = _Tally(witness.successes + 1, witness.failures)
        return sick
