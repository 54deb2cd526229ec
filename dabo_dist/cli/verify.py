"""dabo verify"""

import sys
from typing import Annotated

import typer

from dabo_dist.wording import counted, one_line

_SHOWN_OF_A_KIND = 10


def command(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A sweep's folder.")],
) -> None:
    """Re-score every stored answer, compare the rows with the plan, and name unfair runs."""
    from dabo_dist.results import DamagedFileError
    from dabo_dist.results.audit import audit

    try:
        found = audit(folder)
    except DamagedFileError as error:
        print(f"dabo: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    print(f"Re-scored {counted(found.rescored, 'sequence')}; {found.planned:,} planned.")
    if found.retired:
        print(f"{found.retired:,} more retired, which may have failed or be missing.")
    if found.broken_journal_lines:
        print(f"Ignored {counted(found.broken_journal_lines, 'broken line')} of the journal.")
    for kind, lines in found.faults.items():
        print(f"{counted(len(lines), 'run')} {kind}:")
        for line in lines[:_SHOWN_OF_A_KIND]:
            print(f"  {one_line(line)}")
        if len(lines) > _SHOWN_OF_A_KIND:
            print(f"  and {len(lines) - _SHOWN_OF_A_KIND:,} more")
    for warning in found.warnings:
        print(f"Warning: {one_line(warning)}")
    if found.faults:
        raise typer.Exit(1)
    print("OK: every planned run is there once, with the value that its sequence has.")
