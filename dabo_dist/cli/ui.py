"""dabo ui"""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")],
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Default: 5000, or any free port if that is taken."),
    ] = None,
) -> None:
    """Serve a sweep's MLflow dashboard on this machine."""
    from dabo_dist.results import existing_folder
    from dabo_dist.tracking import TrackingError, sync
    from dabo_dist.tracking.dashboard import choose_port, serving
    from dabo_dist.tracking.destination import LeftAloneError, check_system
    from dabo_dist.tracking.entries import RUNS, SUMMARIES

    check_system()
    folder = existing_folder(folder)
    port = choose_port(port)
    # The server is a process of its own, which must not outlive a `kill` or a closed terminal.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: sys.exit(128 + number))
    print("Starting MLflow...", file=sys.stderr)
    try:
        try:
            sync(folder)
        except LeftAloneError as error:
            print(f"The dashboard may be incomplete: {error}.", file=sys.stderr)
        with serving(folder, port) as dashboard:
            print(f"Runs:       {dashboard.link(RUNS)}")
            print(f"Algorithms: {dashboard.link(SUMMARIES)}", flush=True)
            print("Ctrl-C stops it.", file=sys.stderr)
            signal.siginterrupt(signal.SIGINT, True)  # Polars' handler would resume the wait.
            dashboard.process.wait()
            raise dashboard.failure()
    except TrackingError as error:
        print(f"dabo: cannot serve {folder}: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
