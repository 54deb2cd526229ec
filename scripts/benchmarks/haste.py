"""`auto` against NEH when time is short: with NEH's own time, and with a quarter of it.

python scripts/benchmarks/haste.py [SHOP...] [--sizes 800x60,5000x20] [--longest SECONDS]

A size is left out where NEH would take longer than --longest, or where it is past the limits.
"""

import argparse
import warnings

import numpy as np

from dabo_dist import InputError, Instance, solve
from dabo_dist.algorithms.neh import work_needed
from dabo_dist.engine.context import WORK_PER_SECOND
from dabo_dist.kernels.shops.kinds import make_shop

SHOPS = {  # the objective, the flow, and what else the shop has
    "makespan": ("makespan", "free", ()),
    "flowtime": ("flowtime", "free", ()),
    "weighted-flowtime": ("weighted_flowtime", "free", ()),
    "tardiness": ("tardiness", "free", ()),
    "weighted-tardiness": ("weighted_tardiness", "free", ()),
    "releases": ("makespan", "free", ("release",)),
    "releases-flowtime": ("flowtime", "free", ("release",)),
    "blocking": ("makespan", "blocking", ()),
    "blocking-flowtime": ("flowtime", "blocking", ()),
    "no-wait": ("makespan", "no-wait", ()),
    "no-wait-flowtime": ("flowtime", "no-wait", ()),
    "setups": ("makespan", "free", ("setups",)),
    "setups-tardiness": ("tardiness", "free", ("setups",)),
}
SIZES = "50x10,100x1000,300x20,700x20,800x60,1000x1000,2000x5,5000x20,20000x5,20000x50"


def generate(jobs: int, machines: int, flow: str, extras: tuple[str, ...]) -> Instance:
    rng, span = np.random.default_rng([jobs, machines]), 50 * (jobs + machines)
    if "setups" in extras and jobs * jobs * machines > 10**7:
        raise InputError("too many setups")
    return Instance(
        rng.integers(1, 100, (jobs, machines)),
        flow=flow,
        due=rng.integers(span * 3 // 10, span * 9 // 10, jobs),
        weights=rng.integers(1, 10, jobs),
        release=rng.integers(0, 40 * jobs, jobs) if "release" in extras else None,
        setups=rng.integers(1, 50, (machines, jobs, jobs)) if "setups" in extras else None,
    )


def compare(shop: str, jobs: int, machines: int, longest: float) -> str | None:
    objective, flow, extras = SHOPS[shop]
    instance = generate(jobs, machines, flow, extras)
    if work_needed(make_shop(instance.problem(objective))) / WORK_PER_SECOND > longest:
        return None
    theirs = solve(instance, objective=objective, algorithm="neh")
    ours = [
        solve(instance, objective=objective, time_limit=theirs.cpu_s * share) for share in (1, 0.25)
    ]
    gaps = "".join(f"{100 * (each.value / theirs.value - 1):+9.2f}" for each in ours)
    over = max(
        each.cpu_s - theirs.cpu_s * share for each, share in zip(ours, (1, 0.25), strict=True)
    )
    return f"{theirs.cpu_s:9.4f}{gaps}{1000 * over:9.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", metavar="SHOP", help=", ".join(SHOPS))
    parser.add_argument("--sizes", default=SIZES)
    parser.add_argument("--longest", type=float, default=30)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)
    print("NEH's seconds; auto's percent above NEH in that time, and in a quarter; its ms overdue")
    for shop in arguments.shops or SHOPS:
        for size in arguments.sizes.split(","):
            try:
                line = compare(shop, *map(int, size.split("x")), arguments.longest)
            except InputError:
                continue
            print(f"{shop:20}{size:>10}{line or '  NEH takes too long'}", flush=True)


if __name__ == "__main__":
    main()
