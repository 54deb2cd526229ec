"""dabo report"""

from pathlib import Path
from typing import Annotated, Any

import typer


def _filter(text: str) -> Any:
    return typer.Option(metavar="A,B", help=text, show_default=False)


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")]
Algorithms = Annotated[list[str] | None, _filter("Only these: labels, a grid's name, or globs.")]
Instances = Annotated[
    list[str] | None, _filter("Only these: names, suites, sizes, ranges or globs.")
]
Objectives = Annotated[list[str] | None, _filter("Only these objectives.")]
Budgets = Annotated[list[str] | None, _filter('Only these, such as 0.03 or "2 s".')]
Earlier = Annotated[
    bool,
    typer.Option(
        "--earlier", help="Take in earlier code of algorithms and earlier data of instances."
    ),
]


def command(
    folder: Folder,
    algorithms: Algorithms = None,
    instances: Instances = None,
    objectives: Objectives = None,
    budgets: Budgets = None,
    earlier: Earlier = False,
) -> None:
    """Write a sweep's report, finished or not, and print the path of its page.

    The page works offline, and says what it leaves out. Beside it are the figures as PDF and PNG,
    and the tables as CSV and LaTeX.
    """
    from dabo_dist.analysis import Filters
    from dabo_dist.report import write_report

    filters = Filters(algorithms or (), instances or (), objectives or (), budgets or (), earlier)
    print(write_report(folder, filters))
