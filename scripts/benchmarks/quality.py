"""How far an algorithm ends from the best-known values, on one core, at 0.01·n·m s.

python scripts/benchmarks/quality.py [SET...] [--algorithms auto,ig] [--seeds 3] [--out DIR]

Each set is a sweep in a folder of its own, so the same command resumes. The peer's mean comes from
instances/peer.csv. Deviations are from published values, and never from our own records.
"""

import argparse
from pathlib import Path

import polars as pl

from dabo_dist import read_runs, sweep
from dabo_dist.benchmarks import best_known

PEER = pl.read_csv(Path(__file__).parents[2] / "instances" / "peer.csv")
TWO_OF_EACH_CLASS = [f"ta{first + step:03}" for first in range(41, 120, 10) for step in (0, 1)]
FIRST_OF_EACH_CLASS = [f"ta{first:03}" for first in range(1, 120, 10)]
TEN = FIRST_OF_EACH_CLASS[:10]
MANY_MACHINES = [f"vfr{n}_{m}_1" for n in (100, 200, 400) for m in (20, 40, 60)]
SETS = {
    "paper-makespan": (["paper"], "makespan", "free"),
    "small-flowtime": (["ta001-ta040"], "flowtime", "free"),
    "large-makespan": (TWO_OF_EACH_CLASS, "makespan", "free"),
    "large-flowtime": (TWO_OF_EACH_CLASS, "flowtime", "free"),
    "tardiness": (PEER.filter(objective="tardiness")["instance"].to_list(), "tardiness", "free"),
    "blocking": (TEN, "makespan", "blocking"),
    **{
        f"sdst{level}": ([f"sdst{level}_{name}" for name in TEN], "makespan", "free")
        for level in (10, 50, 100, 125)
    },
    "no-wait": (FIRST_OF_EACH_CLASS, "makespan", "no-wait"),
    "many-machines": ([*MANY_MACHINES, "vfr800_60_1"], "makespan", "free"),
}
TIME_FACTORS = {"many-machines": 0.003}


def with_peer(runs: pl.DataFrame, flow: str) -> pl.DataFrame:
    """Adds our deviation, and that of the better of the peer's two methods."""
    peer = PEER.filter(flow=flow).select(
        "instance", "objective", peer=pl.min_horizontal("beam_search", "local_search")
    )
    problems = runs.select("instance_digest", "objective").iter_rows()
    runs = runs.with_columns(best_known=pl.Series([best_known(*key).published for key in problems]))
    return runs.join(peer, on=["instance", "objective"], how="left").with_columns(
        rpd=100 * (pl.col("value") / pl.col("best_known") - 1),
        peer=100 * (pl.col("peer") / pl.col("best_known") - 1),
    )


def describe(name: str, runs: pl.DataFrame) -> None:
    by_size = runs.sort("jobs", "machines")
    for (algorithm,), own in by_size.group_by("algorithm", maintain_order=True):
        rpd, peer = own["rpd"], own["peer"]
        seeds = own.group_by("seed").agg(pl.mean("rpd")).sort("seed")["rpd"]
        print(
            f"{name}, {algorithm}: {rpd.clip(0).mean():.4f}% with no credit for beating a value, "
            f"{rpd.mean():.4f}% with it (by seed {', '.join(f'{s:.4f}' for s in seeds)}); "
            f"of {own.height} runs {(rpd <= 0).sum()} reach the best known, "
            f"{(rpd < 0).sum()} beat it, and {own['optimal'].sum()} prove an optimum"
        )
        if not peer.has_nulls():
            print(f"  the peer: {peer.clip(0).mean():.4f}% and {peer.mean():.4f}%")
        sizes = own.group_by("jobs", "machines", maintain_order=True).agg(pl.mean("rpd"))
        print("  " + ", ".join(f"{n}x{m} {rpd:.3f}" for n, m, rpd in sizes.rows()), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--algorithms", default="auto")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/quality"))
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    for name in arguments.sets or SETS:
        instances, objective, flow = SETS[name]
        result = sweep(
            instances=instances,
            objectives=objective,
            flow=flow,
            algorithms=arguments.algorithms.split(","),
            seeds=arguments.seeds,
            time_factor=TIME_FACTORS.get(name, 0.01),
            mlflow=False,
            out=arguments.out / name,
        )
        if result.failed:
            raise SystemExit(f"{result.failed} runs of {name} failed")
        describe(name, with_peer(read_runs(result), flow))


if __name__ == "__main__":
    main()
