"""Two threads for half the time, against one thread for the whole. It needs two idle cores.

Usage: python scripts/benchmarks/threads.py [SECONDS] [INSTANCES]
"""

import sys
from statistics import mean, stdev

from dabo_dist import load, solve

CASES = [
    ("100x40", "makespan", "free"),
    ("200x60", "makespan", "free"),
    ("100x20", "flowtime", "free"),
    ("200x20", "flowtime", "free"),
    ("100x20", "makespan", "blocking"),
]

if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 3.0
    count = int(sys.argv[2]) if sys.argv[2:] else 6
    print(f"Percent above one thread for {seconds:g} s, ± its standard error, {count} instances")
    for size, objective, flow in CASES:
        gaps, walls = {1: [], 2: []}, []
        for number in range(1, count + 1):
            instance = load(f"random{size}_{number}").with_flow(flow)
            whole = solve(instance, objective=objective, time_limit=seconds).value
            for threads, found in gaps.items():
                half = solve(instance, objective=objective, time_limit=seconds / 2, threads=threads)
                found.append(100 * (half.value / whole - 1))
            walls.append(half.wall_s / (seconds / 2))
        one, two = (f"{mean(each):+.3f} ± {stdev(each) / count**0.5:.3f}" for each in gaps.values())
        print(
            f"  {size} {flow} {objective}, half the time: one thread {one}, "
            f"two {two} in {mean(walls):.2f} of their limit by the wall clock",
            flush=True,
        )
