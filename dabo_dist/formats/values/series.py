"""Names and numbers that come in a series, such as J1, J2, J3 or 10, 20, 30."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise


@lru_cache(maxsize=2**16)
def shape(cell: str) -> str:
    """What names of one series share: J1 and J12 are both "J9"."""
    return re.sub(r"\d+", "9", cell)


def in_one_series(first: str, second: str) -> bool:
    if len(first) == len(second) == 1:
        return first.isalpha() and second.isalpha()
    if shape(first) == shape(second):
        return bool(first)
    stems = [re.fullmatch(r"(.+[ _-])[A-Z]", name) for name in (first, second)]
    return bool(stems[0] and stems[1] and stems[0][1] == stems[1][1])


def steps_in(numbers: Iterable[float]) -> set[float]:
    """The different steps from each number to the next."""
    return {second - first for first, second in pairwise(numbers)}


def runs_of(numbers: Iterable[int]) -> list[list[int]]:
    """For 1, 2, 3, 7: the runs 1 to 3, and 7."""
    runs = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    return [[number for _, number in run] for _, run in runs]


def are_most(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)
