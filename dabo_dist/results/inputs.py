"""What a sweep was asked to do, kept so that its folder stands alone."""

import tomllib
from collections.abc import Mapping
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq

from dabo_dist.results import layout
from dabo_dist.results.files import FORMAT_KEY, read_table
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.schema import DESIGN_SCHEMA, PUBLISHED_SCHEMA
from dabo_dist.results.tables import read_upgraded, write_if_changed

BestKnownValues = Mapping[tuple[str, str], float]
"""From (instance digest, objective) to a value in the user's units."""

_BEST_KNOWN_SCHEMA = pl.Schema({"digest": pl.String, "objective": pl.String, "value": pl.Float64})


def read_design(folder: Folder) -> pl.DataFrame:
    """The latest sweep's runs, done or not, and then those stored before, the last asked first."""
    path = existing_folder(folder) / layout.DESIGN
    design = read_upgraded(path, DESIGN_SCHEMA)
    if design.height and int((pq.read_schema(path).metadata or {}).get(FORMAT_KEY, 1)) < 3:
        return _newest_first(design, read_config_text(folder))
    return design


def _newest_first(design: pl.DataFrame, config_text: str) -> pl.DataFrame:
    """Formats 1 and 2 list the runs that are not the latest sweep's from the oldest on."""
    try:
        config = tomllib.loads(config_text)
        names = {"algorithm": [each["label"] for each in config["algorithms"]]}
        names["instance"] = [str(each) for each in config["instances"]]
    except (ValueError, LookupError, TypeError):
        return design  # It was edited by hand.
    latest = pl.all_horizontal(
        pl.col(key).is_in(listed) & (pl.col(f"{key}_digest") == pl.first(f"{key}_digest").over(key))
        for key, listed in names.items()
    )
    return pl.concat([design.filter(latest), design.filter(~latest).reverse()])


def read_config_text(folder: Folder) -> str:
    path = existing_folder(folder) / layout.CONFIG
    return path.read_text("utf-8-sig", errors="replace") if path.is_file() else ""


def read_custom_best_known(folder: Folder) -> dict[tuple[str, str], float]:
    table = read_table(existing_folder(folder) / layout.BEST_KNOWN, _BEST_KNOWN_SCHEMA)
    return {(digest, objective): value for digest, objective, value in table.iter_rows()}


def read_published(folder: Folder) -> pl.DataFrame:
    """Other people's figures, a row for each instance, objective and algorithm."""
    return read_table(existing_folder(folder) / layout.PUBLISHED, PUBLISHED_SCHEMA)


def write_design(folder: Path, design: pl.DataFrame) -> None:
    write_if_changed(folder / layout.DESIGN, design.select(DESIGN_SCHEMA.names()))


def write_custom_best_known(folder: Path, values: BestKnownValues) -> None:
    rows = [(digest, str(objective), value) for (digest, objective), value in values.items()]
    table = pl.DataFrame(sorted(rows), _BEST_KNOWN_SCHEMA, orient="row")
    write_if_changed(folder / layout.BEST_KNOWN, table)


def write_published(folder: Path, published: pl.DataFrame) -> None:
    """Of two rows for one instance, objective and algorithm, the first is kept."""
    path = folder / layout.PUBLISHED
    if published.height or path.exists():
        key = ["instance_digest", "objective", "algorithm"]
        table = published.select(PUBLISHED_SCHEMA.names()).cast(PUBLISHED_SCHEMA)
        write_if_changed(path, table.unique(key, keep="first", maintain_order=True))
