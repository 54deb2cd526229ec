print("loading")


def search(run):
    print("generation 1 best", 5)
    return list(range(run.jobs))
