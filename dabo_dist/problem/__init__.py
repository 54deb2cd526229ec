"""Instances, objectives and schedules, with a plain evaluator that shares no code with kernels."""

from dabo_dist.problem.evaluator import completion_times, evaluate
from dabo_dist.problem.instance import Instance
from dabo_dist.problem.objective import Objective
from dabo_dist.problem.schedule import Operation, Schedule

__all__ = ["Instance", "Objective", "Operation", "Schedule", "completion_times", "evaluate"]
