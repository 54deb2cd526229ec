def search(run):
    run.offer(range(run.jobs))
    while True:
        pass
