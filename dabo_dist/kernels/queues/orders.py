"""Annealing over orders that `arrivals` schedules. Each lane tries a move of its own.

Any move shifts which machines take the later jobs, and so blurs a well-fitted end of the schedule.
With halves that blur falls in the middle, where annealing looks mostly at each step's mean load.
"""

from typing import NamedTuple

from dabo_dist.kernels.control import copy
from dabo_dist.kernels.queues.arrivals import Orders, schedule_part
from dabo_dist.kernels.queues.plant import Plant, first_machine, units_at
from dabo_dist.kernels.random import allowance, below, other_than, uniform
from dabo_dist.kernels.sequence import move_job, swap_jobs
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.indexed import look_up
from dabo_dist.kernels.simd.jit import WIDTH, inline, inner, kernel
from dabo_dist.kernels.simd.lanes import (
    Lanes,
    convert,
    if_equal,
    if_less,
    keep_rolled,
    load,
    splat,
    store,
)
from dabo_dist.kernels.simd.rows import each_lane

_ACROSS = 0.2  # the share of the moves that go from one part to another
_NEAR, _REACH = 0.5, 8  # the share of the others that are short, and how short
_BALANCE = 0.1  # From 0 to 1: how much a step's longest machine counts, against their mean.


class Heat(NamedTuple):
    temperature: float
    rounding: float  # Makespans that are closer than this all count, not the largest alone.


@inline
def _rounded_max(heat: Heat, one: Lanes, other: Lanes) -> Lanes:
    closeness = max(splat(one, heat.rounding) - (max(one, other) - min(one, other)), splat(one, 0))
    return max(one, other) + closeness * closeness * splat(one, 0.25 / heat.rounding)


@inline
def _join_halves(plant: Plant, orders: Orders, step: int) -> tuple[Lanes, Lanes]:
    """The machine that is free first goes on with the longest of the mirrored queues, and so on."""
    units, high = units_at(plant, step), splat(orders.fronts, -1 << plant.bits)
    heads = each_lane(orders.fronts + first_machine(plant, step, 0) * WIDTH)
    tails = each_lane(orders.fronts + first_machine(plant, step, 1) * WIDTH)
    total = longest = splat(orders.values, 0)
    for k in range(units):
        keep_rolled()
        span = convert(total, (heads[k] & high) + (tails[units - 1 - k] & high))
        total, longest = total + span, max(longest, span)
    tick = splat(total, 1 / (1 << plant.bits))
    mean = total * splat(total, (1 - _BALANCE) / max(1, units))
    return (mean + longest * splat(total, _BALANCE)) * tick, longest * tick


@inner
def _weigh(plant: Plant, orders: Orders, heat: Heat) -> None:
    energy = value = load(orders.values, 0)
    for part in range(1, orders.parts):
        own = load(orders.values, part * WIDTH)
        energy = energy + own if plant.summed else _rounded_max(heat, energy, own)
        value = energy if plant.summed else max(value, own)
    for step in range(plant.steps if orders.halves else 0):
        blurred, longest = _join_halves(plant, orders, step)
        energy, value = _rounded_max(heat, energy, blurred), max(value, longest)
    store(orders.energies, 0, energy)
    store(orders.energies, WIDTH, value)
    plant.state.work += 4 * orders.parts + 100


@inline
def _try_moves(plant: Plant, orders: Orders, part: int, start: int, stop: int, noted: bool) -> None:
    """Schedules, as that part, the places from `start` to `stop` after each lane's move."""
    source, target = load(orders.moves, 0), load(orders.moves, WIDTH)
    swapped, one = load(orders.moves, 2 * WIDTH), splat(orders.moves, 1)
    for place in range(start, stop):
        here = splat(one, place)
        without = if_less(target, here, here - one, here)  # the place while the job is out
        shifted = if_less(without, source, without, without + one)
        old = if_equal(swapped, one, if_equal(here, source, target, here), shifted)
        job = look_up(orders.order, if_equal(here, target, source, old))
        store(orders.stream, (place - start) * WIDTH, job)
    schedule_part(plant, orders, part, stop - start, start if noted else -1)


@inner
def _draw_moves(plant: Plant, orders: Orders, part: int, other: int, hands_over: bool) -> None:
    """Within a part; or else swaps with the other part, or moves into it."""
    bounds = orders.order + plant.jobs
    start, stop = bounds[part], bounds[part + 1]
    for lane in range(WIDTH):
        source = start + below(plant, stop - start)
        if part == other:
            reach = _REACH if uniform(plant) < _NEAR else plant.jobs
            low, high = max(start, source - reach), min(stop, source + reach + 1)
            target = min(high - 1, low + other_than(plant, high - low, source - low))
        else:
            target = bounds[other] + below(plant, bounds[other + 1] - bounds[other] + hands_over)
            target -= hands_over and part < other
        orders.moves[lane], orders.moves[WIDTH + lane] = source, target
        orders.moves[2 * WIDTH + lane] = below(plant, 2) if part == other else not hands_over


