"""Shortens a first solve: while it compiles one half of an algorithm, a helper compiles the other.

The halves meet in the cache, so nothing is lost if the helper fails or is slow.
"""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.child import start_child
from dabo_dist.engine.context import Context, Team
from dabo_dist.engine.cores import local_cores
from dabo_dist.kernels.shops.kinds import build_for, sample_problem
from dabo_dist.kernels.simd.machine_code import on_first_compile
from dabo_dist.problem import Problem
from dabo_dist.runner.registry import built_in_module


@contextmanager
def helping(algorithm: str, problem: Problem) -> Iterator[None]:
    """The helper starts only if something has to be compiled, and ends with the block."""
    with ExitStack() as stack:

        def start() -> None:
            with suppress(OSError):
                quiet = subprocess.DEVNULL
                helper, connection = start_child(__name__, stdout=quiet, stderr=quiet)
                stack.callback(helper.wait)
                stack.callback(helper.kill)
                with connection:
                    connection.send((algorithm, sample_problem(problem), build_for(problem)))

        if hasattr(built_in_module(algorithm), "warm_up_last_half") and local_cores() > 1:
            stack.enter_context(on_first_compile(start))
        yield


def serve(connection: Connection) -> None:
    algorithm, sample, build = connection.recv()
    context = Context(sample, 0, Budget(iterations=2), Team(), build=build)
    built_in_module(algorithm).warm_up_last_half(context)
