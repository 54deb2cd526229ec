"""Times DABO against itself on scalar kernels, and the first solve of each kind of shop.

Usage: python scripts/benchmarks/kernels.py [generations] [start]
"""

import os
import subprocess
import sys
import tempfile
import time

from dabo_dist import load, solve

FIRST_SOLVES = {
    "makespan": "ta011",
    "flow time": "ta011 --objective flowtime",
    "tardiness": "tt_0.2_0.2_50_10_1 --objective tardiness",
    "setups": "sdst50_ta011",
    "blocking": "ta011 --flow blocking",
    "no-wait": "ta011 --flow no-wait",
    "setups, blocking and flow time": "sdst50_ta011 --flow blocking --objective flowtime",
    "closed time": "ta011 --closed 100..200",
    "parallel machines": "random50x5x3_1",
    "lines": "ta011_f3",
    "parallel machines and setups": "sdst50_ta011 --parallel 3",
    "two objectives": "ta011 --objective makespan+flowtime",
    "dabo": "ta011 --algorithm dabo",
}
GENERATIONS = {(20, 5): 100, (20, 10): 30, (20, 20): 8, (75, 20): 2}


def generation_rates() -> None:
    """One line for each case, for whichever kernels this process was started with."""
    for objective in "makespan", "flowtime":
        for (jobs, machines), count in GENERATIONS.items():
            options = {"objective": objective, "algorithm": "dabo", "iterations": count}
            runs = [solve(load(f"random{jobs}x{machines}_2"), **options) for _ in range(3)]
            if runs[0].optimal:
                sys.exit(f"a proof ended {jobs}x{machines} early, so it has no rate")
            rate = count / min(run.cpu_s for run in runs)
            print(objective, f"{jobs}x{machines}", runs[0].value, rate)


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


def wall_seconds(arguments: str, cache: str) -> float:
    command = [
        sys.executable,
        "-m",
        "dabo_dist",
        "solve",
        *arguments.split(),
        "--time-limit",
        "0.01",
    ]
    started = time.perf_counter()
    subprocess.run(
        command, env={**os.environ, "DABO_CACHE": cache}, check=True, capture_output=True
    )
    return time.perf_counter() - started


def start() -> None:
    print("`dabo solve` in wall seconds, each starting from an empty cache")
    for name, arguments in FIRST_SOLVES.items():
        with tempfile.TemporaryDirectory() as cache:
            first, later = (wall_seconds(arguments, cache) for _ in range(2))
        print(f"  {name}: first {first:.1f}, then {later:.2f}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (generations, start, generation_rates)}
    for name in sys.argv[1:] or ["generations", "start"]:
        parts[name]()
