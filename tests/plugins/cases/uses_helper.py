from helpers import spt


def search(run):
    return spt(run.times)
