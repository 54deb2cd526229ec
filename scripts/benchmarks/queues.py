"""How well `auto` solves shops with parallel machines or lines, on one core, at 0.01·n·m s.

python scripts/benchmarks/queues.py [hybrid] [lines] [sums] [--seeds 1,2,3]

`hybrid` and `lines` are makespans against the published values; the first needs the files of `hfs`
in DABO_DATA. `sums` is `auto` against `ig` on generated shops, in a fifth of that time.
"""

import argparse
from collections.abc import Iterator
from itertools import cycle, product

import numpy as np

from dabo_dist import Instance, load, solve
from dabo_dist.benchmarks import best_known

PUBLISHED = {
    "hybrid": [f"hfs_{number:04}" for number in range(1, 1352, 90)],
    "lines": [f"ta{at:03}_f{lines}" for at, lines in zip(range(1, 92, 10), cycle(range(2, 7)))],
}
SIZES = (20, 5), (50, 10), (200, 10)


def against_published(name: str, seeds: list[int]) -> None:
    rows = []
    for each in PUBLISHED[name]:
        instance = load(each)
        known = best_known(instance, "makespan")
        assert known
        values = [solve(instance, seed=seed, time_factor=0.01).value for seed in seeds]
        rows.append(100 * (np.array(values) / known.published - 1))
        print(f"  {each}: {values} against {known.published}, {rows[-1].mean():.2f}%", flush=True)
    table = np.array(rows)
    print(
        f"{name}: {table.mean():.3f}%, or {table.clip(0).mean():.3f}% with no credit for beating "
        f"a value; the worst instance {table.mean(axis=1).max():.2f}%"
    )


def generated() -> Iterator[tuple[str, Instance]]:
    """Most of their jobs cannot be on time."""
    for shop, (jobs, steps) in product(("parallel", "lines"), SIZES):
        rng, span = np.random.default_rng([jobs, steps, 7]), 50 * (jobs // 3 + steps)
        times, due = rng.integers(1, 100, (jobs, steps)), rng.integers(0.3 * span, 0.9 * span, jobs)
        yield f"{shop} {jobs}x{steps}", Instance(times, due=due, **{shop: 3})


def against_ig(seeds: list[int]) -> None:
    for objective, (name, instance) in product(("flowtime", "tardiness"), generated()):
        options = {"objective": objective, "time_factor": 0.002}
        auto, ig = (
            np.mean([solve(instance, algorithm=each, seed=seed, **options).value for seed in seeds])
            for each in ("auto", "ig")
        )
        print(f"{objective}, {name}: {100 * (auto / ig - 1):.2f}% above ig", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help="hybrid, lines, sums")
    parser.add_argument("--seeds", default="1,2,3")
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - {*PUBLISHED, "sums"}:
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    seeds = list(map(int, arguments.seeds.split(",")))
    for name in arguments.sets or [*PUBLISHED, "sums"]:
        against_ig(seeds) if name == "sums" else against_published(name, seeds)


if __name__ == "__main__":
    main()
