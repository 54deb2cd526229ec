"""dabo merge"""

from typing import Annotated

import typer

from dabo_dist.wording import command_line, counted


def command(
    folders: Annotated[list[str], typer.Argument(metavar="DIR...", help="The folders to join.")],
    out: Annotated[
        str, typer.Option(metavar="DIR", help="A new folder, or a sweep's folder to add to.")
    ],
) -> None:
    """Join the folders of sweeps that ran apart, keeping each run once."""
    from dabo_dist.experiment.merge import merge

    merged = merge(folders, out)
    print(f"{out} holds {counted(merged.runs, 'run')}.")
    if merged.repeated:
        print(
            f"{counted(merged.repeated, 'run')} came from more than one folder, "
            f"{merged.differing:,} with differing values. The first folder's result was kept."
        )
    if merged.disputed:
        print(
            f"The folders disagree on {counted(merged.disputed, 'best-known value')}. "
            "The first folder's were kept."
        )
    quoted = command_line(out)
    print(f"Next: `dabo report {quoted}` for the report, `dabo sync {quoted}` for MLflow.")
