"""dabo check"""

import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from dabo_dist.errors import InputError
from dabo_dist.wording import counted, one_line

if TYPE_CHECKING:
    from dabo_dist.experiment.trial import Trial
    from dabo_dist.problem import Instance

_SHOWN_LINES = 5


def command(
    config: Annotated[
        str, typer.Argument(metavar="FILE.toml | DIR", help="A sweep's config or folder.")
    ],
    algorithms: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Only these labels or .py files.", show_default=False),
    ] = None,
) -> None:
    """Try each of your own algorithms and programs once, before a long sweep."""
    from dabo_dist.experiment.design.runs import make_design
    from dabo_dist.experiment.design.source import read_request
    from dabo_dist.experiment.trial import trials

    design = make_design(read_request(config, {"algorithms": algorithms}))
    tried = faulty = 0
    for trial in trials(design):
        _print_trial(trial, design.instance(trial.run["instance_digest"]))
        tried, faulty = tried + 1, faulty + bool(trial.complaints)
    if not tried:
        raise InputError(f"{config} has only built-in algorithms, so there is nothing to check")
    if faulty:
        print(f"{faulty:,} of {counted(tried, 'run')} went wrong. Mend that before the sweep.")
        raise typer.Exit(1)
    print(f"OK: {counted(tried, 'run')} without a fault or a warning.")


def _print_trial(trial: "Trial", instance: "Instance") -> None:
    from dabo_dist.engine.outcome import Outcome

    run, result, objective = trial.run, trial.result, trial.task.problem.objective
    line = f"{run['algorithm']} on {run['instance']}, {run['objective']}"
    if isinstance(result, Outcome):
        line += f": {instance.format_value(result.value, objective)} in {result.cpu_s:.2g} s"
        if (neh := trial.neh_value()) is not None:
            line += f" (NEH has {instance.format_value(neh, objective)})"
    print(one_line(line))
    for complaint in trial.complaints:
        print(f"  {one_line(complaint)}")
    if (program := trial.task.algorithm.program) and not program.value_line:
        print("  Its own value is not compared with ours, as its entry has no value_line.")
    if trial.complaints and (printed := result.output.splitlines()[-_SHOWN_LINES:]):
        print("  The end of its output:")
        print(textwrap.indent("\n".join(map(one_line, printed)), "    "))
