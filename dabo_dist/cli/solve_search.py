"""The search behind `dabo solve`, and the line that shows how it is going."""

import os
import shutil
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any

from dabo_dist.cli.solve_plan import Plan
from dabo_dist.engine.budget import Budget
from dabo_dist.engine.outcome import Progress
from dabo_dist.engine.result import Result
from dabo_dist.problem import Goal, Instance, Objective, Schedule
from dabo_dist.solve import solve

# NEH cannot be cut short, so it is run for comparison only where it takes about a second or less.
_MOST_NEH_STEPS = 2 * 10**9
_LEAST_SECONDS_TO_GO_ON = 0.05


def search(
    instance: Instance, goal: Goal, initial: Schedule | None, settings: dict[str, Any]
) -> Plan:
    """`settings` are arguments of `solve`."""
    result = _solved(instance, goal, initial, settings)
    plan = Plan(result.schedule(), goal.first, result, initial=initial)
    if seconds := _time_to_go_on(plan, result, settings):
        plan = _shortened(plan, result, settings | {"time_limit": seconds, "time_factor": None})
    if plan.result and plan.result.interrupted:
        return replace(plan, interrupted=True)
    if result.algorithm == "neh" or not neh_is_quick(instance, goal.first):
        return plan
    try:
        neh = solve(instance, objective=goal.first, algorithm="neh", iterations=1)
        return replace(plan, neh=neh.schedule())
    except KeyboardInterrupt:
        return replace(plan, interrupted=True)


def _solved(
    instance: Instance, goal: Goal, initial: Schedule | None, settings: dict[str, Any]
) -> Result:
    with (
        _Display(instance, goal) as display,
        _prints_to_stderr(),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("default", RuntimeWarning)
        result = solve(
            instance,
            objective=str(goal),
            initial=initial,
            on_progress=display.update,
            keep_on_interrupt=True,
            **settings,
        )
    for warning in caught:
        print(f"Warning: {warning.message}", file=sys.stderr)
    return result


def _time_to_go_on(plan: Plan, result: Result, settings: dict[str, Any]) -> float:
    """What `auto` has left of its time, if it stopped at an order in which no job is late."""
    is_plain = result.algorithm == "auto" and not result.second and not result.interrupted
    if not (is_plain and plan.objective.needs_due_dates) or plan.schedule.ticks("tardiness"):
        return 0
    limits = (settings.get(key) for key in ("time_limit", "iterations", "time_factor"))
    seconds = Budget.chosen(result.instance.problem(plan.objective), *limits).seconds or 0
    left = seconds - result.cpu_s / int(settings.get("threads", 1))
    return left if left > _LEAST_SECONDS_TO_GO_ON else 0


def _shortened(plan: Plan, before: Result, settings: dict[str, Any]) -> Plan:
    goal = Goal((Objective.TARDINESS, Objective.MAKESPAN))
    try:
        after = _solved(before.instance, goal, plan.schedule, settings)
    except KeyboardInterrupt:
        return replace(plan, result=replace(before, interrupted=True))
    is_shorter = after.schedule().makespan < plan.schedule.makespan
    result = replace(
        after,
        objective=before.objective,
        optimal=before.optimal,
        cpu_s=before.cpu_s + after.cpu_s,
        wall_s=before.wall_s + after.wall_s,
        evaluations=before.evaluations + after.evaluations,
        time_to_best_s=before.cpu_s + after.time_to_best_s if is_shorter else before.time_to_best_s,
    )
    return replace(plan, schedule=result.schedule(), result=result, first_on_time=plan.schedule)


@contextmanager
def _prints_to_stderr() -> Iterator[None]:
    """Standard output is for the answer, whatever a user's file prints or starts as it loads."""
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


class _Display:
    """On a terminal, one line that is redrawn; elsewhere a line every few seconds.

    A thread of its own draws, so the clock moves during compilation and costs the search nothing.
    """

    def __init__(self, instance: Instance, goal: Goal) -> None:
        self._instance, self._goal = instance, goal
        self._latest: Progress | None = None
        self._live = sys.stderr.isatty()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._draw_until_done, daemon=True)

    def __enter__(self) -> "_Display":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self._thread.join()

    def update(self, progress: Progress) -> None:
        self._latest = progress

    def _draw_until_done(self) -> None:
        started, due, drawn = time.monotonic(), 0.0, 0
        while not self._done.wait(0.1):
            waited = time.monotonic() - started
            if self._latest is None and waited < 3:
                continue
            line = self._line(waited)
            if self._live:
                line = line[: shutil.get_terminal_size().columns - 1]
                print(f"\r{line:<{drawn}}", end="", file=sys.stderr, flush=True)
                drawn = len(line)
            elif waited >= due:
                print(line, file=sys.stderr, flush=True)
                due = waited + max(2.0, waited / 4)
        if drawn:
            print(f"\r{'':<{drawn + 2}}\r", end="", file=sys.stderr, flush=True)

    def _line(self, waited: float) -> str:
        if (progress := self._latest) is None:
            return f"{waited:5.1f} s  starting (the first run on a machine compiles the solver)"
        gap = 100 * (progress.value - progress.lower_bound) / max(progress.value, 1)
        best = self._instance.format_value(progress.value, self._goal.first)
        return (
            f"{progress.elapsed_s:5.1f} s  {progress.fraction:4.0%}  "
            f"best {self._goal.first} {best}  gap to the bound {gap:.2f}%"
        ) + "".join(f"  (also lowering {second})" for second in self._goal.objectives[1:])


def neh_is_quick(instance: Instance, objective: Objective) -> bool:
    from dabo_dist.kernels.shops.kinds import build_for

    steps = instance.jobs**2 * instance.machines
    if not build_for(instance.problem(objective)).kind.has_tails:  # It replays the later jobs.
        steps = steps * instance.jobs // 3
    return steps <= _MOST_NEH_STEPS
