"""How far an algorithm ends from the best-known values, at 0.01·n·m s on one core.

python scripts/benchmarks/quality.py [SET...] [--algorithms auto,ig] [--seeds 3] [--out DIR]

Each set is a sweep in a folder of its own, so the same command resumes. The best sequences that
beat a best-known value go to DIR/improved.csv.
"""

import argparse
from pathlib import Path

import polars as pl

from dabo_dist import read_runs, sweep

TWO_OF_EACH_CLASS = [f"ta{first + step:03}" for first in range(41, 120, 10) for step in (0, 1)]
SETS = {
    "paper-makespan": (["paper"], "makespan"),
    "small-flowtime": (["ta001-ta040"], "flowtime"),
    "large-makespan": (TWO_OF_EACH_CLASS, "makespan"),
    "large-flowtime": (TWO_OF_EACH_CLASS, "flowtime"),
}


def describe(name: str, runs: pl.DataFrame) -> None:
    for (algorithm,), own in runs.sort("jobs", "machines").group_by(
        "algorithm", maintain_order=True
    ):
        mean, clipped, reached, beaten, proven = own.select(
            mean=pl.mean("rpd"),
            clipped=pl.col("rpd").clip(0).mean(),
            reached=(pl.col("rpd") <= 0).sum(),
            beaten=(pl.col("rpd") < 0).sum(),
            proven=pl.sum("optimal"),
        ).row(0)
        seeds = own.group_by("seed").agg(pl.mean("rpd")).sort("seed")["rpd"]
        print(
            f"{name}, {algorithm}: {mean:.4f}% (by seed {', '.join(f'{s:.4f}' for s in seeds)}); "
            f"{clipped:.4f}% with no credit for beating a value; "
            f"of {own.height} runs {reached} reach the best known, {beaten} beat it, "
            f"and {proven} prove an optimum"
        )
        sizes = own.group_by("jobs", "machines", maintain_order=True).agg(pl.mean("rpd"))
        print("  " + ", ".join(f"{n}x{m} {rpd:.3f}" for n, m, rpd in sizes.rows()), flush=True)


def write_improved(runs: pl.DataFrame, path: Path) -> None:
    best = runs.filter(pl.col("rpd") < 0).sort("objective", "instance", "value", "seed")
    best.unique(["objective", "instance"], keep="first", maintain_order=True).select(
        "instance",
        "objective",
        pl.col("best_known", "value").cast(pl.Int64),
        pl.col("sequence").cast(pl.List(pl.String)).list.join(" "),
    ).write_csv(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--algorithms", default="auto")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/quality"))
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    runs = []
    for name in arguments.sets or SETS:
        instances, objective = SETS[name]
        result = sweep(
            instances=instances,
            objectives=objective,
            algorithms=arguments.algorithms.split(","),
            seeds=arguments.seeds,
            time_factor=0.01,
            mlflow=False,
            out=arguments.out / name,
        )
        if result.failed:
            raise SystemExit(f"{result.failed} runs of {name} failed")
        runs.append(read_runs(result))
        describe(name, runs[-1])
    write_improved(pl.concat(runs), arguments.out / "improved.csv")


if __name__ == "__main__":
    main()
