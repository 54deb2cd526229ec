"""Benchmarks with setups, which are planned and stored without their numbers.

The 480 of them have 266 million setups. The catalogue knows each one's size and digest, and that is
all that a design needs, so an instance is generated only to run it or to re-score a sequence.
"""

from dataclasses import dataclass, replace

from dabo_dist.benchmarks import recognise
from dabo_dist.benchmarks.catalogue import entries
from dabo_dist.benchmarks.generators import LONGEST_SETUP, setup_instance
from dabo_dist.problem import Flow, Instance


@dataclass(frozen=True)
class DeferredInstance:
    """It has those attributes of an `Instance` that a design uses."""

    benchmark: str
    name: str
    jobs: int
    machines: int
    flow: Flow
    problem_digest: str
    due: None = None

    @classmethod
    def named(cls, benchmark: str) -> "DeferredInstance | None":
        """None unless `benchmark` is the canonical name of one with setups."""
        entry = entries().get(benchmark)
        if entry is None or entry.suite not in LONGEST_SETUP:
            return None
        return cls(benchmark, benchmark, entry.jobs, entry.machines, Flow.FREE, entry.digest)

    def load(self) -> Instance:
        return setup_instance(self.benchmark).with_flow(self.flow).renamed(self.name)

    def renamed(self, name: str) -> "DeferredInstance":
        return replace(self, name=name)

    def with_flow(self, flow: Flow) -> "DeferredInstance":
        return replace(self, flow=flow, problem_digest=self.load().with_flow(flow).problem_digest)


ListedInstance = Instance | DeferredInstance


def deferred_if_possible(instance: Instance) -> ListedInstance:
    entry = None if instance.setups is None else recognise(instance)
    if entry and (twin := DeferredInstance.named(entry.name)):
        digest = instance.problem_digest
        return replace(twin, name=instance.name, flow=instance.flow, problem_digest=digest)
    return instance


def loaded(instance: ListedInstance) -> Instance:
    return instance if isinstance(instance, Instance) else instance.load()
