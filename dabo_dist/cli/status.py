"""dabo status"""

from typing import Annotated

import typer


def command(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A sweep's folder.")],
) -> None:
    """Show how far a sweep has got, and why runs failed. Safe while it is running."""
    from dabo_dist.experiment.status import status_text

    print(status_text(folder))
