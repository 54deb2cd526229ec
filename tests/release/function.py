"""A notebook's cell written against release a7dc82c. Its code is part of pinned run ids."""

import dataclasses
import enum
import functools
from random import shuffle
from typing import NamedTuple

import numpy as np

BIAS = np.array([1.0, 2.5])
TAGS = {"a", "b"}


class Side(enum.Enum):
    LEFT = 1


class Move(NamedTuple):
    job: int
    place: int = 0


@dataclasses.dataclass
class State:
    order: list
    age: int = 0

    @property
    def size(self) -> int:
        return len(self.order)


class Tabu:
    tenure: int = 7


@functools.cache
def depth(n: int) -> int:
    return depth(n - 1) + 1 if n else 0


def search(run, tries: int = 3):
    state = State([job for job in range(run.jobs) if BIAS[0] and TAGS and Side.LEFT])
    for _ in range(tries + depth(2) + Tabu.tenure + Move(state.size).place):
        shuffle(state.order)
        run.offer(state.order)
