import copy


class State:
    def __init__(s, run, order):
        s.run, s.order = run, order

    def cost(s):
        return s.run.evaluate(s.order)


def search(run):
    a = State(run, list(range(run.jobs)))
    print("a", a.cost())
    b = copy.deepcopy(a)
    b.order.reverse()
    print("deepcopy says", b.cost(), "truth", run.evaluate(b.order))
    return a.order
