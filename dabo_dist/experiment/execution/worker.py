"""A worker's part in one run: hands it to a solver process, and decides what of it counts."""

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution.task import Failure, Fault, Task
from dabo_dist.runner.solver_process.client import run_in_solver_process
from dabo_dist.runner.solver_process.messages import End, Ending, Request


def execute(task: Task) -> Outcome | Failure:
    budget = Budget(task.seconds, task.iterations)
    request = Request(task.problem, task.algorithm, task.seed, budget, task.hang_timeout)
    return _result(task, run_in_solver_process(request))


def _result(task: Task, ending: Ending) -> Outcome | Failure:
    findings = ending.findings

    def failure(fault: Fault, cause: str, late_value: int | None = None) -> Failure:
        return Failure(
            fault,
            cause,
            findings.cpu_s or None,
            late_value,
            findings.output,
            tuple(findings.warnings),
        )

    if ending.end == End.FAILED:
        return failure(Fault.SOLVER, ending.cause)
    if ending.end == End.HUNG:
        advice = "If it needs longer, raise --hang-timeout."
        return failure(Fault.HANG, f"the solver hung and timed out: {ending.cause}. {advice}")
    if ending.end == End.DISOBEYED:
        best = findings.best.value if findings.best else None
        return failure(Fault.OVER_BUDGET, f"over budget: {ending.cause}", best)
    if task.algorithm.constructive:
        return findings.outcome()
    if findings.timely:
        return findings.timely_outcome()
    if ending.end == End.FINISHED and findings.best is None:
        return failure(Fault.SOLVER, "the algorithm ended without offering a sequence")
    if findings.best:
        detail = f"the first came after {findings.trace[0][0]:.3g} s"
    else:
        detail = f"it was {ending.cause}, and timed out"
    cause = f"over budget: no sequence within the time limit of {task.seconds:g} s; {detail}"
    return failure(Fault.OVER_BUDGET, cause, findings.late_value)
