"""Reads a table of any format as today's, and rewrites one only when it has changed."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from dabo_dist.results.files import read_table, write_table
from dabo_dist.results.schema import ADDED_COLUMNS


def _absent_additions(path: Path) -> set[str]:
    try:
        with path.open("rb") as file:
            return ADDED_COLUMNS.keys() - set(pq.read_schema(file).names)
    except (OSError, ValueError, pa.ArrowException):
        return set()  # read_table says what is wrong.


def read_upgraded(
    path: Path, schema: pl.Schema, columns: Sequence[str] | None = None
) -> pl.DataFrame:
    """A column that the file's format did not have yet gets the value that it then stood for."""
    absent = _absent_additions(path)
    wanted = list(columns or schema)
    held = pl.Schema({name: kind for name, kind in schema.items() if name not in absent})
    table = read_table(path, held, [name for name in wanted if name in held])
    return table.with_columns(
        pl.lit(ADDED_COLUMNS[name], schema[name]).alias(name) for name in wanted if name in absent
    ).select(wanted)


def write_if_changed(path: Path, frame: pl.DataFrame) -> None:
    if not path.exists() or not read_upgraded(path, frame.schema).equals(frame):
        write_table(path, frame)
