"""The solver process's loop: one request after another, until its caller has gone."""

import importlib
import os
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from dabo_dist.engine.process_tree import adopt_orphans, end_with_parent
from dabo_dist.runner.launch import compile_algorithm, run_built_in
from dabo_dist.runner.solver_process.forked_run import ForkedRun, failure
from dabo_dist.runner.solver_process.messages import (
    ALIVE,
    BEAT_S,
    STOP,
    Ending,
    Request,
    Started,
    Surroundings,
)
from dabo_dist.runner.solver_process.program_run import ProgramRun


def serve(connection: Connection) -> None:
    adopt_orphans()
    # A program would inherit the signals that our caller blocks or ignores, and seem to disobey.
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    for number in signal.SIGTERM, signal.SIGCHLD:
        signal.signal(number, signal.SIG_DFL)
    with suppress(EOFError, OSError):
        while True:
            if (message := connection.recv()) != STOP:  # A stop may cross the answer on its way.
                connection.send(ALIVE)
                request, surroundings = message
                connection.send(_answer(request, surroundings, connection))


def _answer(request: Request, surroundings: Surroundings, connection: Connection) -> Ending:
    algorithm = request.algorithm
    try:
        _move_to(surroundings)
        compile_algorithm(algorithm, request.problem)
        if algorithm.built_in:
            ending = _run_built_in(request, connection)
        else:
            ending = (ProgramRun if algorithm.program else ForkedRun)(request, connection).run()
        ending.findings.check(request.problem, algorithm.name)
        return ending
    except Exception as error:
        return failure(error)


def _move_to(surroundings: Surroundings) -> None:
    with suppress(OSError):
        os.chdir(surroundings.folder)
    if os.environ != surroundings.environment:
        os.environ.clear()
        os.environ.update(surroundings.environment)
    sys.path[:] = surroundings.import_path
    importlib.invalidate_caches()


def _run_built_in(request: Request, connection: Connection) -> Ending:
    next_beat = 0.0

    def beat(_: object) -> None:
        """An iteration of ours can be long, but it ends. So any work counts as progress."""
        nonlocal next_beat
        if time.monotonic() > next_beat:
            next_beat = time.monotonic() + BEAT_S
            connection.send(ALIVE)

    # Nobody watches the connection during this run, so let the kernel notice a lost caller.
    end_with_parent()
    try:
        connection.send(Started())
        run = request.problem, request.algorithm, request.seed, request.budget, request.threads
        return Ending(run_built_in(*run, beat if request.budget.iterations else None))
    finally:
        end_with_parent(False)
