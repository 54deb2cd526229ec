"""The runs that a user has taken out of a study. Their rows stay where they are."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from dabo_dist.results import layout
from dabo_dist.results.files import read_table
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.tables import write_if_changed

_SCHEMA = pl.Schema({"run_id": pl.String})


def read_retired(folder: Folder) -> set[str]:
    """Their ids."""
    return set(read_table(existing_folder(folder) / layout.RETIRED, _SCHEMA)["run_id"])


def write_retired(folder: Path, run_ids: Iterable[str]) -> None:
    path, table = folder / layout.RETIRED, pl.DataFrame({"run_id": sorted(run_ids)}, _SCHEMA)
    if table.height or path.exists():
        write_if_changed(path, table)
