"""Times `dabo report` on a made-up sweep ten times the size of the paper's.

The runs are random numbers in the shape of real ones, traces included. No solver runs. With
--front-points, each run has a front of that many points, and each point a sequence.
"""

import argparse
import os
import sys
import tempfile
import time
from datetime import UTC, datetime
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from dabo_dist.analysis.labels import ALGORITHMS
from dabo_dist.results import RUN_SCHEMA, write_folder

SIZES = {
    "carlier": [(11, 5), (13, 4), (12, 5), (14, 4), (10, 6), (8, 9), (7, 7), (8, 8)],
    "reeves": [(20, 5), (20, 10), (20, 15), (30, 10), (30, 15), (50, 10), (75, 20)] * 3,
    "taillard": [(20, 5), (20, 10), (20, 20), (50, 5)] * 10,
}
TIME_FACTOR = 0.1
REFERENCE = 10_000


def planned(instances: int, algorithms: int, seeds: int, objectives: list[str]) -> pl.DataFrame:
    shapes = [(suite, *size) for suite, sizes in SIZES.items() for size in sizes]
    names = [*ALGORITHMS, *(f"variant{number}" for number in range(algorithms))][:algorithms]
    problems = pl.DataFrame(
        [(f"made-up-{index + 1}", *shapes[index % len(shapes)]) for index in range(instances)],
        schema=["instance", "suite", "jobs", "machines"],
        orient="row",
    )
    return (
        problems.join(pl.DataFrame({"objective": objectives}), how="cross")
        .join(pl.DataFrame({"algorithm": names}).with_row_index("weakness", 1), how="cross")
        .join(pl.DataFrame({"seed": range(1, seeds + 1)}), how="cross")
        .with_columns(
            run_id=pl.int_range(pl.len()).cast(pl.String),
            instance_digest="instance",
            solver="algorithm",
            params=pl.lit("{}"),
            budget=pl.lit(f"{TIME_FACTOR}*n*m s"),
            time_factor=TIME_FACTOR,
            time_limit_s=TIME_FACTOR * pl.col("jobs") * pl.col("machines"),
        )
    )


def made_up_fronts(runs: pl.DataFrame, points: int, random: np.random.Generator) -> pl.Series:
    """Convex curves, which lie further out as the algorithm is weaker."""
    fronts = []
    for jobs, weakness in runs.select("jobs", "weakness").iter_rows():
        along = np.sort(random.choice(1000, points, replace=False))
        behind = random.gamma(4, 5 * weakness)
        values = np.c_[
            REFERENCE + along + behind, 200_000 + (1100 - along) ** 3 / 5e4 + 20 * behind
        ]
        orders = random.permuted(
            np.tile(np.arange(1, jobs + 1, dtype=np.int32), (points, 1)), axis=1
        )
        front = pl.DataFrame({"values": values.round(), "sequence": orders}).with_columns(
            queues=None
        )
        fronts.append(front.to_struct().implode().cast(RUN_SCHEMA["front"]))
    return pl.concat(fronts, rechunk=True)


def make_sweep(folder: Path, design: pl.DataFrame, points: int, front_points: int) -> None:
    random = np.random.default_rng(1)
    count = design.height
    excess = np.floor(
        random.exponential((design["jobs"] * design["weakness"] ** 2 / 10).to_numpy())
    )
    values = REFERENCE + excess[:, None] + np.linspace(45, 0, points).round() ** 2
    shares = np.sort(10 ** random.uniform(-4, 0, (count, points)))
    times = shares * design["time_limit_s"].to_numpy()[:, None]
    steps = pl.DataFrame({"time_s": times.ravel(), "value": values.ravel()}).to_struct()
    runs = design.with_columns(
        status=pl.lit("ok"),
        value=values[:, -1],
        best_known=REFERENCE,
        sequence=pl.int_ranges(1, pl.col("jobs") + 1),
        cpu_s="time_limit_s",
        time_to_best_s=times[:, -1],
        trace=steps.reshape((count, points)).arr.to_list(),
        host=pl.format("node{}", pl.col("seed") % 8),
        finished_at=datetime.now(UTC),
    )
    if front_points:
        runs = runs.with_columns(best_known=None, front=made_up_fronts(runs, front_points, random))
    write_folder(
        folder,
        runs.select(
            (pl.col(name) if name in runs else pl.lit(None)).cast(kind).alias(name)
            for name, kind in RUN_SCHEMA.items()
        ),
    )


def measure(folder: Path) -> None:
    command = [sys.executable, "-m", "dabo_dist", "report", str(folder)]
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ), 0)
    if status:
        sys.exit("dabo report failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(
        f"{time.perf_counter() - started:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} CPU s, "
        f"{peak_bytes / 1e6:.0f} MB at the peak; "
        f"the page is {(folder / 'report' / 'index.html').stat().st_size / 1e6:.1f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=690)
    parser.add_argument("--algorithms", type=int, default=4)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--trace-points", type=int, default=50)
    parser.add_argument("--front-points", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="the same for every instance")
    parser.add_argument("--out", type=Path, help="a new folder to keep the sweep and its report in")
    options = parser.parse_args()
    if options.out and options.out.exists():
        parser.error(f"{options.out} exists")
    objectives = ["makespan+flowtime"] if options.front_points else ["makespan", "flowtime"]
    design = planned(options.instances, options.algorithms, options.seeds, objectives)
    if options.jobs:
        design = design.with_columns(jobs=options.jobs)
    print(f"{design.height:,} runs, with {options.trace_points} improvements each", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.out or Path(scratch)
        # A child inherits its parent's peak memory, so this process must stay small.
        maker = get_context("spawn").Process(
            target=make_sweep, args=(folder, design, options.trace_points, options.front_points)
        )
        maker.start()
        maker.join()
        measure(folder)


if __name__ == "__main__":
    main()
