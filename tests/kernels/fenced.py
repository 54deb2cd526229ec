"""Runs every kernel with each buffer set against a page that cannot be read, so that an overrun
ends the process. The argument says which end is fenced: `start` or `end`.
"""

import ctypes
import mmap
import sys
from pathlib import Path

import numpy as np

from dabo_dist import solve
from dabo_dist.kernels.simd import buffer
from dabo_dist.runner.registry import BUILT_IN

sys.path.append(str(Path(__file__).parents[1]))
from shops import FEATURES, random_shop, real_shop

PAGE = mmap.PAGESIZE
protect = ctypes.CDLL(None).mprotect
protect.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int


def fenced(size, spare):
    size += 2 * spare
    pages = -(-size // PAGE)
    raw = np.frombuffer(mmap.mmap(-1, (pages + 2) * PAGE), np.uint8)
    for page in 0, pages + 1:
        assert protect(raw.ctypes.data + page * PAGE, PAGE, 0) == 0
    start = PAGE if sys.argv[1] == "start" else (pages + 1) * PAGE - size
    return raw[start : start + size]


buffer._allocate = fenced
if sys.argv[2:] == ["overrun"]:
    own = buffer.Buffer(3, np.uint8)
    ctypes.string_at(own.address + (-1 if sys.argv[1] == "start" else 3), 2)
    sys.exit()

SOLVERS = ["auto", "beam", "ig", "neh"]
for setups, features in (False, ["skips", "closed"]), (True, FEATURES):
    for jobs, machines in (2, 1), (3, 8), (17, 3), (33, 9):
        instance = real_shop(("free", None, setups, True), features, jobs, machines, 30, 1)
        for algorithm in BUILT_IN:
            print(features, jobs, machines, algorithm, flush=True)
            solve(instance, objective="tardiness", algorithm=algorithm, iterations=1)
for combination, algorithms in [
    (("free", "makespan", False, False), BUILT_IN),
    (("free", "flowtime", False, False), BUILT_IN),
    (("free", "weighted_tardiness", False, True), BUILT_IN),
    (("blocking", "makespan", True, False), BUILT_IN),
    (("no-wait", "flowtime", True, True), BUILT_IN),
    (("blocking", "makespan", False, False), SOLVERS),
    (("blocking", "tardiness", False, True), SOLVERS),
    (("free", "makespan", True, True), SOLVERS),
    (("no-wait", "makespan", False, False), SOLVERS),
]:
    for jobs, machines in (2, 1), (3, 8), (13, 9), (16, 16), (17, 3), (33, 17), (71, 2):
        instance = random_shop(combination, jobs, machines, 30, 1)
        for algorithm in algorithms:
            print(combination, jobs, machines, algorithm, flush=True)
            steps = 12 if algorithm in SOLVERS else 1
            solve(instance, objective=combination[1], algorithm=algorithm, iterations=steps)
        if combination == ("free", "makespan", False, False):
            for algorithm in "auto", "ig", "dabo":
                solve(instance, objective="makespan+flowtime", algorithm=algorithm, iterations=3)
for combination, features in [
    (("free", "makespan", False, False), ["lines"]),
    (("free", "makespan", False, True), ["parallel", "skips"]),
    (("free", "makespan", False, True), ["parallel", "lines"]),
    (("free", "makespan", True, True), FEATURES),
]:
    for jobs, machines in (3, 1), (9, 8), (33, 3), (71, 2):
        print(combination, features, jobs, machines, flush=True)
        solve(real_shop(combination, features, jobs, machines, 30, 1), iterations=6)
print("done")
