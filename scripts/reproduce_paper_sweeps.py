"""The three sweeps behind docs/paper.md: the open choices, the study, and the spot check."""

from pathlib import Path
from typing import Any

import numpy as np

from dabo_dist.benchmarks.taillard import generate

TIME_FACTOR = 0.005
PAPER_TIME_FACTOR = 0.1
SEEDS = 3

SURVIVOR = {"searched": "survivor", "keep_ties": False}
# One at a time, each is a change from that algorithm's defaults.
CHOICES: list[tuple[str, dict[str, Any]]] = [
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


def label(name: str, params: dict[str, Any]) -> str:
    return " ".join([name, *(f"{key}={str(value).lower()}" for key, value in params.items())])


def variant(name: str, params: dict[str, Any]) -> dict[str, Any]:
    return {"name": name, "params": params, "label": label(name, params)}


def generated_files(folder: Path) -> list[Path]:
    """Instances from Taillard's generator, with seeds that no benchmark has."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number, (jobs, machines) in enumerate(GENERATED, 1):
        paths.append(folder / f"generated{number}.txt")
        times = generate(jobs, machines, seed=123_456_789 * number).times
        np.savetxt(paths[-1], times, "%d", header=f"{jobs} {machines}", comments="")
    return paths
