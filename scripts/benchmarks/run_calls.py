"""Microseconds for each call that a user's algorithm makes to `run`, beside a plain Python loop.

python scripts/benchmarks/run_calls.py [INSTANCE ...]
"""

import statistics
import sys
import time
import timeit

import numpy as np

from dabo_dist import Run, load, solve

ORDERS = 256
ROUNDS = 21


def plain_makespan(times: list[list[int]], order: list[int]) -> int:
    free = [0] * len(times[0])
    for job in order:
        end = 0
        for machine, duration in enumerate(times[job]):
            end = free[machine] = (end if end > free[machine] else free[machine]) + duration
    return free[-1]


def measure(run: Run) -> list[int]:
    """It is an algorithm itself, so the calls are timed as a real run makes them."""
    table = np.array([run.rng.permutation(run.jobs) for _ in range(ORDERS)])
    arrays, lists, times = list(table), table.tolist(), run.times.tolist()
    splits = [(order[:-1], order[-1]) for order in lists]
    calls = {
        "plain Python loop": lambda: [plain_makespan(times, order) for order in lists],
        "evaluate, a list": lambda: [run.evaluate(order) for order in lists],
        "evaluate, an array": lambda: [run.evaluate(order) for order in arrays],
        "best_insertion": lambda: [run.best_insertion(order, job) for order, job in splits],
        "evaluate_all, each order": lambda: run.evaluate_all(table),
        "offer": lambda: [run.offer(order) for order in lists],
    }
    for name, call in calls.items():
        rounds = timeit.repeat(call, timer=time.thread_time, number=1, repeat=ROUNDS)
        print(f"  {name:<26}{statistics.median(rounds) / ORDERS * 1e6:9.2f}")
    order, job = min(splits, key=lambda split: run.best_insertion(*split)[1])
    order.insert(run.best_insertion(order, job)[0], job)
    return order  # The best that it scored, or the run would be warned of as handicapped.


if __name__ == "__main__":
    for name in sys.argv[1:] or ["ta001", "ta081"]:
        instance = load(name)
        print(f"{name}, {instance.jobs} x {instance.machines}, makespan")
        solve(instance, algorithm=measure, time_limit=600)
