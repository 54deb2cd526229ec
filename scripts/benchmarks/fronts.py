"""`auto`'s fronts of makespan and flow time, on one core at 0.01·n·m s.

python scripts/benchmarks/fronts.py [INSTANCE...] [--seeds 3]

Each front is compared with that of a scalar C annealer which had five times as long, and its ends
with what `auto` finds for each objective alone in the same time.
"""

import argparse

import moocore
import numpy as np

from dabo_dist import load, solve

# The two ends of the annealer's front, which set the scale, and its hypervolume.
ANNEALER = {
    "ta041": ([(3025, 92112), (3281, 87721)], 1.2943),
    "ta051": ([(3884, 132783), (4160, 126222)], 1.2388),
    "ta081": ([(6279, 386151), (6735, 369862)], 1.1681),
}
OBJECTIVES = "makespan", "flowtime"


def measure(name: str, seed: int) -> list[float]:
    """In percent: the lead in hypervolume, and how far each end is above a run of its own."""
    ends, theirs = ANNEALER[name]
    shop, options = load(name), {"time_factor": 0.01, "seed": seed}
    front = solve(shop, objective="+".join(OBJECTIVES), **options).front
    points = np.array([point["values"] for point in front])
    scaled = (points - np.min(ends, axis=0)) / np.ptp(ends, axis=0)
    alone = [solve(shop, objective=objective, **options).value for objective in OBJECTIVES]
    ratios = moocore.hypervolume(scaled, ref=1.2) / theirs, *points.min(axis=0) / alone
    return [100 * (ratio - 1) for ratio in ratios]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="*", default=list(ANNEALER))
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    for name in arguments.instances:
        runs = np.array([measure(name, seed + 1) for seed in range(arguments.seeds)])
        for title, column in zip(("hypervolume", *OBJECTIVES), runs.T, strict=True):
            each = ", ".join(f"{value:+.2f}" for value in column)
            print(f"{name} {title}: {column.mean():+.2f}% (by seed {each})", flush=True)
