"""Times the kernels against baseline.c, and DABO against itself on scalar kernels.

Usage: python scripts/benchmarks/kernels.py [scan] [generations] [start]
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from dabo_dist.algorithms.paper.dabo import Parameters
from dabo_dist.algorithms.paper.dabo import search as run_dabo
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.kernels.moves.insertion import scan_insertions
from dabo_dist.kernels.sequence import set_sequence
from dabo_dist.kernels.shop import JOB, make_shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH
from dabo_dist.plugins.launch import compile_algorithm
from dabo_dist.plugins.registry import BUILT_IN, resolve_algorithm
from dabo_dist.problem import Objective, Problem

SCAN_SIZES = [(20, 5), (20, 10), (20, 20), (50, 5), (50, 10), (50, 20), (75, 20), (200, 20)]
LARGE_SIZES = [(500, 20), (800, 60)]
GENERATIONS = {(20, 5): 200, (20, 10): 60, (20, 20): 15, (75, 20): 5}


def seconds_each(*works: Callable[[], object], tries: int) -> list[float]:
    """The least CPU time of each, taking turns so that a noisy moment hits them alike."""
    least = [float("inf")] * len(works)
    for _ in range(tries):
        for index, work in enumerate(works):
            started = time.thread_time()
            work()
            least[index] = min(least[index], time.thread_time() - started)
    return least


def random_times(jobs: int, machines: int) -> np.ndarray:
    return np.random.default_rng([jobs, machines]).integers(1, 100, (jobs, machines))


def scan() -> None:
    with tempfile.TemporaryDirectory() as folder:
        library, source = f"{folder}/baseline.so", Path(__file__).with_name("baseline.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", library], check=True)
        baseline = ctypes.CDLL(library)
    print("The full insertion scan of a random order")
    for objective in [Objective.MAKESPAN, Objective.FLOWTIME]:
        flowtime = objective == Objective.FLOWTIME
        for jobs, machines in SCAN_SIZES + LARGE_SIZES[: 1 if flowtime else 2]:
            times = random_times(jobs, machines)
            order = np.random.default_rng(1).permutation(jobs).astype(JOB)
            repeats = max(1, 4_000_000 // (jobs * jobs * machines * (jobs // 4 if flowtime else 1)))
            narrow, expected = times.astype(np.int32), np.zeros(jobs, np.int32)
            arguments = narrow.ctypes, order.ctypes, jobs, machines, expected.ctypes, repeats
            shop = make_shop(Problem(times, objective))
            best = Buffer(jobs, shop.scratch.least.array.dtype, WIDTH)
            set_sequence(shop, Buffer.of(order, JOB), jobs)
            in_c, on_lanes = seconds_each(
                partial(baseline[f"scan_{objective}"], *arguments),
                partial(scan_insertions, shop, best, 8 * repeats),
                tries=9 if jobs <= 200 else 3,
            )
            if best.array.tolist() != expected.tolist():
                sys.exit(f"the scans disagree on {objective} {jobs}x{machines}")
            each = on_lanes / (8 * repeats)
            ratio = in_c / repeats / each
            line = f"  {objective} {jobs}x{machines}: {each * 1e6:.2f} us, {ratio:.1f}x C"
            if not flowtime:  # Three max and three add for each move and machine.
                operations = 6 * jobs * (jobs - 1) * machines * shop.data.times.array.itemsize / 32
                line += f", {operations / each / 1e9:.1f} useful 256-bit operations a ns"
            print(line, flush=True)


def generation_rates() -> None:
    """One line for each case, for whichever kernels this process was started with."""
    for objective in [Objective.MAKESPAN, Objective.FLOWTIME]:
        for (jobs, machines), generations in GENERATIONS.items():
            times = random_times(jobs, machines)
            compile_algorithm(resolve_algorithm("dabo"), Problem(times, objective))
            budget = Budget(iterations=generations)
            contexts = [Context(Problem(times, objective), 1, budget, Team()) for _ in range(3)]
            runs = (partial(run_dabo, context, Parameters()) for context in contexts)
            took = min(seconds_each(*runs, tries=1))
            print(objective, f"{jobs}x{machines}", contexts[0].best_value, generations / took)


def generations() -> None:
    print("DABO's generations a second, from the start of a run, with the same moves")
    command = [sys.executable, __file__, "generation_rates"]
    lanes, scalar = (
        subprocess.check_output(command, env={**os.environ, "DABO_LANES": width}, text=True)
        for width in ("16", "1")
    )
    for wide, single in zip(lanes.splitlines(), scalar.splitlines(), strict=True):
        (*case, fast), (*same_case, slow) = wide.split(), single.split()
        if case != same_case:
            sys.exit(f"the runs disagree: {case} and {same_case}")
        ratio = float(fast) / float(slow)
        print(f"  {case[0]} {case[1]}: {float(fast):.1f} against {float(slow):.1f}, {ratio:.1f}x")


def start() -> None:
    def solve(algorithm: str, objective: str) -> float:
        started = time.perf_counter()
        options = ["--algorithm", algorithm, "--objective", objective, "--time-limit", "0.001"]
        command = [sys.executable, "-m", "dabo_dist", "solve", "ta011", *options]
        subprocess.run(
            command, env={**os.environ, "DABO_CACHE": cache}, check=True, capture_output=True
        )
        return time.perf_counter() - started

    print("`dabo solve` in wall seconds, starting from an empty cache")
    with tempfile.TemporaryDirectory() as cache:
        for algorithm in BUILT_IN:
            first = [
                solve(algorithm, objective)
                for objective in [Objective.MAKESPAN, Objective.FLOWTIME]
            ]
            later = sorted(solve(algorithm, "makespan") for _ in range(3))[1]
            print(
                f"  {algorithm}: first {first[0]:.1f}, flow time {first[1]:.1f}, then {later:.2f}"
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scan, generations, start, generation_rates)}
    for name in sys.argv[1:] or ["scan", "generations", "start"]:
        parts[name]()
