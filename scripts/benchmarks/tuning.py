"""Whether `dabo tune` finds as good a setting as a full grid does, in a fifth of the runs.

python scripts/benchmarks/tuning.py [train] [test] [compare] [--out DIR] [--workers N]

`train` and `test` run a grid of DABO on the instances that tuning trains and tests on. `compare`
then runs the tuner's search under several seeds. It takes each value from the grid's stored runs,
which are the runs that it would make itself. Every choice is judged on the test instances.
"""

import argparse
import random
from pathlib import Path
from statistics import fmean, median

import polars as pl
import scipy

from dabo_dist import read_runs
from dabo_dist.experiment.design import folder
from dabo_dist.experiment.design.contenders import Contender
from dabo_dist.experiment.design.runs import Design, make_design
from dabo_dist.experiment.design.source import read_request
from dabo_dist.experiment.execution.address import choose_target
from dabo_dist.experiment.session import open_session
from dabo_dist.experiment.tuning import instances
from dabo_dist.experiment.tuning.measure import Measure
from dabo_dist.experiment.tuning.search import Search
from dabo_dist.experiment.tuning.space import Space
from dabo_dist.problem import Goal
from dabo_dist.runner.registry import resolve_algorithm

GRID = {
    "population": [4, 8, 16, 32, 64],
    "cr": [0.5, 0.7, 0.9, 0.97],
    "neighbourhood": ["both", "swap", "insertion"],
    "searched": ["child", "survivor"],
}
SETS = {"train": (instances.FIRST_FOR_TRAINING, 20), "test": (instances.FIRST_FOR_TESTING, 40)}
TUNER_SEEDS = range(1, 11)
DEFAULTS = "dabo"
MAKESPAN = Goal.parse("makespan")


def design_of(name: str, out: Path) -> Design:
    flags = {
        "instances": instances.generated([(50, 10)], *SETS[name], MAKESPAN),
        "algorithms": [DEFAULTS, {"name": "dabo", "params": GRID}],
        "time_limit": 0.04,
        "out": out / name,
    }
    return make_design(read_request(None, flags))


def run_grid(name: str, out: Path, workers: int | None) -> None:
    """A sweep without its report."""
    design = design_of(name, out)
    with open_session(out / name, choose_target(None, workers)) as session:
        planned, stored = design.runs(), folder.stored_runs(out / name)
        folder.prepare(session.store, design, planned, stored)
        for _ in session.run(design, folder.left_to_run(planned, stored)):
            pass


def values_of(name: str, out: Path) -> dict[str, list[float]]:
    """Each setting's values, instance by instance."""
    stored = read_runs(out / name, ["run_id", "value"]).drop_nulls()
    runs = design_of(name, out).runs().join(stored, on="run_id", how="left", maintain_order="left")
    if lacking := runs["value"].null_count():
        raise SystemExit(f"{lacking} runs of `{name}` are missing or failed: run it again")
    return dict(runs.group_by("algorithm", maintain_order=True).agg(pl.col("value")).rows())


def percent(values: list[float], base: list[float]) -> float:
    return fmean(100 * (value - other) / other for value, other in zip(values, base, strict=True))


def compare(out: Path) -> None:
    train, test = values_of("train", out), values_of("test", out)
    labels = {each.identity: label for label, each in design_of("train", out).contenders.items()}
    points = [label for label in train if label != DEFAULTS]
    trained = {label: percent(train[label], train[DEFAULTS]) for label in points}
    best, count = min(points, key=trained.__getitem__), len(train[DEFAULTS])
    behind = {label: percent(test[label], test[best]) for label in test}

    def row(chooser: str, runs: int, label: str) -> None:
        place = 1 + sum(behind[other] < behind[label] for other in points)
        same = test[label] == test[best]
        p = "" if same else f"{scipy.stats.wilcoxon(test[label], test[best]).pvalue:.2g}"
        print(f"| {chooser} | {runs:,} | {behind[label]:+.3f} | {p} | {place} | {label} |")

    print("| Chosen by | Runs | Above the grid's choice, % | p | Place on the test | Setting |")
    row("the full grid", len(points) * count, best)
    defaults, chosen = resolve_algorithm("dabo"), []
    for seed in TUNER_SEEDS:
        search = Search(
            defaults,
            Space(defaults, GRID),
            lambda turns: [train[labels[Contender.of(one).identity]][at] for one, at in turns],
            seed,
            at_once=4,
        )
        search.run(Measure(MAKESPAN, train[DEFAULTS]), len(points) * count // 5)
        assert search.best
        chosen.append(labels[Contender.of(search.best.algorithm).identity])
        row(f"tuner, seed {seed}, {len(search.settings)} settings", search.runs, chosen[-1])
    row("the defaults", 0, DEFAULTS)
    sample = random.Random(1).sample
    by_chance = [
        min(sample(points, len(points) // 5), key=trained.__getitem__) for _ in range(10**4)
    ]
    print(f"Mean of the tuner's choices: {fmean(behind[label] for label in chosen):+.3f}%")
    print(
        f"The best of a random fifth of the grid: {fmean(map(behind.__getitem__, by_chance)):+.3f}%"
    )
    spread = sorted(behind[label] for label in points)
    print(
        f"The grid: best {spread[0]:+.3f}%, median {median(spread):+.3f}%, worst {spread[-1]:+.3f}%"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", default=[*SETS, "compare"])
    parser.add_argument("--out", type=Path, default=Path("results/tuning-benchmark"))
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    for step in options.steps:
        if step == "compare":
            compare(options.out)
        else:
            run_grid(step, options.out, options.workers)


if __name__ == "__main__":
    main()
