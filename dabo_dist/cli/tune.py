"""dabo tune"""

import sys
from typing import Annotated

import typer

from dabo_dist.cli.sweep import Address, DryRun, NoMlflow, Out, TrackingUri, Workers
from dabo_dist.experiment.errors import SweepError


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE.toml", help="The algorithm, and the values to try.")
    ],
    out: Out = None,
    address: Address = None,
    workers: Workers = None,
    tracking_uri: TrackingUri = None,
    no_mlflow: NoMlflow = False,
    dry_run: DryRun = False,
) -> None:
    """Look for better parameters, and test the best against the defaults on unseen instances."""
    from dabo_dist.experiment.tuning.tune import Tuning

    flags = {"out": out, "address": address, "workers": workers, "tracking_uri": tracking_uri}
    switches = {"mlflow": False if no_mlflow else None, "dry_run": dry_run or None}
    tuning = Tuning(file, flags | switches)
    if tuning.config.dry_run:
        print(tuning.describe_plan())
        return
    try:
        tuned = tuning.run()
    except SweepError as error:
        print(f"dabo: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    print(tuned.text)
    if tuned.test.report:
        print(f"\nReport of the test: {tuned.test.report}")
    if tuned.test.failed:
        raise typer.Exit(1)
