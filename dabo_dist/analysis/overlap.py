"""Who is compared on which instances, when not every algorithm has a result on all of them."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import polars as pl


def with_overlap(cells: pl.DataFrame) -> pl.DataFrame:
    """Marks one comparison's cells, each an algorithm on an instance.

    The comparison is over the largest set of instances that two algorithms have in common, so a
    third can never shrink it. An algorithm that has them all is `compared`, and its cells on them
    are `shared`. Any other is listed apart. So is one of only two that has under half as many
    instances as the other.
    """
    covered = cells.group_by("algorithm").agg("instance")["instance"].to_list()
    widest = _widest_overlap([frozenset(instances) for instances in covered])
    among = pl.col("instance").is_in(list(widest))
    compared = among.sum().over("algorithm") == len(widest)
    return cells.with_columns(compared=compared, shared=compared & among)


def _widest_overlap(covered: Sequence[frozenset[str]]) -> frozenset[str]:
    """Of two that are equally large, the one that more algorithms have."""
    sizes = sorted(map(len, covered))
    if len(sizes) < 2 or (len(sizes) == 2 and 2 * sizes[0] < sizes[1]):
        return max(covered, key=len, default=frozenset())
    counts = Counter(covered)
    overlaps = {one & other for one, other in combinations(counts, 2)}
    overlaps |= {instances for instances, count in counts.items() if count > 1}
    most = max(map(len, overlaps))
    widest = sorted((each for each in overlaps if len(each) == most), key=sorted)
    return max(widest, key=lambda overlap: sum(overlap <= each for each in covered))
