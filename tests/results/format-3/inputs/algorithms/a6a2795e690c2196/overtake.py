def search(run):
    for _ in range(60):
        order = run.rng.permutation(run.jobs)
        queues = run.queues_of(order)
        if run.parallel:
            run.rng.shuffle(queues[-1][0])
        run.offer(order, queues)
