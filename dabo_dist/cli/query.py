from enum import StrEnum
from typing import Annotated

import typer

from dabo_dist.cli.report import Earlier, Folder


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def command(
    folder: Folder,
    sql: Annotated[str, typer.Argument(metavar="SQL", help="A SELECT statement, in quotes.")],
    output: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.TABLE,
    earlier: Earlier = False,
) -> None:
    """Query a sweep's results with SQL.

    The tables are `runs`, `deviations` (brd, ard and wrd for each instance), `groups` (barpd and
    aarpd for each size), `effects` (of parameters), `published`, `best_sequences` and `points`
    (of fronts). "DESCRIBE runs" lists a table's columns.
    """
    from dabo_dist.analysis import Filters, load_study
    from dabo_dist.analysis.query import run_query
    from dabo_dist.report.frames import print_frame

    print_frame(run_query(load_study(folder, Filters(earlier=earlier)), sql), output.value)
