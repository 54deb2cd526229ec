def search(run):
    o = list(range(run.jobs))
    return o, run.evaluate(o)
