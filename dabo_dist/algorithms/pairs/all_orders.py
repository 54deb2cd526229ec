"""The exact front of a small shop, by trying every order."""

from itertools import permutations

import numpy as np

from dabo_dist.algorithms.pairs.mixer import mixing
from dabo_dist.engine.context import Context
from dabo_dist.problem import Problem

_MOST_JOBS = 9
_LAST_JOBS = 7  # whose orders are tried in one batch


def can_prove(problem: Problem) -> bool:
    """With parallel machines or lines, some schedules come from no order."""
    return problem.jobs <= _MOST_JOBS and not problem.has_queues


def search(context: Context) -> None:
    jobs = context.problem.jobs
    endings = np.array(list(permutations(range(min(jobs, _LAST_JOBS)))))
    with mixing(context) as mixer:
        for head in permutations(range(jobs), max(0, jobs - _LAST_JOBS)):
            rest = np.setdiff1d(range(jobs), head)
            mixer.score(np.hstack([np.tile(head, (len(endings), 1)), rest[endings]]))
    assert context.findings.best
    context.team.lower_bound = context.findings.best.value
    context.findings.exact = not mixer.is_thinned
