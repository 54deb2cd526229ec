"""How closely each algorithm keeps its time limit on very large instances.

Usage: python scripts/benchmarks/limits.py [SECONDS...]
"""

import sys

import numpy as np

from dabo_dist import Objective, solve
from dabo_dist.runner.registry import BUILT_IN

SIZES = [(800, 60), (5000, 20)]

if __name__ == "__main__":
    limits = [float(argument) for argument in sys.argv[1:]] or [0.2, 2.0]
    print("CPU milliseconds past each limit of", limits, "seconds, and the last value")
    for jobs, machines in SIZES:
        times = np.random.default_rng([jobs, machines]).integers(1, 100, (jobs, machines))
        for objective in [Objective.MAKESPAN, Objective.FLOWTIME]:
            for algorithm in BUILT_IN:
                overruns = []
                for limit in limits[:1] if algorithm == "neh" else limits:
                    result = solve(
                        times, objective=objective, algorithm=algorithm, time_limit=limit
                    )
                    overruns.append(f"{1000 * (result.cpu_s - limit):.0f}")
                print(
                    f"  {jobs}x{machines}",
                    objective,
                    algorithm,
                    *overruns,
                    result.value,
                    flush=True,
                )
