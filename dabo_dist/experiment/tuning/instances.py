"""The generated instances that tuning trains and tests on."""

from collections.abc import Sequence

import numpy as np

from dabo_dist.benchmarks.generators import random_instance
from dabo_dist.benchmarks.groups import MAX_RANDOM_OPERATIONS
from dabo_dist.errors import InputError
from dabo_dist.problem import Goal, Instance

# Far from the small numbers that people choose, so that their own random instances stay unseen.
FIRST_FOR_TRAINING = 1_000_001
FIRST_FOR_TESTING = 2_000_001


def generated(
    sizes: Sequence[tuple[int, int]], first: int, count: int, goal: Goal
) -> list[Instance]:
    """The sizes take turns. Each instance has the due dates and weights that `goal` needs."""
    shapes = [sizes[index % len(sizes)] for index in range(count)]
    if sum(jobs * machines for jobs, machines in shapes) > MAX_RANDOM_OPERATIONS:
        raise InputError(f"{count:,} such instances have over {MAX_RANDOM_OPERATIONS:,} operations")
    return [_instance(*shape, number, goal) for number, shape in enumerate(shapes, first)]


def _instance(jobs: int, machines: int, number: int, goal: Goal) -> Instance:
    plain = random_instance(f"random{jobs}x{machines}_{number}")
    needy = [each for each in goal.objectives if each.needs_due_dates or each.weighted]
    if not needy:
        return plain
    draws = random_instance(f"random{jobs}x2_{10**9 + number}").times  # Each is from 1 to 99.
    span = int(np.max(plain.times.sum(axis=0)) + plain.times.sum() // jobs)  # About a makespan.
    due, weights = span * (3000 + 60 * draws[:, 0]) // 10_000, 1 + draws[:, 1] % 9
    return Instance(
        plain.times,
        "_".join([plain.name, *needy]),
        due=due if any(each.needs_due_dates for each in needy) else None,
        weights=weights if any(each.weighted for each in needy) else None,
    )
