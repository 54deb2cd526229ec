"""`sweep(...)`, the Python form of `dabo sweep`."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from dabo_dist.experiment.summary import SweepResult

if TYPE_CHECKING:
    from dabo_dist.problem import Instance

PathLike = str | os.PathLike[str]
InstanceEntry: TypeAlias = "PathLike | Mapping[str, Any] | Instance"
AlgorithmEntry = PathLike | Mapping[str, Any] | Callable[..., Any]


def sweep(
    source: PathLike | None = None,
    *,
    out: PathLike | None = None,
    instances: "InstanceEntry | Sequence[InstanceEntry] | None" = None,
    algorithms: AlgorithmEntry | Sequence[AlgorithmEntry] | None = None,
    param: str | Sequence[str] | None = None,
    objectives: str | Sequence[str] | None = None,
    then: str | None = None,
    flow: str | None = None,
    shifts: str | Sequence[str] | None = None,
    closed: str | Sequence[str] | None = None,
    parallel: str | int | Sequence[int | None] | None = None,
    lines: int | None = None,
    first: str | Sequence[str | int] | None = None,
    where: str | Sequence[str] | None = None,
    reading: PathLike | None = None,
    seeds: int | str | Sequence[int | str] | None = None,
    time_factor: float | Sequence[float] | None = None,
    time_limit: float | Sequence[float] | None = None,
    iterations: int | Sequence[int] | None = None,
    best_known: Mapping[str, Mapping[str, float]] | PathLike | Sequence[PathLike] | None = None,
    published: PathLike | Sequence[PathLike] | None = None,
    hang_timeout: float | None = None,
    address: str | None = None,
    workers: int | None = None,
    tracking_uri: str | None = None,
    mlflow: bool | None = None,
    skip_missing: bool | None = None,
    dry_run: bool | None = None,
    complete: str | Sequence[str] = (),
) -> SweepResult:
    """Runs whatever the folder `out` lacks of a study, as `dabo sweep` does.

    `source` is a preset's name, a TOML file or a sweep's folder. The other arguments are a config's
    keys, and override it. An instance may also be an `Instance`, and an algorithm a function.
    With a folder, `complete` runs the algorithms that it names wherever the others have results.

    Bad input raises InputError before any work starts. Runs that fail are stored with their cause,
    and counted in the result's `failed`.
    """
    flags = {key: value for key, value in locals().items() if key not in ("source", "complete")}

    from dabo_dist.experiment.design.source import read_request
    from dabo_dist.experiment.driver import run_sweep

    return run_sweep(
        read_request(source, flags), [complete] if isinstance(complete, str) else complete
    )
