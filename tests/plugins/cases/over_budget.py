# never offers, never asks for budget: fixed number of steps
def search(run):
    best = list(range(run.jobs))
    value = run.evaluate(best)
    for _ in range(20000):
        o = best[:]
        o.insert(run.rng.integers(run.jobs), o.pop(run.rng.integers(run.jobs)))
        v = run.evaluate(o)
        if v <= value:
            best, value = o, v
    return best
