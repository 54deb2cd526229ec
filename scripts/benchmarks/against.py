"""Compares the solvers' speed with another checkout's, on searches that take the same moves.

Usage: python scripts/benchmarks/against.py OTHER_CHECKOUT [ALGORITHM...]
"""

import os
import subprocess
import sys
from itertools import product
from pathlib import Path

SERVER = """
import sys
from dabo_dist import load, solve
for line in sys.stdin:
    name, objective, flow, algorithm, steps = line.split()
    shop = load(name, flow=flow)
    result = solve(shop, objective=objective, algorithm=algorithm, iterations=int(steps))
    print(hash(result.sequence), result.cpu_s, flush=True)
"""
ITERATIONS = {
    "random20x5_2": {"dabo": 200, "htlbo": 800, "psovns": 1500, "ig": 4000},
    "random20x10_2": {"dabo": 60, "htlbo": 400, "psovns": 1000, "ig": 2500},
    "random20x20_2": {"dabo": 16, "htlbo": 150, "psovns": 600, "ig": 1500},
    "random75x20_2": {"dabo": 2, "htlbo": 40, "psovns": 20, "ig": 150},
    "random100x20_2": {"auto": 100, "beam": 100},
    "tt_0.4_0.6_50_10_1": {"auto": 100, "beam": 100, "ig": 100},
}
PLAIN = list(ITERATIONS)[:-1]
CASES = [
    *product(PLAIN, ["makespan", "flowtime"], ["free"]),
    ("tt_0.4_0.6_50_10_1", "tardiness", "free"),
    ("tt_0.4_0.6_50_10_1", "tardiness", "blocking"),
    ("random100x20_2", "makespan", "blocking"),
]
TRIES = 9


def start(checkout: Path) -> "subprocess.Popen[str]":
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-Pc", SERVER], env=environment, text=True, **pipes)


def main() -> None:
    servers = [start(Path(__file__).parents[2]), start(Path(sys.argv[1]))]
    print("Times as fast as the other checkout, each the best of", TRIES, "tries in turn")
    for case in CASES:
        ratios = []
        for algorithm, steps in ITERATIONS[case[0]].items():
            if algorithm not in (sys.argv[2:] or [algorithm]):
                continue
            answers, seconds = set(), [[], []]
            for _, side in product(range(TRIES), [0, 1]):
                print(*case, algorithm, steps, file=servers[side].stdin, flush=True)
                answer, cpu_s = servers[side].stdout.readline().split()
                answers.add(answer)
                seconds[side].append(float(cpu_s))
            ours, theirs = map(min, seconds)
            same = "" if len(answers) == 1 else " (other moves)"
            ratios.append(f"{algorithm} {theirs / ours:.2f} at {steps / ours:.0f}/s{same}")
        if ratios:
            print(f"  {' '.join(case)}:", ", ".join(ratios), flush=True)


if __name__ == "__main__":
    main()
