"""Small random shops of every kind, and their optima by enumeration."""

from contextlib import suppress
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product

import numpy as np

from dabo_dist import Instance, Objective, SolverError
from dabo_dist.problem import Flow, evaluate, score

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


# What makes a shop more than classic. `first` reaches a solver as the `start` of `remainder`.
FEATURES = ("skips", "closed", "parallel", "lines", "first")


def can_combine(flow, features):
    refused = {Flow.FREE: set(), Flow.BLOCKING: {"parallel"}, Flow.NO_WAIT: {"parallel", "closed"}}
    return not refused[flow] & set(features)


def feature_sets(flow):
    """Every set of features, but the empty one, that this flow allows."""
    sets = (each for size in range(len(FEATURES)) for each in combinations(FEATURES, size + 1))
    return [each for each in sets if can_combine(flow, each)]


def real_shop(combination, features, jobs, machines, below, seed):
    """`random_shop` with those features. Some steps are unlimited, and some never close."""
    shop = random_shop(combination, jobs, machines, below, seed)
    rng = np.random.default_rng([seed, 1])
    skipped = (rng.random((jobs, machines)) < 0.3) & ("skips" in features)
    skipped[range(jobs), rng.integers(0, machines, jobs)] = False
    extras = {name: getattr(shop, name) for name in ("release", "due", "weights", "setups")}
    if "closed" in features:
        lengths = (rng.integers(1, 2 * below, (rng.integers(jobs + 2), 2)) for _ in range(machines))
        extras["closed"] = [(each.cumsum().reshape(-1, 2) - below // 2) for each in lengths]
    if "parallel" in features:
        extras["parallel"] = [[1, 2, 2, 3, None][at] for at in rng.integers(0, 5, machines)]
        extras["parallel"][rng.integers(machines)] = 2
    return Instance.from_ticks(
        np.ma.array(shop.times, mask=skipped).tolist(),
        flow=shop.flow,
        lines=int(rng.integers(2, 4)) if "lines" in features else 1,
        first=rng.permutation(jobs)[: rng.integers(1, 3)] if "first" in features else (),
        **extras,
    )


def all_queues(problem):
    """Every way to share out and to order each step's jobs, whether the shop allows it or not."""

    def ways(step, machines):
        skipped = problem.skipped
        jobs = [job for job in range(problem.jobs) if skipped is None or not skipped[job, step]]
        for order in permutations(jobs):
            for cuts in combinations_with_replacement(range(len(jobs) + 1), machines - 1):
                yield [order[low:high] for low, high in pairwise([0, *cuts, len(jobs)])]

    counts = [count * problem.lines for count in problem.machines_at]
    return product(*(ways(step, count) if count else [[]] for step, count in enumerate(counts)))


def optimum_of_queues(problem):
    """Over all schedules. It is for three or four jobs on two steps."""
    orders = list(permutations(range(problem.jobs)))
    values = []
    for queues in all_queues(problem):
        for order in orders[:1] if problem.flow == Flow.FREE else orders:
            with suppress(SolverError):
                values.append(score(problem, order, queues).value)
    return min(values)
