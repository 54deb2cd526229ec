"""Randomised NEH with restarts: an algorithm of your own, in one file.

dabo solve ta011 --algorithm examples/restarts.py --param noise=0.3
"""

import numpy as np

from dabo_dist import Run


def construct(run: Run, noise: float) -> list[int]:
    """Inserts the jobs, roughly longest first, each at its best position."""
    lengths = run.times.sum(axis=1) * run.rng.uniform(1 - noise, 1 + noise, run.jobs)
    order: list[int] = []
    for job in np.argsort(-lengths).tolist():
        position, _ = run.best_insertion(order, job)
        order.insert(position, job)
    return order


def kick(run: Run, order: list[int]) -> list[int]:
    """Swaps two random jobs."""
    first, second = run.rng.integers(run.jobs, size=2)
    kicked = list(order)
    kicked[first], kicked[second] = order[second], order[first]
    return kicked


def search(run: Run, noise: float = 0.2, patience: int = 50) -> None:
    """Improves an order until `patience` kicks in a row gain nothing, then builds another."""
    run.offer(range(run.jobs))  # An answer at once, however short the budget.
    failures = patience
    while run.next_iteration():
        if failures >= patience:
            order, value = run.descend(construct(run, noise))
            failures = 0
        rival, rival_value = run.descend(kick(run, order))
        failures = 0 if rival_value < value else failures + 1
        if rival_value <= value:
            order, value = rival, rival_value
