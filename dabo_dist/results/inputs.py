"""What a sweep was asked to do, kept so that its folder stands alone."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import polars as pl

from dabo_dist.problem import Instance
from dabo_dist.results import layout
from dabo_dist.results.files import DamagedFileError, read_table, write_table
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.schema import PLAN_SCHEMA

BestKnownValues = Mapping[tuple[str, str], float]
"""From (instance digest, objective) to a value in the user's units."""

_INSTANCE_SCHEMA = pl.Schema(
    {
        "digest": pl.String(),
        "name": pl.String(),
        "jobs": pl.Int32(),
        "machines": pl.Int32(),
        "scale": pl.Int64(),
        "ticks": pl.List(pl.Int64),
        "job_names": pl.List(pl.String),
        "machine_names": pl.List(pl.String),
    }
)
_BEST_KNOWN_SCHEMA = pl.Schema({"digest": pl.String, "objective": pl.String, "value": pl.Float64})


def read_plan(folder: Folder) -> pl.DataFrame:
    """The latest sweep's runs, done or not, and the runs that earlier sweeps stored here."""
    return read_table(existing_folder(folder) / layout.PLAN, PLAN_SCHEMA)


def read_config_text(folder: Folder) -> str:
    path = existing_folder(folder) / layout.CONFIG
    return path.read_text("utf-8-sig", errors="replace") if path.is_file() else ""


def read_custom_best_known(folder: Folder) -> dict[tuple[str, str], float]:
    table = read_table(existing_folder(folder) / layout.BEST_KNOWN, _BEST_KNOWN_SCHEMA)
    return {(digest, objective): value for digest, objective, value in table.iter_rows()}


def read_instances(folder: Folder) -> dict[str, Instance]:
    """Every stored instance by its digest, the most recently used last."""
    path = existing_folder(folder) / layout.INSTANCES
    table = read_table(path, _INSTANCE_SCHEMA)
    instances = {}
    for row, ticks in zip(table.drop("ticks").to_dicts(), table["ticks"], strict=True):
        instance = Instance.from_ticks(
            ticks.to_numpy().reshape(row["jobs"], row["machines"]),
            row["scale"],
            row["name"],
            job_names=row["job_names"],
            machine_names=row["machine_names"],
        )
        if instance.digest != row["digest"]:
            raise DamagedFileError(path, f"the times of {row['name']} do not match their digest")
        instances[instance.digest] = instance
    return instances


def _write_if_changed(path: Path, frame: pl.DataFrame, schema: pl.Schema) -> None:
    if not path.exists() or not read_table(path, schema).equals(frame):
        write_table(path, frame)


def write_plan(folder: Path, plan: pl.DataFrame) -> None:
    _write_if_changed(folder / layout.PLAN, plan.select(PLAN_SCHEMA.names()), PLAN_SCHEMA)


def write_custom_best_known(folder: Path, values: BestKnownValues) -> None:
    rows = [(digest, str(objective), value) for (digest, objective), value in values.items()]
    table = pl.DataFrame(sorted(rows), _BEST_KNOWN_SCHEMA, orient="row")
    _write_if_changed(folder / layout.BEST_KNOWN, table, _BEST_KNOWN_SCHEMA)


def add_instances(folder: Path, instances: Iterable[Instance]) -> None:
    path = folder / layout.INSTANCES
    new = list(instances)
    columns = {
        "digest": [instance.digest for instance in new],
        "name": [instance.name for instance in new],
        "jobs": [instance.jobs for instance in new],
        "machines": [instance.machines for instance in new],
        "scale": [instance.scale for instance in new],
        "ticks": [pl.Series(np.ravel(instance.times)) for instance in new],
        "job_names": [list(instance.job_names) for instance in new],
        "machine_names": [list(instance.machine_names) for instance in new],
    }
    both = pl.concat([read_table(path, _INSTANCE_SCHEMA), pl.DataFrame(columns, _INSTANCE_SCHEMA)])
    latest = both.filter(pl.col("digest").is_last_distinct())
    _write_if_changed(path, latest, _INSTANCE_SCHEMA)
