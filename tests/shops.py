"""Small random shops of every kind, and their optima by enumeration."""

from itertools import permutations, product

import numpy as np

from dabo_dist import Instance, Objective
from dabo_dist.problem import Flow, evaluate

# Every combination: the flow, the objective, and whether there are setups and releases.
COMBINATIONS = list(product(Flow, Objective, [False, True], [False, True]))


def name_of(combination):
    flow, objective, setups, release = combination
    return f"{flow}-{objective}" + "-setups" * setups + "-release" * release


def random_shop(combination, jobs, machines, below, seed):
    """With zeros and ties, jobs that are late from the start, and jobs that have no due date."""
    flow, _, setups, release = combination
    rng = np.random.default_rng([jobs, machines, below, seed])
    times = rng.integers(0, below, (jobs, machines)) * (rng.random((jobs, machines)) < 0.85)
    span = below * (jobs + machines) // 2
    due = [None if rng.random() < 0.1 else day for day in rng.integers(-below, span, jobs).tolist()]
    return Instance(
        times,
        flow=flow,
        due=due,
        weights=rng.integers(0, 4, jobs),
        release=rng.integers(1, span + 1, jobs) if release else None,
        setups=rng.integers(0, below, (machines, jobs, jobs)) if setups else None,
    )


def optimum(problem):
    return min(evaluate(problem, order) for order in permutations(range(problem.jobs)))
