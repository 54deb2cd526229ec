def search(run, tries=2):
    while run.next_iteration():
        for _ in range(tries):
            run.offer(run.rng.permutation(run.jobs))
