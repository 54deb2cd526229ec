"""Best-known values, found by `problem_digest`.

So a benchmark has its values under any name, and never those of another flow or other due dates.
Each is the lower of two: the published value, and the one that we hold with its sequence.
"""

import json
from dataclasses import dataclass, replace
from functools import cache

from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.problem import Flow, Instance, Objective
from dabo_dist.problem.objective import Goal
from dabo_dist.problem.queues import Queues, renumbered

OWN_SOURCE = "dabo-dist"
OWN_CLAIM = "better than the best that we could find published"


@dataclass(frozen=True)
class OwnRecord:
    """What backs a value that we found ourselves."""

    published: int
    source: str  # of the published value
    command: str
    sequence: tuple[int, ...]
    queues: Queues | None = None  # where the shop has them; jobs count from 1, as in `sequence`


@dataclass(frozen=True)
class BestKnown:
    value: int
    proven_optimal: bool
    source: str
    instance: str
    suite: str
    digest: str
    objective: Objective
    jobs: int
    machines: int
    flow: Flow
    own: OwnRecord | None = None

    @property
    def published(self) -> int:
        """The value without our own records, for comparisons with other people's results."""
        return self.own.published if self.own else self.value


def best_known(instance: Instance | str, objective: Goal | str) -> BestKnown | None:
    """The record for an instance, or for its `problem_digest`. Its value may be 0.

    Of two objectives, it is that of the first.
    """
    digest = instance if isinstance(instance, str) else instance.problem_digest
    return _records().get((digest, Goal.parse(objective).first))


def best_known_table() -> list[BestKnown]:
    return list(_records().values())


@cache
def _records() -> dict[tuple[str, Objective], BestKnown]:
    records = (
        BestKnown(
            value=int(row["best_known"]),
            proven_optimal=row["proven_optimal"] == "yes",
            source=row["source"],
            instance=row["instance"],
            suite=row["suite"],
            digest=row["digest"],
            objective=Objective(row["objective"]),
            jobs=int(row["jobs"]),
            machines=int(row["machines"]),
            flow=Flow(row["flow"]),
        )
        for row in shipped_rows("best_known.csv")
    )
    ours = {
        (row["instance"], row["flow"], row["objective"]): row for row in shipped_rows("records.csv")
    }
    return {
        (each.digest, each.objective): _lower(
            each, ours.get((each.instance, each.flow, each.objective))
        )
        for each in records
    }


def _lower(listed: BestKnown, ours: dict[str, str] | None) -> BestKnown:
    if ours is None or int(ours["value"]) >= listed.value:
        return listed
    sequence = tuple(map(int, ours["sequence"].split()))
    queues = renumbered(json.loads(ours["queues"])) if ours["queues"] else None
    own = OwnRecord(listed.value, listed.source, ours["command"], sequence, queues)
    return replace(
        listed, value=int(ours["value"]), proven_optimal=False, source=OWN_SOURCE, own=own
    )
