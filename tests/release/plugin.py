"""A user's algorithm written against release 2ff1429. Its text is part of pinned run ids."""


def search(run, tries=3):
    assert run.times.shape == (run.jobs, run.machines)
    assert run.objective in ("makespan", "flowtime")
    assert run.seed >= 0
    while run.next_iteration():
        assert 0 <= run.progress <= 1
        orders = [run.rng.permutation(run.jobs).tolist() for _ in range(tries)]
        *order, job = min(orders, key=run.evaluate)
        position, value = run.best_insertion(order, job)
        order.insert(position, job)
        assert run.offer(order) == value
        order, value = run.descend(order)
        assert run.evaluate(order) == value
    return order
