"""Random numbers for kernels, from the SplitMix64 generator.

Its state is a counter. So a kernel can draw for all its lanes ahead, and hand back what it did not
use by counting down again.
"""

import math

import numpy as np

from dabo_dist.kernels.shop import HasState, Shop
from dabo_dist.kernels.simd.jit import inline

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)
_HALF = (1 << 31) - 1


@inline
def random_bits(shop: HasState) -> int:
    """63 random bits."""
    shop.state.random += _STEP
    bits = shop.state.random
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@inline
def hand_back(shop: HasState, draws: int) -> None:
    shop.state.random -= np.uint64(draws) * _STEP


@inline
def uniform(shop: HasState) -> float:
    """From [0, 1)."""
    return (random_bits(shop) >> 10) * 2.0**-53


@inline
def allowance(shop: HasState, temperature: float) -> float:
    """How much worse a move may be that annealing accepts."""
    return -temperature * math.log(1 - uniform(shop))


@inline
def below(shop: HasState, count: int) -> int:
    return (random_bits(shop) & _HALF) * count >> 31


@inline
def other_than(shop: HasState, count: int, taken: int) -> int:
    drawn = below(shop, count - 1)
    return drawn + (drawn >= taken)


@inline
def two_positions(shop: Shop) -> tuple[int, int, int]:
    """Two different positions, and a coin, from one draw. Needs two jobs."""
    bits = random_bits(shop)
    first = (bits & _HALF) * shop.jobs >> 31
    second = (bits >> 31 & _HALF) * (shop.jobs - 1) >> 31
    return first, second + (second >= first), bits >> 62
