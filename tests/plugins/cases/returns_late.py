# the textbook shape: offer the start, loop over generations, return the best at the end


def search(run):
    best = list(range(run.jobs))
    value = run.offer(best)
    while run.next_iteration():
        for _ in range(3000):  # one generation
            o = best[:]
            o.insert(run.rng.integers(run.jobs), o.pop(run.rng.integers(run.jobs)))
            v = run.evaluate(o)
            if v <= value:
                best, value = o, v
    return best
