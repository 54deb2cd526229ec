"""The compiled algorithms take the same moves as their pseudo-code, here in plain Python."""

import math

import numpy as np
import pytest

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.context import Context, Team
from dabo_dist.problem import Objective, Problem, evaluate
from dabo_dist.runner.registry import built_in_module, resolve_algorithm


class Plain:
    """An instance, SplitMix64, and a log of each new best."""

    def __init__(self, times, objective, state):
        self.times, self.objective, self.state = times, objective, state
        self.n, self.m = times.shape
        self.bests, self.best = [], None

    def f(self, order):
        value = evaluate(Problem(self.times, self.objective), order)
        if not self.bests or value < self.bests[-1]:
            self.bests.append(value)
            self.best = list(order)
        return value

    def bits(self):
        z = self.state = (self.state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return (z ^ z >> 31) >> 1

    def uniform(self):
        return (self.bits() >> 10) / 2**53

    def below(self, count):
        return self.bits() % 2**31 * count >> 31

    def other(self, count, taken):
        return [i for i in range(count) if i != taken][self.below(count - 1)]

    def two(self):
        bits = self.bits()
        a, b = bits % 2**31 * self.n >> 31, (bits >> 31) % 2**31 * (self.n - 1) >> 31
        return a, b + (b >= a), bits >> 62

    def crossover(self, parent, partner):
        low, high = sorted(self.two()[:2])
        segment = partner[low : high + 1]
        rest = [job for job in parent if job not in segment]
        return rest[:low] + segment + rest[low:]


def moved(order, a, b, swap):
    order = list(order)
    if swap:
        order[a], order[b] = order[b], order[a]
    else:
        order.insert(b, order.pop(a))
    return order


def spv(keys):
    return sorted(range(len(keys)), key=keys.__getitem__)


def rekeyed(keys, order):
    return [key for _, key in sorted(zip(order, sorted(keys), strict=True))]


def selected(plain, old, new, p):
    return min(new, old, key=plain.f) if p["keep_ties"] else min(old, new, key=plain.f)


def algorithm_2(plain, order, p):
    end = plain.n if p["insert_last"] else plain.n - 1
    value, i, j = plain.f(order), 0, 1
    while j < end:
        trial = moved(order, i, j, swap=False)
        if plain.f(trial) < value:
            order, value, i, j = trial, plain.f(trial), 0, 1
        else:
            i, j = (i, j + 1) if j + 1 < end else (i + 1, i + 2)
    return order


def algorithm_3(plain, pi0, p):
    pi1, k, t = pi0, 0, p["t0"]
    while k < p["k_max"]:
        t = p["t0"] if p["reheat"] else t
        while t > p["tf"]:
            a, b, coin = plain.two()
            pi2 = moved(pi1, a, b, {"both": coin, "swap": 1, "insertion": 0}[p["neighbourhood"]])
            allowance = -t * math.log(1 - plain.uniform()) if p["acceptance"] == "metropolis" else 0
            if plain.f(pi2) - plain.f(pi1) < allowance:
                pi1 = pi2
            t *= p["cr"]
        if plain.f(pi1) < plain.f(pi0):
            pi0 = pi1
        else:
            k += 1
    return pi0


def dabo(plain, generations, p):
    def cross(own, other):
        partners = p["crossover_segment"] == "partner"
        return plain.crossover(own, other) if partners else plain.crossover(other, own)

    def searched(order):
        return algorithm_3(plain, algorithm_2(plain, order, p), p)

    size = p["population"]
    swarm = [spv([2 * plain.uniform() - 1 for _ in range(plain.n)]) for _ in range(size)]
    for generation in range(generations):
        ranking = sorted(range(size), key=lambda b: plain.f(swarm[b]))
        fall = (p["sunspot_end"] - p["sunspot_start"]) * (generation / generations)
        count = max(p["min_sunspots"], int((p["sunspot_start"] + fall) * size + 0.5))
        sunspots, canopy = ranking[:count], ranking[count:]
        for rank, b in enumerate(sunspots):
            child = cross(swarm[b], swarm[sunspots[plain.other(count, rank)]])
            if p["searched"] == "child":  # Section 3C
                swarm[b] = selected(plain, swarm[b], searched(child), p)
            else:  # Algorithm 4
                swarm[b] = searched(selected(plain, swarm[b], child, p))
        children = [cross(swarm[b], swarm[sunspots[plain.below(count)]]) for b in canopy]
        gains = [plain.f(c) < plain.f(swarm[b]) for b, c in zip(canopy, children, strict=True)]
        for b, child, gain in zip(canopy, children, gains, strict=True):
            new = child if gain else moved(swarm[b], *plain.two()[:2], swap=True)
            if plain.f(new) < plain.f(swarm[b]) or not p["greedy_free_flight"]:
                swarm[b] = new


def psovns(plain, iterations, p):
    def value(keys):
        return plain.f(spv(keys))

    def draw():
        return [(4 * plain.uniform(), 4 * (2 * plain.uniform() - 1)) for _ in range(plain.n)]

    x, v = zip(*[map(list, zip(*draw(), strict=True)) for _ in range(2 * plain.n)], strict=True)
    pbest = [list(keys) for keys in x]
    gbest, w = min(pbest, key=value), 0.9
    for _ in range(iterations):
        for i in range(len(x)):
            for j in range(plain.n):
                own = 2 * plain.uniform() * (pbest[i][j] - x[i][j])
                shared = 2 * plain.uniform() * (gbest[j] - x[i][j])
                v[i][j] = min(4, max(-4, w * v[i][j] + own + shared))
                x[i][j] += v[i][j]
            pbest[i] = min(pbest[i], list(x[i]), key=value)
        gbest = min(gbest, *pbest, key=value)
        order = moved(spv(gbest), *plain.two())
        for _ in range(plain.n * (plain.n - 1)):
            k = 0
            while k < 2:
                current, trial = plain.f(order), moved(order, *plain.two()[:2], swap=k)
                order, k = (trial, 0) if plain.f(trial) < current else (order, k + 1)
        if selected(plain, spv(gbest), order, p) is order:
            gbest = rekeyed(gbest, order)
        w = max(0.4, w * 0.975)


def htlbo(plain, iterations, p):
    def value(keys):
        return plain.f(spv(keys))

    def taught(x, teacher):
        factor, mean = 1 + plain.below(2), [0.0] * plain.n
        for keys in room:
            mean = [total + key / len(room) for total, key in zip(mean, keys, strict=True)]
        return [x[j] + plain.uniform() * (teacher[j] - factor * mean[j]) for j in range(plain.n)]

    def learnt(x, teacher):
        partner = room[plain.other(len(room), [keys is x for keys in room].index(True))]
        sign = 1 if value(partner) < value(x) else -1
        return [x[j] + sign * plain.uniform() * (partner[j] - x[j]) for j in range(plain.n)]

    def crossed(x, teacher):
        return rekeyed(x, plain.crossover(spv(x), spv(teacher)))

    room = [[2 * plain.uniform() - 1 for _ in range(plain.n)] for _ in range(p["population"])]
    for _ in range(iterations):
        for step in taught, learnt, crossed:
            teacher = min(room, key=value)
            room = [min(x, step(x, teacher), key=value) for x in room]
        teacher, k = min(room, key=value), 0
        while k < 3:
            (a, b, _), order = plain.two(), spv(teacher)
            if k < 2:
                order = moved(order, a, b, swap=k == 0)
            else:
                order[min(a, b) : max(a, b) + 1] = order[min(a, b) : max(a, b) + 1][::-1]
            plain.f(order)
            order = algorithm_3(plain, order, p)
            k = 0 if plain.f(order) < value(teacher) else k + 1
            if selected(plain, spv(teacher), order, p) is order:
                teacher[:] = rekeyed(teacher, order)


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.FLOWTIME])
@pytest.mark.parametrize(
    ("transcription", "shape", "params"),
    [
        (dabo, (19, 3), {"population": 4}),
        (dabo, (7, 9), {"population": 21, "cr": 0.5, "sunspot_start": 0.3}),
        (dabo, (2, 2), {"population": 2}),
        (dabo, (9, 4), {"population": 5, "acceptance": "metropolis", "t0": 30}),
        (dabo, (18, 2), {"population": 3, "reheat": False, "insert_last": False}),
        (dabo, (9, 4), {"population": 6, "crossover_segment": "parent", "k_max": 0}),
        (dabo, (9, 4), {"population": 6, "greedy_free_flight": True, "min_sunspots": 3}),
        (dabo, (10, 3), {"population": 6, "keep_ties": False}),
        (dabo, (10, 3), {"population": 6, "searched": "survivor"}),
        (dabo, (10, 3), {"population": 6, "searched": "survivor", "keep_ties": False}),
        (dabo, (9, 4), {"population": 4, "neighbourhood": "swap"}),
        (dabo, (9, 4), {"population": 4, "neighbourhood": "insertion"}),
        (psovns, (11, 4), {}),
        (psovns, (11, 4), {"keep_ties": False}),
        (htlbo, (12, 5), {"population": 6, "keep_ties": False, "neighbourhood": "swap"}),
        (htlbo, (12, 5), {"population": 18}),
    ],
)
def test_same_moves_as_the_pseudo_code(transcription, shape, params, objective):
    times = np.random.default_rng(shape).integers(1, 100, shape)
    algorithm = resolve_algorithm(transcription.__name__, params)
    context = Context(Problem(times, objective), 5, Budget(iterations=3), Team())
    plain = Plain(times, objective, int(context.shop.state["random"]))
    module = built_in_module(algorithm.name)

    module.search(context, module.Parameters(**algorithm.params))
    transcription(plain, 3, algorithm.params)

    assert [value for _, value in context.findings.trace] == plain.bests
    assert list(context.findings.best.order) == plain.best
    assert context.shop.state["random"] == plain.state
