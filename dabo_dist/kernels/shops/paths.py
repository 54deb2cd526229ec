"""Where the critical paths of the current sequence run, in a free flow without setups.

A job's critical path is the chain of operations that fixes its end. Row i of `paths` lists the
machines on which the paths of the jobs from position i on come in from the job before. Each entry
is a pair: the total weight of those jobs, and the machine. Weights of 0 end the list. A job that
is not late has no cost to change, so it does not count. Just before the list stands what those jobs
cost, less each weight times its machine's front.
"""

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.sequence import need_heads
from dabo_dist.kernels.shop import PATHS_AT_ONCE, Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner
from dabo_dist.kernels.simd.lanes import highest_bit, less_bits, load


@inline
def crossings_at(shop: Shop, position: int) -> Buffer:
    return shop.current.paths + (position * (2 * (shop.machines + PATHS_AT_ONCE) + 2) + 1)


@inline
def _entry_machine(before: Buffer, after: Buffer, k: int) -> int:
    """The last machine up to k on which a job waited for the job before it, and not for itself."""
    while True:
        first = k + 1 - WIDTH
        waited = ~less_bits(load(before, first), load(after, first - 1)) & ((1 << WIDTH) - 1)
        k = first + highest_bit(waited)
        if waited or k <= 0:
            return max(0, k)


@inner
def need_paths(shop: Shop, first: int) -> None:
    """Brings the rows from `first` on up to date."""
    length, machines, stride = shop.state.length, shop.machines, shop.stride
    need_heads(shop, length)
    known = shop.state.tails_known
    for i in range(length - 1 - known, first - 1, -1):
        before, after = shop.current.heads + i * stride, shop.current.heads + (i + 1) * stride
        crossings, later = crossings_at(shop, i), crossings_at(shop, i + 1)
        rest = shop.current.sums[length] - shop.current.sums[i]
        if i == length - 1:
            later[0] = 0
        weight, k, release = 1, machines - 1, 0
        if not shop.kind.plain:
            job = shop.current.order[i]
            weight = shop.data.weights[job] if after[k] > shop.data.origins[job] else 0
            release = shop.data.release[job]
        if shop.kind.priced and i == length - 1:
            weight += shop.state.price
        if not shop.kind.plain and not weight:
            weight, k, later = later[0], later[1], later + 2
        # Walks the paths up this job's row until they step to the job before it.
        while weight:
            k = _entry_machine(before, after, k)
            while later[0] and later[1] >= k:
                weight += later[0]
                later = later + 2
            if not shop.kind.plain and k == 0 and before[0] < release:
                break  # These paths start at the release, whatever comes before.
            crossings[0], crossings[1] = weight, k
            crossings, rest = crossings + 2, rest - weight * before[k]
            weight, k, later = later[0], later[1], later + 2
        for spare in range(2 * PATHS_AT_ONCE):
            crossings[spare] = 0
        crossings_at(shop, i)[-1] = rest
    shop.state.tails_known = max(known, length - first)
    spend(shop, max(0, length - first - known) * 16)
