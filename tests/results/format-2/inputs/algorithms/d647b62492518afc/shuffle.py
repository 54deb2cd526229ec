def search(run, tries=4):
    if run.seed == 2 and run.times[0, 0] == 5:
        raise ValueError("no luck")
    for _ in range(tries):
        run.offer(run.rng.permutation(run.jobs))
