"""Provides the file mlflow.db, with the tables that the installed MLflow expects."""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from dabo_dist.cache import versioned_folder
from dabo_dist.formats.writing import replacing
from dabo_dist.results.files import write_text
from dabo_dist.results.lock import holding
from dabo_dist.tracking.destination import DATABASE, OFFLINE_ENVIRONMENT, Destination, read_note

BUSY_TIMEOUT_S = 30
# The schemas (MLflow's Alembic revisions) with which tests/tracking has passed.
TESTED_SCHEMAS = {"f4a9b2c7d1e6"}  # MLflow 3.18


def provide_database(destination: Destination) -> bool:
    """Makes the database if need be, and says whether its schema is one that we have tested.

    A database that cannot be used is renamed, and an empty one takes its place.
    """
    path = destination.folder / DATABASE
    owner = destination.note("client")
    owner.parent.mkdir(exist_ok=True)
    with holding(destination.note("setup.lock")):
        try:
            template = empty_database()
        except OSError:  # The cache is full, or cannot be written.
            template = _migrated(destination.note("empty"))
        schema = _schema_version(template)
        tested = schema in TESTED_SCHEMAS
        # What MLflow's client has filled is tied to one place, as it cannot move artifacts. Our
        # own SQL cannot take it over either, as the two give a run different ids.
        place = "" if tested else str(destination.folder).strip()
        if path.exists():
            if _schema_version(path) == schema and read_note(owner) == place:
                return tested
            path.replace(path.with_name(f"{path.name}.{time.time_ns()}.old"))
        # SQLite would apply a journal that an earlier database left to the new one.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        write_text(owner, place)
        _copy(template, path)
    return tested


def empty_database() -> Path:
    """MLflow's migrations take seconds, so they run once, and their result is kept in the cache."""
    return _migrated(versioned_folder("mlflow", version("mlflow")) / "empty.db")


@contextmanager
def database_uri(folder: Path) -> Iterator[str]:
    """Goes through a link, as a folder's name may hold characters that a database URI cannot."""
    with TemporaryDirectory(prefix="dabo-") as scratch:
        Path(scratch, DATABASE).symlink_to(folder / DATABASE)
        yield f"sqlite:///{Path(scratch, DATABASE)}"


def _schema_version(path: Path) -> str | None:
    with closing(sqlite3.connect(path, timeout=BUSY_TIMEOUT_S)) as database:
        try:
            row = database.execute("SELECT version_num FROM alembic_version").fetchone()
        except sqlite3.DatabaseError as error:
            unusable = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
            if error.sqlite_errorcode in unusable:
                return None
            raise
    return str(row[0]) if row else None


def _migrated(path: Path) -> Path:
    if path.is_file() and _schema_version(path):
        return path
    os.environ.update(OFFLINE_ENVIRONMENT)
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    with TemporaryDirectory(prefix="dabo-") as scratch:
        draft = Path(scratch, DATABASE)
        store = SqlAlchemyStore(f"sqlite:///{draft}", scratch)  # type: ignore[no-untyped-call]
        store.engine.dispose()
        _copy(draft, path)
    return path


def _copy(source: Path, target: Path) -> None:
    draft = target.with_name(f".{target.name}.{uuid4().hex}")
    with source.open("rb") as original, replacing(target, draft) as copy:
        shutil.copyfileobj(original, copy)
