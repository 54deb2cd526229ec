def search(run):
    if run.seed == 2 and run.jobs == 4:
        raise ValueError("no luck")
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
