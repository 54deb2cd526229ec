def search(run, tries=3):
    if run.seed == 2 and run.objective == "makespan":
        raise ValueError("no luck")
    for _ in range(tries):
        run.offer(run.rng.permutation(run.jobs))
