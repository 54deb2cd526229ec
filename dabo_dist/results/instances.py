"""The instances that a folder keeps, so that it stands alone.

Each is a row of one table. Setups come in millions, so they stay out of it: each set of them has a
file of its own, which is written once and read only when its instance is asked for. The row of
a benchmark with setups has no numbers at all, only the name to generate it by.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem import Flow, Instance
from dabo_dist.results import layout
from dabo_dist.results.deferred import DeferredInstance, ListedInstance
from dabo_dist.results.files import DamagedFileError, read_table, replacing, write_table
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.tables import read_upgraded, write_if_changed

_SCHEMA = pl.Schema(
    {
        "digest": pl.String(),
        "name": pl.String(),
        "jobs": pl.Int32(),
        "machines": pl.Int32(),
        "scale": pl.Int64(),
        "ticks": pl.List(pl.Int64),
        "job_names": pl.List(pl.String),
        "machine_names": pl.List(pl.String),
        "flow": pl.String(),
        "release": pl.List(pl.Int64),
        "due": pl.List(pl.Int64),
        "weights": pl.List(pl.Int64),
        "weight_scale": pl.Int64(),
        "setups": pl.String(),
        "benchmark": pl.String(),
        "closed": pl.List(pl.List(pl.List(pl.Int64))),
        "parallel": pl.List(pl.Int32),
        "lines": pl.Int32(),
        "first": pl.List(pl.Int32),
    }
)
_SETUPS_SCHEMA = pl.Schema({"ticks": pl.Int64()})
_FOR_EACH_JOB = ("release", "due", "weights")
_AS_STORED = ("job_names", "machine_names", "flow", "weight_scale", "closed", "parallel", "lines")


class StoredInstances(Mapping[str, Instance]):
    """By problem digest, the most recently used last. Each look-up builds its instance anew."""

    def __init__(self, folder: Path | None) -> None:
        """None stands for a folder that holds nothing yet."""
        self._folder = folder or Path()
        self.table = pl.DataFrame(schema=_SCHEMA)
        if folder is not None:
            self.table = read_upgraded(folder / layout.INSTANCES, _SCHEMA)
        self.digests: dict[str, str] = dict(self.table.select("name", "digest").rows())
        """By name. Of two instances with one name, the later is meant."""
        self._rows = {digest: index for index, digest in enumerate(self.table["digest"])}

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __contains__(self, digest: object) -> bool:
        return digest in self._rows

    def __getitem__(self, digest: str) -> Instance:
        row = self.table.row(self._rows[digest], named=True)
        path = self._folder / layout.INSTANCES
        try:
            instance = self._build(row)
        except InputError:
            raise
        except (ValueError, TypeError) as error:
            raise DamagedFileError(path, error) from None
        if instance.problem_digest != digest:
            raise DamagedFileError(path, f"the numbers of {row['name']} do not match their digest")
        return instance

    def listed(self, name: str) -> ListedInstance:
        digest = self.digests[name]
        return _deferred(self.table.row(self._rows[digest], named=True)) or self[digest]

    def digest_of_benchmark(self, benchmark: str, flow: Flow) -> str | None:
        rows = self.table.select("benchmark", "flow", "digest")
        return next(iter(rows.filter(benchmark=benchmark, flow=flow.value)["digest"]), None)

    def _build(self, row: dict[str, Any]) -> Instance:
        if deferred := _deferred(row):
            return deferred.load()
        jobs = row["jobs"]
        return Instance.from_ticks(
            np.reshape(row["ticks"], (jobs, row["machines"])),
            row["scale"],
            row["name"],
            setups=self._setups(row["setups"], jobs) if row["setups"] else None,
            first=[job - 1 for job in row["first"] or ()],
            **{key: row[key] for key in (*_AS_STORED, *_FOR_EACH_JOB)},
        )

    def _setups(self, key: str, jobs: int) -> NDArray[Any]:
        path = _setups_path(self._folder, key)
        if not path.is_file():
            raise DamagedFileError(path, "it is missing")
        tables = read_table(path, _SETUPS_SCHEMA)["ticks"].to_numpy().reshape(-1, jobs, jobs)
        return tables[0] if len(tables) == 1 else tables


def _deferred(row: dict[str, Any]) -> DeferredInstance | None:
    if named := DeferredInstance.named(row["benchmark"] or ""):
        flow = Flow.parse(row["flow"])
        return replace(named, name=row["name"], flow=flow, problem_digest=row["digest"])
    return None


def read_instances(folder: Folder) -> StoredInstances:
    return StoredInstances(existing_folder(folder))


def read_shops(folder: Folder) -> pl.DataFrame:
    """What kind of shop each instance is, found without loading any."""
    return read_instances(folder).table.select(
        instance_digest="digest",
        flow="flow",
        setups=pl.col("setups").is_not_null() | pl.col("benchmark").is_not_null(),
        releases=(pl.col("release").list.max() > 0).fill_null(False),
        skips=(pl.col("ticks").list.drop_nulls().list.len() < pl.col("ticks").list.len()).fill_null(
            False
        ),
        closed=pl.col("closed").is_not_null(),
        parallel="parallel",
        lines="lines",
        first=pl.col("first").is_not_null(),
    )


def _setups_path(folder: Path, key: str) -> Path:
    return folder / layout.SETUPS / f"{Path(key).name}.parquet"


def _keep_setups(folder: Path, setups: NDArray[Any] | None) -> str | None:
    if setups is None or not setups.any():
        return None
    ticks = (setups[0] if (setups == setups[0]).all() else setups).ravel()
    key = hashlib.sha256(ticks.dtype.str.encode() + ticks.tobytes()).hexdigest()[:16]
    if not (path := _setups_path(folder, key)).exists():
        write_table(path, pl.DataFrame({"ticks": ticks}))
    return key


def _row(folder: Path, instance: ListedInstance) -> dict[str, Any]:
    row = {
        "digest": instance.problem_digest,
        "name": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "flow": instance.flow.value,
    }
    if isinstance(instance, DeferredInstance):
        return row | {"benchmark": instance.benchmark, "lines": 1}
    arrays = {key: getattr(instance, key) for key in _FOR_EACH_JOB}
    return row | {
        "scale": instance.scale,
        "ticks": [ticks for times in instance.rows() for ticks in times],
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        **{key: array.tolist() for key, array in arrays.items() if array is not None},
        "weight_scale": instance.weight_scale,
        "setups": _keep_setups(folder, instance.setups),
        "closed": instance.closed and [spans.tolist() for spans in instance.closed],
        "parallel": instance.parallel and list(instance.parallel),
        "lines": instance.lines,
        "first": [job + 1 for job in instance.first] or None,
    }


def _add_rows(folder: Path, rows: list[pl.DataFrame]) -> None:
    both = pl.concat([StoredInstances(folder).table, *rows], rechunk=True)
    write_if_changed(folder / layout.INSTANCES, both.filter(pl.col("digest").is_last_distinct()))


def add_instances(folder: Path, instances: Iterable[ListedInstance]) -> None:
    _add_rows(folder, [pl.from_dicts([_row(folder, each)], _SCHEMA) for each in instances])


def prefer_instances(folder: Path, digests: list[str]) -> None:
    """Makes these the ones that their names mean."""
    table = StoredInstances(folder).table
    last = table.sort(pl.col("digest").is_in(digests), maintain_order=True)
    write_if_changed(folder / layout.INSTANCES, last)


def copy_instances(source: Path, target: Path, names: Mapping[str, str]) -> None:
    """`names` gives some of them, by digest, another name."""
    table = StoredInstances(source).table
    for key in table["setups"].drop_nulls().unique():
        if not (path := _setups_path(target, key)).exists():
            with replacing(path) as file:
                file.write(_setups_path(source, key).read_bytes())
    renamed = [names.get(digest, name) for digest, name in table.select("digest", "name").rows()]
    _add_rows(target, [table.with_columns(name=pl.Series(renamed, dtype=pl.String))])
