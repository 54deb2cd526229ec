"""Reads the lines that a program prints: its answers, and signs that it is not being understood."""

import json
import math
import re
from collections.abc import Iterator

from dabo_dist.engine.findings import Findings
from dabo_dist.errors import InputError, SolverError
from dabo_dist.plugins.programs import value_pattern
from dabo_dist.plugins.scoring import GoalScorer
from dabo_dist.problem import Answer, Problem, score
from dabo_dist.problem.answer import joined
from dabo_dist.problem.queues import renumbered

_NUMBER = re.compile(r"([0-9]{1,18})(?:\.0+\b)?")
_ONLY_NUMBERS = re.compile(r"(?=.*\d)[\d\s,;\[\]().+-]*")
_SEPARATORS = str.maketrans(",;[]()", " " * 6)
_PRINTED_PRECISION = 1e-5  # C and C++ print a large float with six digits, as in 1.23457e+06.


def _numbers(line: str) -> list[int]:
    return list(map(int, _NUMBER.findall(line)))


def _quoted(line: str) -> str:
    text = line.strip()
    return repr(text if len(text) <= 60 else text[:60] + "…")


def order_in(line: str, jobs: int) -> list[int] | None:
    """The jobs from 0, if the line's numbers are each job once, whatever stands between them."""
    order = [number - 1 for number in _numbers(line)]
    return order if len(order) == jobs and set(order) == set(range(jobs)) else None


def orders_within(line: str, jobs: int) -> Iterator[list[int]]:
    """Each stretch of the line's numbers that holds each job once, counted from 1 or from 0."""
    numbers = _numbers(line)
    for first in (1, 0) if len(numbers) >= jobs else ():
        start, latest = 0, dict[int, int]()
        for place, number in enumerate(numbers):
            is_job = first <= number < first + jobs
            start = max(start, latest.get(number, -1) + 1) if is_job else place + 1
            latest[number] = place
            if place + 1 - start == jobs:
                yield [job - first for job in numbers[start : place + 1]]


def _refuse_a_broken_order(line: str, jobs: int) -> None:
    """A line of several numbers and nothing else can only have been meant as an order."""
    count = len(line.translate(_SEPARATORS).split())
    if count < 2 or not _ONLY_NUMBERS.fullmatch(line):
        return
    fault = f"it must hold each job once, numbered from 1 to {jobs}"
    if count != jobs:
        fault = f"it has {count} numbers, for {jobs} jobs"
    raise SolverError(f"invalid sequence: the program printed {_quoted(line)}, but {fault}")


class OutputReader:
    """`value_line` is how the program states its value, such as "makespan: {value}"."""

    def __init__(self, problem: Problem, value_line: str | None = None) -> None:
        self._problem, self._scorer = problem, GoalScorer(problem)
        self._value_line = value_line
        self._value_pattern = value_pattern(value_line) if value_line else None
        self._least_stated: str | None = None
        self._best_passed_over: Answer | None = None
        self._passed_over: list[tuple[str, Answer]] = []  # each that improved on those before it

    def read(self, line: str, stream: str = "stdout") -> Answer | None:
        """None for a remark. Raises SolverError for what is meant as an answer and is none."""
        jobs = self._problem.jobs
        counts = stream == "stdout" and not line.lstrip().startswith("#")
        if _has_queues(line):
            return self._read_queues(line, counts)
        rest = line if order_in(line, jobs) else self._take_value(line)
        if counts and (order := order_in(rest, jobs)):
            return self._scorer.answer(order)
        if counts and rest == line:
            _refuse_a_broken_order(line, jobs)
        for order in orders_within(rest, jobs):
            self._pass_over(line, self._scorer.answer(order))
        return None

    def _read_queues(self, line: str, counts: bool) -> Answer | None:
        self._take_value(line)
        try:
            answer = _queued_answer(self._problem, line)
        except SolverError:
            if counts:
                raise
            return None
        if not counts:
            self._pass_over(line, answer)
        return answer if counts else None

    def _take_value(self, line: str) -> str:
        """Notes the value that the line states, and returns the line without it."""
        if not (stated := self._value_pattern and self._value_pattern.search(line)):
            return line
        self._least_stated = min(stated[1], self._least_stated or stated[1], key=float)
        return f"{line[: stated.start()]} {line[stated.end() :]}"

    def _pass_over(self, line: str, answer: Answer) -> None:
        best = joined(self._best_passed_over, answer, self._problem.is_front)
        if best is not self._best_passed_over:
            self._best_passed_over = best
            self._passed_over.append((_quoted(line), answer))

    def warnings(self, findings: Findings, was_stopped: bool) -> list[str]:
        """Where the answers that counted may fall short of what the program found."""
        texts = self._better_line(findings.best), self._other_value(findings, was_stopped)
        return [text for text in texts if text]

    def _better_line(self, best: Answer | None) -> str | None:
        for line, answer in reversed(self._passed_over):
            if joined(best, answer, self._problem.is_front) is not best:
                return (
                    f"It printed a better order on a line that does not count. The line is {line}. "
                    "An order counts on standard output, numbered from 1, with no other number "
                    "beside it and no # before it."
                )
        return None

    def _other_value(self, findings: Findings, was_stopped: bool) -> str | None:
        if not self._value_line or not findings.best:
            return None
        if (stated := self._least_stated) is None:
            return f"It stated no value to check. No line matches {self._value_line!r}."
        # A program may be stopped between an order and its value.
        scored = [value for _, value in findings.trace[-2 if was_stopped else -1 :]]
        precision = _PRINTED_PRECISION if "e" in stated.lower() else 0
        if any(math.isclose(float(stated), value, rel_tol=precision) for value in scored):
            return None
        return (
            f"It stated a value that its best order does not have. It stated {stated[:30]}, and "
            f"the {self._problem.objective} of that order is {findings.best.value}. Check that it "
            "reads the entry's layout, solves that objective and prints its best order."
        )


def _has_queues(line: str) -> bool:
    return line.lstrip().startswith("{") and re.search(r'"queues"\s*:\s*\[', line) is not None


def _queued_answer(problem: Problem, line: str) -> Answer:
    try:
        given = json.loads(line)
        [[order]] = renumbered([[given["sequence"]]], lambda job: job - 1)
        return score(problem, order, renumbered(given["queues"], lambda job: job - 1))
    except (SolverError, InputError) as error:
        fault = str(error)
    except (ValueError, KeyError, RecursionError):
        fault = 'it must be JSON on one line, with the keys "sequence" and "queues"'
    raise SolverError(f"invalid answer: the program printed {_quoted(line)}: {fault}")
