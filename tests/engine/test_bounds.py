"""The lower bound is as high as its relaxations allow. That it is never too high is tested with
the proofs and the shops."""

from itertools import accumulate, combinations_with_replacement, permutations

import numpy as np
import pytest

from dabo_dist import Instance
from dabo_dist.engine import bounds
from dabo_dist.problem.remainder import remainder


def two_machines(jobs, up, down):
    """Only these two keep a job waiting. The first job comes to them, and another leaves last."""

    def span(order):
        left_up = left_down = 0
        for job in order:
            left_up += job[up]
            arrives = left_up + sum(job[up + 1 : down])
            left_down = left_up if up == down else max(left_down, arrives) + job[down]
        return left_down

    ends = (sum(first[:up]) + sum(last[down + 1 :]) for first, last in permutations(jobs, 2))
    return min(map(span, permutations(jobs))) + min(ends)


def one_job(jobs):
    """Each other job is before it on the first machine, or after it on the last."""
    ends = [min(job[0], job[-1]) for job in jobs]
    return max(sum(job) - own + sum(ends) for job, own in zip(jobs, ends, strict=True))


def one_queue(jobs, step):
    start = min(sum(job[:step]) for job in jobs)
    ends = min(sum(accumulate(job[step] for job in order)) for order in permutations(jobs))
    return len(jobs) * start + ends + sum(sum(job[step + 1 :]) for job in jobs)


def test_the_bound_is_the_best_of_its_relaxations():
    for seed in range(200):
        jobs = (np.random.default_rng(seed).integers(0, 6, (4, 4)) ** (1 + seed % 3)).tolist()
        pairs = combinations_with_replacement(range(4), 2)
        relaxed = {
            "makespan": max(one_job(jobs), *(two_machines(jobs, *pair) for pair in pairs)),
            "flowtime": max(sum(map(sum, jobs)), *(one_queue(jobs, step) for step in range(4))),
        }
        for objective, bound in relaxed.items():
            assert bounds.lower_bound(Instance(jobs).problem(objective)) == bound, seed


def test_a_large_shop_keeps_the_pairs_with_its_busiest_machine(monkeypatch):
    monkeypatch.setattr(bounds, "_MOST_PAIR_CELLS", 4 * 3)
    for seed in range(50):
        jobs = np.random.default_rng(seed).integers(1, 99, (4, 4)).tolist()
        busiest = max(range(4), key=lambda step: two_machines(jobs, step, step))
        pairs = (sorted([busiest, other]) for other in range(4))
        bound = max(one_job(jobs), *(two_machines(jobs, *pair) for pair in pairs))
        assert bounds.lower_bound(Instance(jobs).problem("makespan")) == bound, seed


@pytest.mark.parametrize(
    ("shop", "objective", "bound"),
    [
        (Instance([[1, 2], [2, 3]], release=[0, 50]), "makespan", 55),
        (Instance([[1, 2], [2, 3]], release=[0, 50], lines=2), "makespan", 55),
        (Instance([[1, 2], [2, 3], [1, 1]], due=[0, 1, 99]), "tardiness", 7),
        (Instance([[1, 2], [2, 3], [1, 1]], due=[0, 1, 99], lines=2), "tardiness", 7),
        (Instance([[4, 4], [4, 4], [1, 9]], closed=[[[90, 99]], []]), "makespan", 18),
        (Instance([[1, 1], [9, 9], [1, 1]], closed=[[[90, 99]], []]), "makespan", 20),
        (Instance([[4, 1]] * 3, closed=[[[8, 24]], []], parallel=[1, None]), "makespan", 29),
        (Instance([[4, 1]] * 2, closed=[[[2, 24]], []], parallel=[None, 1]), "makespan", 28),
        (Instance([[6, 2]] * 3, parallel=[2, None]), "makespan", 11),
        (Instance([[6, 1], [6, 3], [7, 3]], parallel=[2, None]), "makespan", 12),
        (Instance([[1, 5], [2, 7]], parallel=[1, None]), "flowtime", 16),
        (Instance([[9], [1], [2]]).changed(first=[0]), "flowtime", 31),
    ],
)
def test_bounds_worked_out_on_paper(shop, objective, bound):
    assert bounds.lower_bound(remainder(shop.problem(objective))) == bound