@inline
def _bound(bounds: Buffer, at: int, part: int, other: int, hands_over: bool) -> int:
    """Where part `at` begins, once `part` may have handed a job over to `other`."""
    return int(bounds[at] + hands_over * ((other < at) - (part < at)))


@inner
def _make_move(
    plant: Plant, orders: Orders, order: Buffer, lane: int, part: int, other: int
) -> None:
    source, target = orders.moves[lane], orders.moves[WIDTH + lane]
    if orders.moves[2 * WIDTH + lane]:
        swap_jobs(order, source, target)
    else:
        move_job(order, source, target)
        for at in range(orders.parts):
            order[plant.jobs + at] = _bound(order + plant.jobs, at, part, other, True)


@inline
def _settle_row(lanes: Buffer, kept: Buffer, row: int, lane: int) -> None:
    if lane >= 0:
        kept[row] = lanes[row * WIDTH + lane]
    store(lanes, row * WIDTH, splat(lanes, kept[row]))


@inner
def _settle(plant: Plant, orders: Orders, part: int, lane: int) -> None:
    """All lanes get the part's results of that lane, or if it is negative, the earlier ones."""
    _settle_row(orders.values, orders.kept_values, part, lane)
    for machine in range(first_machine(plant, 0, part), first_machine(plant, 0, part + 1)):
        _settle_row(orders.fronts, orders.kept_fronts, machine, lane)


@inner
def _least(values: Buffer) -> int:
    best = 0
    for lane in range(1, WIDTH):
        best = lane if values[lane] < values[best] else best
    return best


@inner
def _keep_if_best(plant: Plant, orders: Orders, part: int, other: int) -> None:
    lane = _least(orders.energies + WIDTH)
    if orders.energies[WIDTH + lane] < orders.best_value[0]:
        orders.best_value[0] = orders.energies[WIDTH + lane]
        copy(orders.order, orders.best, plant.jobs + orders.parts + 1)
        _make_move(plant, orders, orders.best, lane, part, other)


@inline
def _step(plant: Plant, orders: Orders, heat: Heat, limit: float) -> float:
    """Makes the best of a row of moves if its energy is within the limit, and gives that energy."""
    bounds, job, part = orders.order + plant.jobs, below(plant, plant.jobs), 0
    while bounds[part + 1] <= job:
        part += 1
    other = part
    if orders.parts > 1 and uniform(plant) < _ACROSS:
        other = other_than(plant, orders.parts, part)
    is_empty = bounds[other] == bounds[other + 1]
    hands_over = other != part and (is_empty or (not orders.halves and below(plant, 3) == 0))
    _draw_moves(plant, orders, part, other, hands_over)
    touched = range(part, other + 1 if part <= other else other - 1, (other - part) or 1)
    for each in touched:
        start = _bound(bounds, each, part, other, hands_over)
        stop = _bound(bounds, each + 1, part, other, hands_over)
        _try_moves(plant, orders, each, start, stop, False)
    _weigh(plant, orders, heat)
    _keep_if_best(plant, orders, part, other)
    lane = _least(orders.energies)
    energy = float(orders.energies[lane])
    if energy <= limit:
        _make_move(plant, orders, orders.order, lane, part, other)
    for each in touched:
        _settle(plant, orders, each, lane if energy <= limit else -1)
    plant.state.evaluations += WIDTH
    return energy


@kernel
def anneal_orders(plant: Plant, orders: Orders, heat: Heat, work: int) -> None:
    """Walks on from `order` for that much work.

    With none, the plan gets the order's turns and units, each part in its own direction.
    """
    stop, bounds = plant.state.work + work, orders.order + plant.jobs
    for row in range(3):  # No lane moves anything.
        store(orders.moves, row * WIDTH, splat(orders.moves, 0))
    for part in range(orders.parts):
        _try_moves(plant, orders, part, bounds[part], bounds[part + 1], work == 0)
        _settle(plant, orders, part, 0)
    _weigh(plant, orders, heat)
    _keep_if_best(plant, orders, 0, 0)
    energy = orders.energies[0]
    while plant.state.work < stop:
        limit = energy + allowance(plant, heat.temperature)
        found = _step(plant, orders, heat, limit)
        energy = found if found <= limit else energy
