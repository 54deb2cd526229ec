from pathlib import Path
from typing import Annotated

import typer

from dabo_dist.report import write_report


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")],
) -> None:
    """Write a sweep's report, finished or not, and print the path of its page.

    The page works offline. Beside it are the figures as PDF and PNG, and the tables as CSV and
    LaTeX.
    """
    print(write_report(folder))
