"""dabo sync"""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")],
    tracking_uri: Annotated[
        str | None,
        typer.Option(metavar="URI", help="An MLflow server. Default: where the sweep last logged."),
    ] = None,
) -> None:
    """Log the runs that MLflow lacks. Safe to stop and repeat."""
    from rich.console import Console
    from rich.progress import Progress

    from dabo_dist.results import existing_folder
    from dabo_dist.tracking.catch_up import Tally, complete
    from dabo_dist.tracking.destination import REPORT_PAGE, Destination, TrackingError, check_system

    check_system()
    folder = existing_folder(folder)
    if tracking_uri is None:
        destination = Destination.last_used(folder)
    else:
        destination = Destination.of(folder, tracking_uri)
    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Logging", total=None)
    tally = Tally(
        destination,
        on_progress=lambda now: bar.update(task, completed=now.logged, total=now.missing),
    )
    try:
        with bar:
            complete(tally)
    except TrackingError as error:
        print(
            f"dabo: cannot log to {destination}: {error}. Run this again to go on.", file=sys.stderr
        )
        raise typer.Exit(1) from None
    print(f"MLflow at {destination} has all {tally.runs:,} runs; {tally.logged:,} logged now.")
    print(f"Experiment: {tally.experiment}")
    if tally.warning:
        print(tally.warning, file=sys.stderr)
    if not (folder / REPORT_PAGE).exists():
        quoted = shlex.quote(str(folder))
        print(f"To attach a report, run `dabo report {quoted}` and sync again.", file=sys.stderr)
