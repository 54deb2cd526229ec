"""Taillard's (1993) generator, which gives his 120 instances from their seeds."""

from functools import cache

import numpy as np

from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.problem import Instance

_MODULUS = 2**31 - 1


def generate(jobs: int, machines: int, seed: int, name: str = "instance") -> Instance:
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % _MODULUS
        times.append(1 + 99 * seed // _MODULUS)
    return Instance(np.array(times).reshape(machines, jobs).T, name)


def taillard_instance(name: str) -> Instance:
    row = _seeds()[name]
    return generate(int(row["jobs"]), int(row["machines"]), int(row["seed"]), name)


@cache
def _seeds() -> dict[str, dict[str, str]]:
    return {row["instance"]: row for row in shipped_rows("taillard_seeds.csv")}
