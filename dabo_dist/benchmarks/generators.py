"""The benchmarks that are computed from a seed, and so need no file.

A name must give the same numbers for ever. Nothing here uses NumPy's random generators, whose
streams may change between versions.
"""

import hashlib
import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from dabo_dist.benchmarks.shipped import shipped_rows
from dabo_dist.errors import InputError
from dabo_dist.problem import Instance
from dabo_dist.problem.limits import check_size

RANDOM_NAME = re.compile(r"random(?:[0-9]{1,18}x){1,2}[0-9]{1,18}_[0-9]{1,100}")
LONGEST_SETUP = {"sdst10": 9, "sdst50": 49, "sdst100": 99, "sdst125": 124}

# Taillard's generator is x <- 16807 x mod (2**31 - 1).
_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
# That of the tardiness instances is x <- (134775813 x + 1) mod 2**32.
_TARDINESS_MULTIPLIER = 134775813


def taillard_instance(name: str) -> Instance:
    """Taillard (1993): times from 1 to 99, drawn machine by machine."""
    return Instance(_taillard_times(name), name)


def lines_instance(name: str) -> Instance:
    """Naderi and Ruiz (2010): Taillard's times on several lines, as in ta001_f2."""
    base, _, lines = name.partition("_f")
    return Instance(_taillard_times(base), name, lines=int(lines))


def setup_instance(name: str) -> Instance:
    """Ruiz, Maroto and Alcaraz (2005): Taillard's times, with setups drawn from the same seed."""
    level, _, base = name.partition("_")
    seeds = _seeds("taillard_seeds.csv")[base]
    jobs, state = seeds["jobs"], seeds["seed"]
    powers = _powers(jobs * (jobs - 1))
    off_diagonal = ~np.eye(jobs, dtype=bool)
    setups = np.zeros((seeds["machines"], jobs, jobs), np.uint8)
    for table in setups:
        states = powers * state % _MODULUS
        table[off_diagonal] = 1 + LONGEST_SETUP[level] * states // _MODULUS
        state = int(states[-1])
    return Instance(_taillard_times(base), name, setups=setups)


def tardiness_instance(name: str) -> Instance:
    """Vallada, Ruiz and Minella (2008): times from 1 to 100, job by job, then the due dates."""
    seeds = _seeds("tardiness_seeds.csv")[name]
    jobs, machines = seeds["jobs"], seeds["machines"]
    # After k steps x is a**k x + (1 + a + ... + a**(k - 1)). Overflow keeps the low bits right.
    powers = np.full(jobs * (machines + 1), _TARDINESS_MULTIPLIER, np.uint64).cumprod()
    sums = powers.cumsum() - powers + np.uint64(1)
    states = (powers * np.uint64(seeds["seed"]) + sums).astype(np.uint32)
    times = _between(1, 100, states[:-jobs]).reshape(jobs, machines)
    return Instance(times, name, due=_between(seeds["due_low"], seeds["due_high"], states[-jobs:]))


def random_instance(name: str) -> Instance:
    """Times from 1 to 99, job by job, from the SHAKE-256 hash of the name.

    A third size, as in random50x5x3_7, is the number of machines at each step.
    """
    jobs, machines = random_size(name)
    parallel = next(map(int, re.findall("[0-9]+", name)[2:-1]), None)
    words = np.frombuffer(hashlib.shake_256(name.encode()).digest(4 * jobs * machines), "<u4")
    return Instance(_between(1, 99, words).reshape(jobs, machines), name, parallel=parallel)


def random_size(name: str) -> tuple[int, int]:
    jobs, machines, *_ = map(int, re.findall("[0-9]+", name))
    try:
        check_size(jobs, machines)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return jobs, machines


def _between(low: int, high: int, words: NDArray[np.uint32]) -> NDArray[np.int64]:
    return low + ((high - low + 1) * words.astype(np.int64) >> 32)


def _taillard_times(name: str) -> NDArray[np.int64]:
    seeds = _seeds("taillard_seeds.csv")[name]
    states = _powers(seeds["jobs"] * seeds["machines"]) * seeds["seed"] % _MODULUS
    return (1 + 99 * states // _MODULUS).reshape(seeds["machines"], seeds["jobs"]).T


def _powers(count: int) -> NDArray[np.int64]:
    """What Taillard's generator multiplies a seed by in 1, 2, ... `count` steps."""
    powers = np.array([_MULTIPLIER], np.int64)
    while len(powers) < count:
        powers = np.concatenate([powers, powers * powers[-1] % _MODULUS])
    return powers[:count]


@cache
def _seeds(file: str) -> dict[str, dict[str, int]]:
    return {
        row["instance"]: {key: int(cell) for key, cell in row.items() if key != "instance"}
        for row in shipped_rows(file)
    }
