"""dabo sweep"""

import shlex
import sys
from typing import Annotated, Any

import typer

from dabo_dist.experiment import SweepResult, sweep
from dabo_dist.experiment.errors import SweepError
from dabo_dist.wording import counted


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Out = Annotated[str | None, _option("DIR", "The folder to write. Default: results/NAME.")]
Address = Annotated[
    str | None, _option("RAY", "A cluster: auto or HOST:PORT on a node, else ray://HOST:10001.")
]
Workers = Annotated[
    int | None,
    _option("N", "Runs at once. Default: one a core, and under a time limit one a physical core."),
]
TrackingUri = Annotated[
    str | None, _option("URI", "An MLflow server. Default: mlflow.db in the folder.")
]
NoMlflow = Annotated[bool, typer.Option("--no-mlflow", help="Do not log to MLflow.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Print the runs and their time, and stop.")]


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[PRESET | FILE.toml | DIR]",
            help="A preset such as quick, paper, taillard or vrf; a config; or a sweep's folder, "
            "to resume it.",
            show_default=False,
        ),
    ] = None,
    out: Out = None,
    instances: Annotated[
        list[str] | None, _option("A,B", "Names, suites, ranges, globs, files and folders.")
    ] = None,
    algorithms: Annotated[
        list[str] | None, _option("A,B", "Names, a config's labels, or .py files.")
    ] = None,
    param: Annotated[
        list[str] | None,
        _option("ALGORITHM.KEY=A,B", "Set a parameter. Several values make a grid. Repeatable."),
    ] = None,
    objectives: Annotated[
        list[str] | None,
        _option(
            "A,B",
            "makespan, flowtime, tardiness, weighted_flowtime, weighted_tardiness; or a pair such "
            "as makespan+flowtime, for its front.",
        ),
    ] = None,
    then: Annotated[str | None, _option("OBJECTIVE", "Break ties by this objective.")] = None,
    flow: Annotated[
        str | None, _option("KIND", "free, blocking or no-wait, for every instance.")
    ] = None,
    shifts: Annotated[
        list[str] | None, _option("HOURS", 'Working hours, as "Mon-Fri 06:00-14:00". Repeatable.')
    ] = None,
    closed: Annotated[
        list[str] | None, _option("WHEN", "A holiday or a breakdown. Repeatable.")
    ] = None,
    parallel: Annotated[
        str | None, _option("N | STEP=N,..", "Identical machines at each step, or at some.")
    ] = None,
    lines: Annotated[int | None, _option("N", "Identical copies of the whole shop.")] = None,
    first: Annotated[str | None, _option("A,B", "The jobs that lead every order.")] = None,
    where: Annotated[
        list[str] | None, _option("COLUMN=A,B", "Only a sheet's rows that match. Repeatable.")
    ] = None,
    reading: Annotated[
        str | None, _option("FILE.toml", "Read sheets as `dabo solve --save-reading` saved it.")
    ] = None,
    seeds: Annotated[
        str | None, _option("COUNT | A-B", "The seeds 1 to COUNT, or a range such as 6-10.")
    ] = None,
    time_factor: Annotated[list[str] | None, _option("F,G", "F*n*m CPU seconds a run.")] = None,
    time_limit: Annotated[list[str] | None, _option("S,T", "CPU seconds a run.")] = None,
    iterations: Annotated[
        list[str] | None, _option("N,M", "Iterations a run: the same results on any machine.")
    ] = None,
    best_known: Annotated[
        list[str] | None, _option("FILE.csv", "Reference values: instance, objective, value.")
    ] = None,
    published: Annotated[
        list[str] | None,
        _option("FILE.csv", "A paper's values to show: instance, objective, algorithm, value."),
    ] = None,
    complete: Annotated[
        list[str] | None,
        _option("A,B", "With a folder: run these algorithms wherever its others have results."),
    ] = None,
    address: Address = None,
    workers: Workers = None,
    tracking_uri: TrackingUri = None,
    no_mlflow: NoMlflow = False,
    hang_timeout: Annotated[
        float | None, _option("SECONDS", "Give up on a run this long overdue or without progress.")
    ] = None,
    skip_missing: Annotated[
        bool, typer.Option("--skip-missing", help="Leave out benchmarks that cannot be found.")
    ] = False,
    allow_failures: Annotated[
        bool, typer.Option("--allow-failures", help="Exit with 0 even if some runs failed.")
    ] = False,
    dry_run: DryRun = False,
) -> None:
    """Run every combination of instances, algorithms, objectives and seeds that is not yet done."""
    try:
        result = sweep(
            source,
            out=out,
            instances=_split(instances),
            algorithms=_split(algorithms),
            objectives=_split(objectives),
            param=param or None,
            then=then,
            flow=flow,
            shifts=shifts or None,
            closed=closed or None,
            parallel=parallel,
            lines=lines,
            first=first,
            where=where or None,
            reading=reading,
            complete=complete or (),
            seeds=seeds,
            time_factor=_amounts(time_factor),
            time_limit=_amounts(time_limit),
            iterations=_amounts(iterations),
            best_known=_split(best_known),
            published=_split(published),
            hang_timeout=hang_timeout,
            address=address,
            workers=workers,
            tracking_uri=tracking_uri,
            mlflow=False if no_mlflow else None,
            skip_missing=skip_missing or None,
            dry_run=dry_run or None,
        )
    except SweepError as error:
        print(f"dabo: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    if result.dry_run:
        print(result.describe_plan())
        return
    _print_ending(result, in_own_store=tracking_uri is None)
    if result.failed and not allow_failures:
        raise typer.Exit(1)


def _split(flags: list[str] | None) -> list[str] | None:
    from dabo_dist.experiment.design.config import split_commas

    return [item for flag in flags for item in split_commas(flag)] if flags else None


def _amounts(flags: list[str] | None) -> Any:
    """They stay text, for the config to check like a file's."""
    return [item for flag in flags for item in flag.split(",")] if flags else None


def _print_ending(result: SweepResult, in_own_store: bool) -> None:
    from dabo_dist.report.terminal import print_summary

    print_summary(result.folder)
    folder = shlex.quote(str(result.folder))
    steps = {
        "Runs": result.folder / "runs.parquet",
        "Report": result.report,
        "Dashboard": f"dabo ui {folder}" if result.tracked and in_own_store else None,
        "Query": f'dabo query {folder} "SELECT * FROM deviations"',
    }
    for title, step in steps.items():
        if step:
            print(f"{title + ':':<11}{step}")
    if result.failed:
        print(
            f"dabo: {counted(result.failed, 'run')} of {result.planned:,} failed. "
            f"`dabo status {folder}` gives the causes, and the same command tries them again.",
            file=sys.stderr,
        )
