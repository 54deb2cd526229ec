"""A worker's part in one run: hands it to a solver process, and decides what of it counts."""

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution.task import Failure, Task
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.solver_process.client import run_in_solver_process
from dabo_dist.runner.solver_process.messages import Ending, Request


def execute(task: Task) -> Outcome | Failure:
    budget = Budget(task.seconds, task.iterations)
    request = Request(task.problem, task.algorithm, task.seed, budget, task.hang_timeout)
    return _result(task, run_in_solver_process(request))


def _result(task: Task, ending: Ending) -> Outcome | Failure:
    findings = ending.findings

    def failure(fault: Fault, cause: str, late_value: int | None = None) -> Failure:
        cpu_s = findings.cpu_s or None
        return Failure(fault, cause, cpu_s, late_value, findings.output, findings.all_warnings)

    if ending.fault == Fault.HANG:
        advice = "If it needs longer, raise --hang-timeout."
        return failure(Fault.HANG, f"the solver hung and timed out: {ending.cause}. {advice}")
    if ending.fault == Fault.OVER_BUDGET:
        best = findings.best.value if findings.best else None
        return failure(Fault.OVER_BUDGET, f"over budget: {ending.cause}", best)
    if ending.fault:
        return failure(ending.fault, ending.cause)
    if task.algorithm.constructive:
        return findings.outcome()
    if findings.timely:
        return findings.timely_outcome()
    if findings.best is None and not ending.cause:
        return failure(Fault.SOLVER, "the algorithm ended without offering a sequence")
    if findings.best:
        detail = f"the first came after {findings.trace[0][0]:.3g} s"
    else:
        detail = f"it was {ending.cause}, and timed out"
    cause = f"over budget: no sequence within the time limit of {task.seconds:g} s; {detail}"
    return failure(Fault.OVER_BUDGET, cause, findings.late_value)
