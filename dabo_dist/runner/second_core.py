"""Shortens a first solve: while it compiles one half of an algorithm, a helper compiles the other.

The halves meet in the cache, so nothing is lost if the helper fails or is slow.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.child import import_path
from dabo_dist.engine.context import Context, Team
from dabo_dist.engine.cores import local_cores
from dabo_dist.kernels.shops.kinds import build_for, sample_problem
from dabo_dist.kernels.simd.machine_code import on_first_compile
from dabo_dist.problem import Problem
from dabo_dist.runner.registry import built_in_module

_HELPER = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


@contextmanager
def helping(algorithm: str, problem: Problem) -> Iterator[None]:
    """The helper starts only if something has to be compiled, and ends with the block."""
    with ExitStack() as stack:

        def start() -> None:
            with suppress(Exception):  # Whatever stops the helper must not stop the solve.
                if local_cores() > 1:
                    _start_helper(algorithm, problem, stack)

        # In a frozen program, `sys.executable` is that program and not Python.
        if hasattr(built_in_module(algorithm), "warm_up_last_half") and not hasattr(sys, "frozen"):
            stack.enter_context(on_first_compile(start))
        yield


def _start_helper(algorithm: str, problem: Problem, stack: ExitStack) -> None:
    """Its orders go through standard input, as Windows hands a child no other descriptor."""
    command, quiet = [sys.executable, "-c", _HELPER, *import_path()], subprocess.DEVNULL
    helper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    stack.callback(helper.wait)
    stack.callback(helper.kill)
    assert helper.stdin
    share = "warm_up_last_half"
    if problem.second:  # Its half of a pair is the whole search for the second objective.
        problem, share = problem.alone(problem.second), "warm_up"
    with helper.stdin:
        pickle.dump((algorithm, share, sample_problem(problem), build_for(problem)), helper.stdin)


def serve() -> None:
    algorithm, share, sample, build = pickle.load(sys.stdin.buffer)
    context = Context(sample, 0, Budget(iterations=2), Team(), build=build)
    getattr(built_in_module(algorithm), share)(context)
