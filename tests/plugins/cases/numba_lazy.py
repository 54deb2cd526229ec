import numpy as np
from numba import njit


@njit
def cmax(p, s):
    c = np.zeros(p.shape[1], np.int64)
    for j in s:
        c[0] += p[j, 0]
        for k in range(1, p.shape[1]):
            c[k] = max(c[k], c[k - 1]) + p[j, k]
    return c[-1]


@njit
def climb(p, s, rng, steps):
    v = cmax(p, s)
    for _ in range(steps):
        a = rng.integers(0, len(s))
        b = rng.integers(0, len(s))
        s[a], s[b] = s[b], s[a]
        w = cmax(p, s)
        if w <= v:
            v = w
        else:
            s[a], s[b] = s[b], s[a]
    return v


def search(run, steps=200):
    s = np.arange(run.jobs)
    run.offer(s)
    while run.next_iteration():
        climb(run.times, s, run.rng, steps)
        run.offer(s)
