"""The three sweeps behind docs/paper.md: the open choices, the study, and the spot check."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import tomli_w

from dabo_dist.analysis import load_study
from dabo_dist.analysis.deviations import OK
from dabo_dist.benchmarks import best_known_table
from dabo_dist.cli.main import main as dabo
from dabo_dist.errors import InputError
from dabo_dist.report import wording

Contender = tuple[str, dict[str, Any]]  # An algorithm, and the parameters that are not defaults.

TIME_FACTOR = 0.005
PAPER_TIME_FACTOR = 0.1
SEEDS = 2

SURVIVOR = {"searched": "survivor", "keep_ties": False}
CONTENDERS: list[Contender] = [
    ("dabo", {}),
    ("dabo", SURVIVOR),
    ("htlbo", {}),
    ("psovns", {}),
    ("neh", {}),
]
CHOICES: list[Contender] = [
    ("dabo", {}),
    ("dabo", {"keep_ties": False}),
    ("dabo", {"searched": "survivor"}),
    ("dabo", SURVIVOR),
    ("dabo", {"sunspot_start": 0.5, "sunspot_end": 0.5}),
    ("dabo", {"crossover_segment": "parent"}),
    ("dabo", {"insert_last": False}),
    ("dabo", {"greedy_free_flight": True}),
    ("dabo", {"k_max": 10}),
    ("dabo", {"reheat": False}),
    ("dabo", {"acceptance": "metropolis"}),
    ("dabo", {"neighbourhood": "swap"}),
    ("dabo", {"neighbourhood": "insertion"}),
    ("psovns", {}),
    ("psovns", {"keep_ties": False}),
    ("htlbo", {}),
    ("htlbo", {"keep_ties": False}),
]
GENERATED = [(30, 10)] * 5 + [(50, 10)] * 3

CARLIER = [f"car{number}" for number in range(1, 9)]
REEVES = [f"rec{number:02}" for number in range(1, 42, 2)]
TAILLARD = [f"ta{number:03}" for number in range(1, 41)]
FIRST_OF_EACH_SIZE = [*CARLIER, *REEVES[::3], "ta021", "ta031"]


def label(name: str, params: dict[str, Any]) -> str:
    return " ".join([name, *(f"{key}={str(value).lower()}" for key, value in params.items())])


@dataclass(frozen=True)
class Sweep:
    folder: Path
    instances: dict[str, list[str]]  # For each objective, names or files.
    contenders: list[Contender]
    time_factor: float
    seeds: int

    @property
    def planned(self) -> int:
        return sum(map(len, self.instances.values())) * len(self.contenders) * self.seeds

    def run(self, arguments: list[str]) -> None:
        """Runs what the folder lacks. `arguments` are further options of `dabo sweep`."""
        config = self.folder.with_suffix(".toml")
        config.parent.mkdir(parents=True, exist_ok=True)
        algorithms = [
            {"name": name, "params": params, "label": label(name, params)}
            for name, params in self.contenders
        ]
        for objective, instances in self.instances.items():
            settings = {"instances": instances, "objectives": [objective], "algorithms": algorithms}
            budget = {"time_factor": self.time_factor, "seeds": self.seeds}
            # A verdict on other people's work must not hang on values that only we have.
            published = {
                row.instance: {objective: row.published}
                for row in best_known_table()
                if row.own
                and row.instance in instances
                and (row.flow, row.objective) == ("free", objective)
            }
            given = {"best_known": published} if published else {}
            config.write_text(tomli_w.dumps(settings | budget | given))
            try:
                dabo(["sweep", str(config), "--out", str(self.folder), *arguments])
            except SystemExit as ending:
                if ending.code:
                    raise

    def read(self) -> pl.DataFrame:
        """Its successful runs, without whatever else the folder holds."""
        study, labels = load_study(self.folder), [label(*each) for each in self.contenders]
        for name in labels:
            versions = [each for each in study.algorithms if each.startswith(f"{name} (")]
            if versions and name not in study.algorithms:
                mixed = wording.listed(versions)
                raise InputError(f"{self.folder} mixes {mixed}: choose a new --out")
        return study.runs.filter(
            OK,
            pl.col("time_factor") == self.time_factor,
            pl.col("algorithm").is_in(labels),
            pl.col("seed").is_between(1, self.seeds),
            pl.any_horizontal(
                pl.col("instance").is_in([Path(each).stem for each in instances])
                & (pl.col("objective") == objective)
                for objective, instances in self.instances.items()
            ),
        )


def sweeps_in(out: Path, time_factor: float, seeds: int) -> dict[str, Sweep]:
    generated = [f"generated/generated{number}.txt" for number in range(1, len(GENERATED) + 1)]
    both = {"makespan": generated, "flowtime": generated}
    papers = {"makespan": [*CARLIER, *REEVES, *TAILLARD], "flowtime": TAILLARD}
    spots = {"makespan": FIRST_OF_EACH_SIZE}
    return {
        "choices": Sweep(out / "choices", both, CHOICES, time_factor, 1),
        "study": Sweep(out / "study", papers, CONTENDERS, time_factor, seeds),
        "spot_check": Sweep(out / "spot-check", spots, CONTENDERS, PAPER_TIME_FACTOR, 1),
    }


def write_generated(out: Path) -> None:
    """Instances from Taillard's generator, with seeds that no benchmark has."""
    (out / "generated").mkdir(parents=True, exist_ok=True)
    modulus = 2**31 - 1
    for number, (jobs, machines) in enumerate(GENERATED, 1):
        seed, steps = 123_456_789 * number, range(1, jobs * machines + 1)
        draws = np.array([seed * pow(16807, step, modulus) % modulus for step in steps])
        times = (1 + 99 * draws // modulus).reshape(machines, jobs).T
        path = out / "generated" / f"generated{number}.txt"
        np.savetxt(path, times, "%d", header=f"{jobs} {machines}", comments="")
