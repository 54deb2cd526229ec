"""How far weekly hours must be listed, so that no plan reaches time that is wrongly left open.

Each operation or setup begins as soon as another has ended, so an unbroken chain of them leads to
a plan's end. Take the whole weeks after the last release and the last dated closure:

- The chain works whenever all steps are open. So there are no more weeks than all the work would
  fill of those common hours.
- In a week in which the chain stays at one step, it uses up that step's hours. So there are no
  more weeks than each step's work would fill of its own hours, plus one for each change of step.
  In free flow the chain only moves down the route. Blocking can send it back, but it visits each
  operation and each setup at most once.

Both hold for every order and all queues, and the bound for blocking holds for free flow too.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dabo_dist.formats.shop_options.weekly import Week
from dabo_dist.problem import Flow, Instance


def weeks_of_work(instance: Instance, opened: Sequence[Week], minute: Fraction, flow: Flow) -> int:
    """Every plan ends within so many weeks of the last release or closure. `minute` is in ticks."""
    work = _most_work(instance)
    changes = instance.machines - 1 if flow == Flow.FREE else 2 * instance.times.size
    own = (ticks / (minute * int(week.sum())) for ticks, week in zip(work, opened, strict=True))
    bounds = [sum(own, Fraction(changes))]
    if common := int(np.all(opened, axis=0).sum()):
        bounds.append(sum(work) / (minute * common))
    return int(min(bounds)) + 1


def _most_work(instance: Instance) -> list[int]:
    """What a chain can hold of each step. At an unlimited one, no job waits for another."""
    times = instance.times
    with_setups = times if instance.setups is None else times + instance.setups.max(axis=1).T
    counts = instance.parallel or [1] * instance.machines
    return [
        int(with_setups[:, step].sum() if count else times[:, step].max())
        for step, count in enumerate(counts)
    ]
