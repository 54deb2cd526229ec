"""Shops with skipped steps and a calendar for each step, against the scalar C of real_shops.c.

Usage: python scripts/benchmarks/real_shops.py [scans] [search]
"""

import ctypes
import sys
from functools import partial
from itertools import product

import numpy as np
from scans import compiled, scan_all, seconds_each, typical_order

from dabo_dist import Instance, solve
from dabo_dist.algorithms.beam.passes import first_order
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.problem import Problem, evaluate

OBJECTIVES = "makespan", "flowtime", "tardiness"
DAY = 24 * 60
# Working days, and hours: a shift, one with a break, two shifts, and a long day with Saturdays.
WEEKS = (5, [6, 14]), (5, [7, 12, 12.5, 16]), (5, [6, 22]), (6, [6, 18])
SIZES = (20, 10), (50, 5), (50, 10), (50, 20), (100, 10), (200, 10), (500, 10)
# Jobs, steps, seconds and instances. The first and the last have the budget of `dabo solve`.
RACES = (50, 10, 2.5, 5), (100, 20, 1, 5), (200, 10, 1, 5), (2000, 10, 10, 1)


class Arguments(ctypes.Structure):
    _fields_ = (("numbers", ctypes.c_int * 6), ("arrays", ctypes.c_void_p * 8))


def generated(jobs: int, steps: int, seed: int = 0, parallel: bool = False) -> Instance:
    """In minutes. A job skips a quarter of the steps, and a step with more hours has more work."""
    rng = np.random.default_rng([jobs, steps, seed])
    skipped = rng.random((jobs, steps)) < 0.25
    skipped[range(jobs), rng.integers(steps, size=jobs)] = False
    closed, sizes, counts = [], [], rng.integers(1, 4, steps)
    for week in rng.integers(len(WEEKS), size=steps):
        days, hours = WEEKS[week]
        dates = [day for day in range(30 + jobs // 4 + steps) if day % 7 < days]
        moments = [int(day * DAY + 60 * hour) for day in dates for hour in hours]
        closed.append(np.reshape([0, *moments[:-1]], (-1, 2)))
        sizes.append(days * (sum(hours[1::2]) - sum(hours[::2])) / 40)
    times = np.ceil(rng.integers(1, 100, (jobs, steps)) * (counts if parallel else sizes))
    span = 40 * (jobs + steps) * (1 if parallel else 7 * 24 / 40)
    return Instance(
        np.ma.array(times.astype(int), mask=skipped).tolist(),
        due=rng.integers(0.2 * span, 0.9 * span, jobs),
        **{"parallel": counts} if parallel else {"closed": closed},
    )


def in_c(problem: Problem, order: list[int], rows_between_looks: int) -> Arguments:
    jobs, steps = np.nonzero(~problem.skipped)
    spans = [np.r_[each.ravel(), 2**31 - 1, 0] for each in problem.closed or [np.zeros(0)]]
    given = (
        2 * jobs.searchsorted(np.arange(problem.jobs + 1)),
        np.column_stack([steps, problem.times[jobs, steps]]),
        problem.cost_terms()[0],
        np.cumsum([0, *problem.machines_at]),
        np.cumsum([0, *map(len, spans)]),
        np.concatenate(spans),
        order,
        order,
    )
    arrays = [np.array(each, np.int32, order="C") for each in given]
    sizes = problem.jobs, problem.machines, sum(problem.machines_at)
    numbers = *sizes, problem.has_queues, problem.objective != "makespan", rows_between_looks
    arguments = Arguments(numbers, tuple(each.ctypes.data for each in arrays))
    arguments.kept, arguments.best = arrays, arrays[-1]
    return arguments


def scan_ratio(baselines: list[ctypes.CDLL], instance: Instance, objective: str) -> float:
    """C gets the best of its builds, and of three spacings of its looks."""
    problem, jobs = instance.problem(objective), instance.jobs
    shop, order = make_shop(problem), typical_order(instance, objective)
    set_sequence(shop, Buffer.of(order, JOB), jobs)
    rivals = [in_c(problem, order, rows) for rows in (2, 6, jobs)]
    best, repeats = Buffer(jobs, np.int64), max(1, 20_000_000 // (jobs**3 * problem.machines))
    works = [partial(c.scan, ctypes.byref(each), repeats) for c, each in product(baselines, rivals)]
    on_lanes = partial(scan_all, shop, best, repeats)
    ours, *theirs = seconds_each(on_lanes, *works, tries=5 if jobs <= 200 else 1)
    if any(rival.best.tolist() != best.array.tolist() for rival in rivals):
        sys.exit(f"the scans disagree on {objective} {jobs}x{problem.machines}")
    return min(theirs) / ours


def scans() -> None:
    baselines = [compiled("real_shops.c"), compiled("real_shops.c", "-fno-tree-vectorize")]
    print("| Times as fast as C |", " | ".join(f"{n}×{m}" for n, m in SIZES), "|")
    for parallel, objective in [*product([False], OBJECTIVES), (True, "flowtime")]:
        shops = (generated(*size, parallel=parallel) for size in SIZES)
        ratios = [f"{scan_ratio(baselines, shop, objective):.1f}" for shop in shops]
        print(f"| {objective}{', parallel' * parallel} |", " | ".join(ratios), "|", flush=True)


def annealed(baseline: ctypes.CDLL, problem: Problem, seconds: float) -> int:
    """Its temperatures and reach were tuned on the instances from seed 100 on, as `auto` was."""
    jobs, arguments = problem.jobs, in_c(problem, first_order(problem).tolist(), 4)
    hot = (30 if problem.objective == "makespan" else 10 * jobs) * (50 / jobs) ** 0.5
    numbers = map(ctypes.c_double, (seconds, hot, hot / 8))
    baseline.anneal(ctypes.byref(arguments), *numbers, min(30, max(10, jobs // 8)), 1)
    return evaluate(problem, arguments.best.tolist())


def search() -> None:
    baseline = compiled("real_shops.c")
    print("Percent above C, by the sum over the instances; and those with `auto` ahead : behind")
    print("| |", " | ".join(f"{n}×{m}, {seconds} s" for n, m, seconds, _ in RACES), "|")
    for objective in OBJECTIVES:
        cells = []
        for jobs, steps, seconds, count in RACES:
            shops = [generated(jobs, steps, seed) for seed in range(count)]
            ours = np.array(
                [solve(s, objective=objective, time_limit=seconds).value for s in shops]
            )
            theirs = np.array([annealed(baseline, s.problem(objective), seconds) for s in shops])
            percent = 100 * (ours.sum() / theirs.sum() - 1)
            cells.append(f"{percent:.2f} ({sum(ours < theirs)}:{sum(ours > theirs)})")
        print(f"| {objective} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["scans", "search"]:
        {"scans": scans, "search": search}[name]()
