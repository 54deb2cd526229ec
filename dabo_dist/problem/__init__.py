"""Instances, objectives and schedules, with a plain evaluator that shares no code with kernels."""

from dabo_dist.problem.answer import Answer, score
from dabo_dist.problem.evaluator import evaluate, timetable
from dabo_dist.problem.flow import Flow
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.objective import Goal, Objective
from dabo_dist.problem.problem import NO_DUE_DATE, Problem
from dabo_dist.problem.schedule import Operation, Schedule

__all__ = [
    "NO_DUE_DATE",
    "Answer",
    "Flow",
    "Goal",
    "Instance",
    "Objective",
    "Operation",
    "Problem",
    "Schedule",
    "evaluate",
    "score",
    "timetable",
]
