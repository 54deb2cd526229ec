def search(run):
    order = list(range(run.jobs))
    value = run.offer(order)
    while run.next_iteration():
        rival = order[:]
        taken, put = run.rng.integers(run.jobs, size=2)
        rival.insert(put, rival.pop(taken))
        if (rivals_value := run.evaluate(rival)) <= value:
            order, value = rival, rivals_value
