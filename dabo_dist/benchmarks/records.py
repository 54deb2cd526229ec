"""Best-known values, found by `problem_digest`.

So a benchmark has its values under any name, and never those of another flow or other due dates.
"""

from dataclasses import dataclass
from functools import cache

from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.problem import Flow, Instance, Objective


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


def best_known(instance: Instance | str, objective: Objective | str) -> BestKnown | None:
    """The record for an instance, or for its `problem_digest`. Its value may be 0."""
    digest = instance if isinstance(instance, str) else instance.problem_digest
    return _records().get((digest, Objective.parse(objective)))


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
    return {(record.digest, record.objective): record for record in records}
