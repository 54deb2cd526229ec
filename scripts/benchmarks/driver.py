"""What a sweep costs beside its solvers. The figures are in docs/sweeps.md.

python scripts/benchmarks/driver.py cost [--runs 5520 ...]
python scripts/benchmarks/driver.py share [--seconds 60]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import polars as pl
import psutil

from dabo_dist import read_runs
from dabo_dist.engine.cores import local_cores

# 23 instances and two objectives divide the paper's 5,520 runs. The rows are real ones, with
# sequences and traces, from searches so short that the driver never rests.
SHORT_RUNS = "--instances ta018-ta040 --objectives cmax,tft --algorithms dabo --time-limit 0.001"
RUNS_A_SEED = 46
START_UP = timedelta(seconds=15)


def command(flags: str, out: Path) -> list[str]:
    return [sys.executable, "-m", "dabo_dist", "sweep", *flags.split(), "--out", str(out)]


def cpu_seconds(process: psutil.Process) -> float:
    return float(sum(process.cpu_times()[:2]))


def cost(runs: int, out: Path) -> None:
    """The CPU time and memory of the driver and its dispatcher, while runs are dispatched."""
    flags = f"{SHORT_RUNS} --seeds {max(1, runs // RUNS_A_SEED)} --no-mlflow"
    with psutil.Popen(
        command(flags, out), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as driver:
        next(line for line in driver.stderr if line.startswith("Running on"))
        [dispatcher] = driver.children()
        both = (driver, dispatcher)
        first = last = [cpu_seconds(process) for process in both]
        dispatching = overall = 0
        while driver.poll() is None:
            with suppress(psutil.Error):
                overall = max(overall, driver.memory_info().rss)
                dispatching = max(dispatching, sum(process.memory_info().rss for process in both))
                last = [cpu_seconds(process) for process in both]
            time.sleep(0.1)
    if driver.returncode:
        sys.exit("the sweep failed")
    done = read_runs(out, ["run_id"]).height
    parts = [1000 * (end - start) / done for start, end in zip(first, last, strict=True)]

    started, spent = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4])
    subprocess.run(command(flags, out), check=True, capture_output=True)
    wall_s, cpu_s = time.perf_counter() - started, sum(psutil.Process().cpu_times()[2:4]) - spent
    print(
        f"{done:,} runs: {sum(parts):.2f} ms of CPU a run (driver {parts[0]:.2f}, dispatcher "
        f"{parts[1]:.2f}); {dispatching / 1e6:.0f} MB at most, {overall / 1e6:.0f} MB for the "
        f"driver with its report; rerun with nothing to do {wall_s:.2f} s ({cpu_s:.2f} s of CPU)"
    )


def share(seconds: int, out: Path) -> None:
    """The part of the cores that solvers get, with one-second runs and MLflow on."""
    cores = local_cores()
    flags = f"--instances ta021 --algorithms dabo --time-limit 1 --seeds {seconds * cores}"
    subprocess.run(command(flags, out), check=True, capture_output=True)
    runs = read_runs(out).with_columns(
        started_at=pl.col("finished_at") - pl.duration(microseconds=pl.col("wall_s") * 1e6)
    )
    # Once the last run has started, cores fall idle for lack of work.
    first, end = runs.select(first=pl.min("started_at"), end=pl.max("started_at")).row(0)
    for title, begin in (("the first run", first), (f"{START_UP.seconds} s on", first + START_UP)):
        within = pl.min_horizontal("finished_at", end) - pl.max_horizontal("started_at", begin)
        part = (within.dt.total_microseconds() / 1e6).clip(0) / pl.col("wall_s")
        solving = runs.select((part * pl.col("cpu_s")).sum()).item()
        print(
            f"from {title}: solvers got {solving / (cores * (end - begin).total_seconds()):.1%} "
            f"of {cores} cores ({solving:.0f} s of CPU)"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["cost", "share"])
    parser.add_argument("--runs", type=int, nargs="+", default=[5520])
    parser.add_argument("--seconds", type=int, default=60)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.measure == "share":
            share(arguments.seconds, Path(folder))
        else:
            for runs in arguments.runs:
                cost(runs, Path(folder, str(runs)))


if __name__ == "__main__":
    main()
