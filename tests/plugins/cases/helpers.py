def spt(t):
    return sorted(range(len(t)), key=lambda j: sum(t[j]))
