"""dabo retire"""

from typing import Annotated

import typer

from dabo_dist.cli.report import Algorithms, Budgets, Folder, Instances, Objectives
from dabo_dist.errors import InputError
from dabo_dist.wording import command_line, counted, one_line


def command(
    folder: Folder,
    algorithms: Algorithms = None,
    instances: Instances = None,
    objectives: Objectives = None,
    budgets: Budgets = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Bring these runs back; with no filter, all of them.")
    ] = False,
) -> None:
    """Take the runs that match every filter out of a study. Nothing is deleted.

    Reports, summaries and sweeps then pass them over. With no filter, it says what is retired.
    """
    from dabo_dist.analysis import Filters
    from dabo_dist.analysis.history import RETIRED, read_history, retire

    filters = Filters(algorithms or (), instances or (), objectives or (), budgets or ())
    if filters.flags or undo:
        try:
            changed = retire(folder, filters, undo=undo)
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        print(f"{'Brought back' if undo else 'Retired'} {counted(changed, 'run')}.")
        quoted = command_line(folder)
        print(f"Next: `dabo report {quoted}` for the report, `dabo sync {quoted}` for MLflow.")
    retired = read_history(folder).filter(set_aside=RETIRED)
    print(f"Retired in {folder}: {counted(retired.height, 'run')}. --undo brings them back.")
    for (name,), runs in retired.group_by("algorithm", maintain_order=True):
        instances_of = counted(runs["instance"].n_unique(), "instance")
        print(one_line(f"  {name}: {counted(runs.height, 'run')} on {instances_of}"))
