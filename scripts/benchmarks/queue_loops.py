"""Times the inner loops for parallel machines and lines against the scalar C of queues.c.

Usage: python scripts/benchmarks/queue_loops.py
"""

import ctypes
import platform
import sys
from functools import partial
from typing import Any

import numpy as np
from scans import compiled, seconds_each

from dabo_dist import load
from dabo_dist.algorithms.auto.queues.lines import LineSearch
from dabo_dist.algorithms.auto.queues.steps import StepSearch
from dabo_dist.kernels.control import copy
from dabo_dist.kernels.queues.arrivals import Orders, schedule_part
from dabo_dist.kernels.queues.critical import sweep
from dabo_dist.kernels.queues.lines import Lines, open_window, take_in
from dabo_dist.kernels.queues.plant import Plant
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, kernel

HYBRID_SIZES = (50, 5, 3), (50, 10, 5), (200, 10, 3), (200, 10, 5)  # jobs, steps, machines a step
LINE_SIZES = (5, 20), (10, 10), (25, 20), (100, 10)  # of each line
REPEATS, TRIES = 50, 9
# C gets the best of these. GCC may move single numbers into vector registers, for better or worse.
BUILDS = [[], ["-fno-tree-vectorize"]]
if platform.machine() == "x86_64":
    BUILDS.append(["-fno-tree-vectorize", "-mno-stv"])


def in_c(function: Any, *arguments: Any) -> Any:
    given = (each.ctypes if isinstance(each, np.ndarray) else each for each in arguments)
    return partial(function, *given)


def ints(values: Any) -> Any:
    return np.array(values, np.int32, order="C")


def begun(search: Any, name: str, lines: int = 1) -> Any:
    problem = load(name).changed(lines=lines).problem("makespan")
    search = search(problem, make_shop(problem).state)
    search.begin()
    search.best_value()
    return search


def agree(ours: Any, theirs: Any) -> None:
    if not np.array_equal(ours, theirs):
        sys.exit("the kernel and the C disagree")


@kernel
def schedule_all(plant: Plant, orders: Orders, given: Buffer, repeats: int) -> None:
    for _ in range(repeats):
        copy(given, orders.stream, plant.jobs * WIDTH)
        schedule_part(plant, orders, 0, plant.jobs, -1)


def arrivals(baseline: ctypes.CDLL, jobs: int, steps: int, units: int) -> float:
    search = begun(StepSearch, f"random{jobs}x{steps}x{units}_1")
    plant, values = search.plant, ints([0] * WIDTH)
    given = ints(np.random.default_rng(1).permuted(np.tile(range(jobs), (WIDTH, 1)), axis=1))
    rest = plant.bits, REPEATS, plant.times.array, given, values
    ours, *theirs = seconds_each(
        partial(schedule_all, plant, search.orders, Buffer.of(given.T, np.int32), REPEATS),
        *(in_c(baseline.arrivals, jobs, steps, units, ways, *rest) for ways in (1, 2)),
        tries=TRIES,
    )
    agree(search.orders.values.array[:WIDTH], values)
    return min(theirs) / ours


def sweeps(baseline: ctypes.CDLL, jobs: int, steps: int, units: int) -> float:
    search = begun(StepSearch, f"random{jobs}x{steps}x{units}_1")
    plant, state, temperature, reach = search.plant, search.state, 0.2, search.spread
    on_lanes = partial(sweep, plant, search.paths, temperature, reach)
    on_lanes(20_000_000)  # A search is mostly near a good plan.
    before = state["work"]
    on_lanes(1)
    work = REPEATS * int(state["work"] - before)
    plan, best = ints(plant.plan.array), ints(plant.best_value.array)
    random, times = np.array([state["random"]]), ints(plant.times.array >> plant.bits)
    heat = ctypes.c_float(1 / reach), ctypes.c_float(temperature)
    rest = *heat, times, search.paths.noise.array, plan, best, random
    ours, theirs = seconds_each(
        partial(on_lanes, work),
        in_c(baseline.sweeps, jobs, steps, units, REPEATS, *rest),
        tries=TRIES,
    )
    agree(plant.plan.array, plan)
    return theirs / ours


@kernel
def score_trades(lines: Lines, repeats: int) -> tuple[int, int, int]:
    """One side of a trade. Gives where the two windows begin, and how many jobs they have."""
    one = two = open_window(lines, 1, 1)
    for _ in range(repeats):
        one = open_window(lines, 0, 0)
        for lane in range(two.taken):
            take_in(lines, one, two, lane, lines.trades + lane * WIDTH)
    return one.first, two.start + two.first, one.taken


def trades(baseline: ctypes.CDLL, jobs: int, machines: int) -> float:
    search = begun(LineSearch, f"random{2 * jobs}x{machines}_1", lines=2)
    lines, least = search.lines, ints(np.zeros((WIDTH, WIDTH)))

    def on_lanes() -> tuple[int, int, int]:
        search.state["random"] = 1  # The same windows each time.
        return score_trades(lines, 4 * REPEATS)

    first, newcomers, taken = on_lanes()
    order = lines.order.array
    rest = 4 * REPEATS, ints(search.problem.times), order, order[newcomers:], least
    in_cs = (in_c(baseline.trades, jobs, machines, first, taken, ways, *rest) for ways in (1, 4))
    ours, *theirs = seconds_each(on_lanes, *in_cs, tries=TRIES)
    agree(lines.trades.array.reshape(-1, WIDTH)[:taken, : taken + 1], least[:taken, : taken + 1])
    return min(theirs) / ours


def main() -> None:
    # Sums must round as the kernel's do, or the two sweeps would part ways.
    floats = "-ffp-contract=off", "-ffinite-math-only", "-fno-signed-zeros"
    builds = [compiled("queues.c", *floats, *options) for options in BUILDS]
    print("Times as fast as C")
    for loop, sizes in (arrivals, HYBRID_SIZES), (sweeps, HYBRID_SIZES), (trades, LINE_SIZES):
        for size in sizes:
            ratio = min(loop(build, *size) for build in builds)
            print(f"  {loop.__name__} {'x'.join(map(str, size))}: {ratio:.1f}", flush=True)


if __name__ == "__main__":
    main()
