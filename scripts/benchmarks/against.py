"""Compares the solvers' speed with another checkout's, on searches that take the same moves.

Usage: python scripts/benchmarks/against.py OTHER_CHECKOUT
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
    name, objective, algorithm, steps = line.split()
    result = solve(load(name), objective=objective, algorithm=algorithm, iterations=int(steps))
    print(result.value, result.evaluations, result.cpu_s, flush=True)
"""
ITERATIONS = {
    "ta021": {"auto": 80, "ig": 1500, "beam": 80, "psovns": 300},
    "ta081": {"auto": 80, "ig": 100, "beam": 80, "psovns": 3},
}
TRIES = 7


def start(checkout: Path) -> "subprocess.Popen[str]":
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-Pc", SERVER], env=environment, text=True, **pipes)


def main() -> None:
    servers = [start(Path(__file__).parents[2]), start(Path(sys.argv[1]))]
    print("This checkout's CPU time over the other's, each the least of", TRIES, "tries in turn")
    for name, objective in product(ITERATIONS, ["makespan", "flowtime"]):
        ratios = []
        for algorithm, steps in ITERATIONS[name].items():
            answers, seconds = set(), [[], []]
            for _, side in product(range(TRIES), [0, 1]):
                print(name, objective, algorithm, steps, file=servers[side].stdin, flush=True)
                *answer, cpu_s = servers[side].stdout.readline().split()
                answers.add(tuple(answer))
                seconds[side].append(float(cpu_s))
            same = "" if len(answers) == 1 else " (other moves)"
            ratios.append(f"{algorithm} {min(seconds[0]) / min(seconds[1]):.2f}{same}")
        print(f"  {name} {objective}:", ", ".join(ratios), flush=True)


if __name__ == "__main__":
    main()
