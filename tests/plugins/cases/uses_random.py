import random


def search(run):
    while run.next_iteration():
        run.offer(random.sample(range(run.jobs), run.jobs))
