"""Times one round of the local search's insertion scans against the scalar C of baseline.c.

Usage: python scripts/benchmarks/scans.py [SHOP...]
"""

import ctypes
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from dabo_dist import Instance, solve
from dabo_dist.kernels.moves.descent import group_range
from dabo_dist.kernels.sequence import current_value, set_sequence
from dabo_dist.kernels.shop import JOB, Shop
from dabo_dist.kernels.shops.kinds import make_shop
from dabo_dist.kernels.shops.operations import LEFT, scan
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, kernel

SHOPS = "makespan", "flowtime", "tardiness", "setups", "blocking", "no_wait"
SIZES = (20, 5), (20, 20), (50, 5), (50, 10), (50, 20), (100, 20), (200, 20), (500, 20)


class Arguments(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("n", "m", "repeats", "rows_between_bounds")),
        ("arrays", ctypes.c_void_p * 7),
    )


@kernel
def scan_all(shop: Shop, best: Buffer, repeats: int) -> None:
    """Calls `scan` as a descent does in a round that makes no move, from fresh heads and tails."""
    jobs = shop.jobs
    for _ in range(repeats):
        shop.state.heads_known = shop.state.tails_known = 0
        value = current_value(shop)
        for position in range(jobs):
            best[position] = value
        for group in range((jobs + WIDTH - 1) // WIDTH):
            for move in range(2):
                low, high = group_range(shop, group, move)
                first, _, _ = scan(shop, move, 1, low, high, value, jobs)
                for lane in range(high - low):
                    mirrored = move == LEFT and shop.kind.has_tails
                    position = jobs - 1 - first - lane if mirrored else first + lane
                    best[position] = min(best[position], shop.scratch.least[lane])


def seconds_each(*works: Callable[[], object], tries: int) -> list[float]:
    """The least CPU time of each, taking turns so that a noisy moment hits them alike."""
    least = [float("inf")] * len(works)
    for _ in range(tries):
        for index, work in enumerate(works):
            started = time.thread_time()
            work()
            least[index] = min(least[index], time.thread_time() - started)
    return least


def generated(name: str, jobs: int, machines: int) -> tuple[Instance, str]:
    rng = np.random.default_rng([jobs, machines])
    times, span = rng.integers(1, 100, (jobs, machines)), 50 * (jobs + machines)
    instance = Instance(
        times,
        due=rng.integers(0.3 * span, 0.9 * span, jobs),
        setups=rng.integers(1, 50, (machines, jobs, jobs)) if name == "setups" else None,
        flow=name if name in ("blocking", "no_wait") else "free",
    )
    return instance, name if name in ("flowtime", "tardiness") else "makespan"


def typical_order(instance: Instance, objective: str) -> list[int]:
    """A good sequence with four jobs moved at random, which is what a search mostly scans."""
    sequence = solve(instance, objective=objective, algorithm="ig", iterations=1).sequence
    order = [job - 1 for job in sequence]
    for source, target in np.random.default_rng(1).integers(len(order), size=(4, 2)).tolist():
        order.insert(target, order.pop(source))
    return order


def ratio(baseline: ctypes.CDLL, name: str, jobs: int, machines: int) -> float:
    instance, objective = generated(name, jobs, machines)
    shop, order = make_shop(instance.problem(objective)), typical_order(instance, objective)
    set_sequence(shop, Buffer.of(order, JOB), jobs)
    best, data, times = Buffer(jobs, np.int64), shop.data, instance.times
    given = (
        order,
        times,
        times[:, ::-1],
        data.setups.array,
        data.mirrored_setups.array,
        instance.due,
    )
    arrays = [np.ascontiguousarray(each, np.int32) for each in (*given, np.zeros(jobs))]
    pointers = (ctypes.c_void_p * 7)(*(each.ctypes.data for each in arrays))
    cells = jobs * jobs * shop.machines * (jobs // 8 if shop.kind.summed else 1)
    repeats = max(1, 4_000_000 // cells)
    # C gets the best of three spacings of the bound, as one lane may want another than sixteen do.
    in_c = [
        partial(
            baseline[f"scan_{name}"],
            ctypes.byref(Arguments(jobs, machines, repeats, rows, pointers)),
        )
        for rows in ((1, 2, 4) if shop.kind.summed else (0,))
    ]
    on_lanes = partial(scan_all, shop, best, 4 * repeats)
    ours, *theirs = seconds_each(on_lanes, *in_c, tries=9 if jobs <= 200 else 3)
    if best.array.tolist() != arrays[-1].tolist():
        sys.exit(f"the scans disagree on {name} {jobs}x{machines}")
    return 4 * min(theirs) / ours


def compiled(name: str, *options: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library, source = f"{folder}/baseline.so", Path(__file__).with_name(name)
        flags = ["-O3", "-march=native", "-shared", "-fPIC", *options]
        subprocess.run(["cc", *flags, source, "-o", library, "-lm"], check=True)
        return ctypes.CDLL(library)


def main() -> None:
    baseline = compiled("baseline.c")
    print("| Times as fast as C |", " | ".join(f"{n}×{m}" for n, m in SIZES), "|")
    for name in sys.argv[1:] or SHOPS:
        ratios = [f"{ratio(baseline, name, *size):.1f}" for size in SIZES]
        print(f"| {name} |", " | ".join(ratios), "|", flush=True)


if __name__ == "__main__":
    main()
