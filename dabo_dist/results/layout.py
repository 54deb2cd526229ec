"""Where things lie in a sweep's folder."""

import os
from pathlib import Path

from dabo_dist.errors import InputError

RUNS = "runs.parquet"
JOURNAL = "journal"
CONFIG = "sweep.toml"
DESIGN = "inputs/plan.parquet"
INSTANCES = "inputs/instances.parquet"
SETUPS = "inputs/setups"
PUBLISHED = "inputs/published.parquet"
BEST_KNOWN = "inputs/best_known.parquet"
RETIRED = "inputs/retired.parquet"
PLUGINS = "inputs/algorithms"
REPORT_PAGE = "report/index.html"
REPORT_FILTERS = "report/tables/filters.txt"
LOCK = ".lock"

Folder = str | os.PathLike[str]


def holds_sweep(folder: Path) -> bool:
    return any(os.path.exists(folder / name) for name in (RUNS, DESIGN))


def existing_folder(folder: Folder) -> Path:
    path = Path(os.path.expanduser(folder))
    if path.name == RUNS and os.path.isfile(path):
        return path.parent
    if not os.path.isdir(path):
        raise InputError(f"{path} is not a folder: give the one that a sweep wrote (its --out)")
    if not holds_sweep(path):
        raise InputError(f"{path} holds no sweep: it has no {RUNS}")
    return path
