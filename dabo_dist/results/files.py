"""Writes and reads the files of a sweep's folder. Reading one that is damaged is an error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from dabo_dist.errors import InputError
from dabo_dist.formats import writing
from dabo_dist.results.lock import check_still_held
from dabo_dist.results.schema import FORMAT_VERSION

FORMAT_KEY = b"dabo_format_version"


class DamagedFileError(InputError):
    def __init__(self, path: Path, cause: object) -> None:
        reason = " ".join(str(cause).split())[:160]
        super().__init__(
            f"{path} is damaged ({reason}). It was left as it is. Restore it from a copy, "
            "or move it away and run the sweep again to redo what it held."
        )


def check_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this dabo-dist reads up to format "
            f"{FORMAT_VERSION}. Upgrade dabo-dist to open it."
        )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """The caller holds the folder's lock, so one name for the draft will do, and a draft that a
    killed writer left is overwritten by the next."""
    check_still_held(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with writing.replacing(path, draft=path.with_name(f".{path.name}.tmp")) as file:
        yield file
        check_still_held(path)


def write_text(path: Path, text: str) -> None:
    content = text.encode()
    if not path.is_file() or path.read_bytes() != content:
        with replacing(path) as file:
            file.write(content)


def write_table(path: Path, frame: pl.DataFrame) -> None:
    table = frame.to_arrow().replace_schema_metadata({FORMAT_KEY: str(FORMAT_VERSION)})
    with replacing(path) as file:
        pq.write_table(
            table, file, compression="zstd", write_page_checksum=True, row_group_size=10_000
        )


def read_table(path: Path, schema: pl.Schema, columns: Sequence[str] | None = None) -> pl.DataFrame:
    """The file's rows, or none if there is no file. Page checksums expose altered bytes."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return pl.DataFrame(schema=schema).select(columns or schema.names())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        # Other tools drop the metadata when they rewrite a file; its columns still identify it.
        check_format(path, int((file.metadata.metadata or {}).get(FORMAT_KEY, 1)))
        if lacking := [name for name in schema if name not in file.schema_arrow.names]:
            raise DamagedFileError(path, f"it has no column {lacking[0]}")
        table = file.read(columns)
        if table.num_rows != file.metadata.num_rows:
            raise DamagedFileError(path, "it has lost rows")
        return pl.DataFrame(table).cast({name: schema[name] for name in columns or schema})
    except InputError:
        raise
    except (OSError, ValueError, pa.ArrowException, pl.exceptions.PolarsError) as error:
        raise DamagedFileError(path, error) from None
