"""What a kind of shop must be able to do. Every algorithm is written in terms of these.

Scans look at the current sequence. They move WIDTH neighbouring jobs at once, one in each lane.
Row j of `values` gets each lane's value with its job at position j, and `least` gets each lane's
best. Both are in shop.scratch. A value that could not be its lane's best may be left too high.
"""

# mypy: disable-error-code="empty-body"

from typing import Any

from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.dispatch import by_kind
from dabo_dist.kernels.simd.lanes import Lanes
from dabo_dist.kernels.simd.rows import Row

RIGHT, LEFT, SWAP = range(3)  # To a later position, to an earlier one, or swapped with its job.


@by_kind
def advance(shop: Shop, old: Row, new: Row, times: Row, setups: Row, release: Any) -> Any:
    """Appends a job to the front `old`, which says when each machine was left, to give `new`.

    The two may be the same. Returns the job's end. It works on numbers and on lanes alike.
    """


@by_kind
def extend(shop: Shop, mirrored: bool, known: int, count: int) -> None:
    """Fills the rows of heads, or if `mirrored` of tails, after the first `known` to `count`."""


@by_kind
def try_jobs(
    shop: Shop, front: Buffer, before: int, jobs: Buffer, release: Lanes, used: Lanes
) -> tuple[Lanes, Lanes]:
    """For a beam: appends one of `jobs` in each lane to a front whose last job is `before`.

    Returns the ends, and `used` plus the time by which the machines' fronts have moved on.
    """


@by_kind
def append(shop: Shop, old: Buffer, new: Buffer, before: int, job: int) -> tuple[int, float]:
    """The same for one job, whose front is kept in `new`."""


@by_kind
def replay(
    shop: Shop, orders: Buffer, lane_step: int, step: int, start: int, stop: int, to_beat: int
) -> None:
    """Scores the lanes' sequences, which share their first `start` jobs with the current one.

    The values go to `least`. If none is below `to_beat`, they may all be too high.
    """


@by_kind
def evaluate_lanes(shop: Shop, orders: Buffer, lane_step: int, position_step: int) -> None:
    """`least` gets the values of the sequences orders[lane * lane_step + i * position_step]."""


@by_kind
def evaluate_moves(shop: Shop) -> None:
    """`least` gets the values of the moves in `moves`: sources, targets and swap flags."""


@by_kind
def insertions(shop: Shop, job: int, start: int, last: int) -> None:
    """values[j] gets the value with a new `job` at position j, for j from `start` to `last`."""


@by_kind
def slide(shop: Shop, first: int, last: int, to_beat: int, earliest: bool) -> int:
    """Scans the jobs at `first` and after, moving each to every later position up to `last`.

    Only values below `to_beat` matter. With `earliest`, only the first such position of the lowest
    such lane does. Returns the last position that was tried.
    """


@by_kind
def pull(shop: Shop, first: int, stop: int, start: int, swap: bool, to_beat: int) -> None:
    """Scans the jobs at `first` to `stop`, moving each to every earlier position from `start`."""


@by_kind
def slide_blocks(shop: Shop, first: int, leftwards: bool, size: int, enough: int) -> int:
    """With tails: scans the blocks of `size` jobs that start at `first` and after, to the end.

    Leftwards, all positions count from the end. Stops once lane 0 is below `enough`, and returns
    the last position that was tried.
    """


@by_kind
def scan(
    shop: Shop, move: int, size: int, low: int, high: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    """Scans the jobs at `low` to `high` for a RIGHT, LEFT or SWAP move of about `reach` at most.

    Returns lane 0's position, and the first and last target. With tails there are no swaps and no
    limit to the reach, `size` jobs move together, and LEFT counts positions from the end.
    """


@by_kind
def scan_swaps(
    shop: Shop, first: int, stop: int, value: int, to_beat: int, reach: int
) -> tuple[int, int, int]:
    """Like `scan`. With tails its values are estimates, made from the current `value`."""
