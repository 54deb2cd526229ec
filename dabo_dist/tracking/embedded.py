"""The folder's own mlflow.db.

MLflow creates the tables, but its client has no bulk path: it spends three transactions and tens
of milliseconds on a run. Rows are therefore inserted here, a batch in one transaction, so a run is
whole or absent, and a sweep never has to import MLflow.
"""

import hashlib
import os
import shutil
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

from dabo_dist.cache import cache_folder
from dabo_dist.results.files import replacing
from dabo_dist.tracking.destination import DATABASE, OFFLINE_ENVIRONMENT, Destination
from dabo_dist.tracking.entries import KEY_TAG, REVISION_TAG, RUNS, SUMMARIES, Entry, Experiment

ARTIFACTS = "mlartifacts"
_ROLE_TAG = "dabo.experiment"
_BUSY_TIMEOUT_S = 30


class EmbeddedStore:
    """Several processes may write at once: a run's uuid follows from its key."""

    def __init__(self, destination: Destination) -> None:
        self._folder = destination.folder
        self._root = self._folder.as_uri()
        with FileLock(destination.note("lock")):
            _provide_database(self._folder / DATABASE)
            name = destination.experiment_name()
        self._database = sqlite3.connect(self._folder / DATABASE, timeout=_BUSY_TIMEOUT_S)
        with self._transaction():
            self.ids = {each: self._open_experiment(each, name) for each in (RUNS, SUMMARIES)}

    def revisions(self, experiment: Experiment) -> dict[str, str | None]:
        rows = self._database.execute(
            """SELECT k.value, r.value FROM runs
            JOIN tags k ON k.run_uuid = runs.run_uuid AND k.key = ?
            JOIN tags r ON r.run_uuid = runs.run_uuid AND r.key = ?
            WHERE experiment_id = ? AND lifecycle_stage = 'active'""",
            (KEY_TAG, REVISION_TAG, self.ids[experiment]),
        )
        return dict(rows)

    def write(self, experiment: Experiment, entries: Sequence[Entry]) -> Iterator[int]:
        with self._transaction():
            for entry in entries:
                self._write(self.ids[experiment], entry)
        yield len(entries)

    def remove(self, experiment: Experiment, key: str) -> None:
        with self._transaction():
            self._database.execute(
                "UPDATE runs SET lifecycle_stage = 'deleted', deleted_time = ? WHERE run_uuid = ?",
                (round(1000 * time.time()), _uuid(key)),
            )

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield

    def _open_experiment(self, experiment: Experiment, name: str) -> int:
        """Finds it by a tag, so that it may be renamed, and points its artifacts at this folder."""
        execute = self._database.execute
        role = f"runs{experiment.suffix}"
        location = f"{self._root}/{ARTIFACTS}"
        found = execute(
            """SELECT experiment_id, artifact_location FROM experiments
            JOIN experiment_tags USING (experiment_id) WHERE key = ? AND value = ?""",
            (_ROLE_TAG, role),
        ).fetchone()
        if not found:
            now_ms = round(1000 * time.time())
            identifier = execute(
                "INSERT INTO experiments (name, creation_time, last_update_time) VALUES (?, ?, ?)",
                (name + experiment.suffix, now_ms, now_ms),
            ).lastrowid
            self._database.executemany(
                "INSERT INTO experiment_tags (key, value, experiment_id) VALUES (?, ?, ?)",
                [(*tag, identifier) for tag in {**experiment.tags, _ROLE_TAG: role}.items()],
            )
            found = identifier, location
        if found[1] != location:
            execute(
                """UPDATE runs SET artifact_uri = :new || substr(artifact_uri, length(:old) + 1)
                WHERE experiment_id = :id AND substr(artifact_uri, 1, length(:old)) = :old""",
                {"new": f"{self._root}/", "old": found[1].removesuffix(ARTIFACTS), "id": found[0]},
            )
        execute(
            """UPDATE experiments SET artifact_location = ?, lifecycle_stage = 'active'
            WHERE experiment_id = ? OR name = 'Default'""",
            (location, found[0]),
        )
        return int(found[0])

    def _write(self, experiment_id: int, entry: Entry) -> None:
        execute, insert = self._database.execute, self._database.executemany
        uuid = _uuid(entry.key)
        # Summaries show the report where it lies: no copies, and never out of date.
        artifacts = entry.page.parent.name if entry.page else f"{ARTIFACTS}/{uuid}/artifacts"
        execute(
            """INSERT OR REPLACE INTO runs (run_uuid, experiment_id, name, status, start_time,
            end_time, artifact_uri, lifecycle_stage, source_type, source_name, source_version,
            entry_point_name, user_id)
            VALUES (?, ?, ?, ?, ?, ?, ?, 'active', 'UNKNOWN', '', '', '', 'dabo')""",
            (
                *(uuid, experiment_id, entry.name, entry.status, entry.start_ms, entry.end_ms),
                f"{self._root}/{artifacts}",
            ),
        )
        for table in ("params", "metrics", "latest_metrics"):
            execute(f"DELETE FROM {table} WHERE run_uuid = ?", (uuid,))
        # Other tags stay, as they may be a user's notes.
        execute("DELETE FROM tags WHERE run_uuid = ? AND key = 'error'", (uuid,))
        for table, pairs in (("params", entry.params), ("tags", entry.tags)):
            insert(
                f"INSERT OR REPLACE INTO {table} (key, value, run_uuid) VALUES (?, ?, ?)",
                [(*pair, uuid) for pair in pairs.items()],
            )
        latest = {point.key: point for point in entry.points}.values()
        for table, points in (("metrics", entry.points), ("latest_metrics", latest)):
            insert(
                f"""INSERT INTO {table} (key, value, timestamp, step, run_uuid, is_nan)
                VALUES (?, ?, ?, ?, ?, 0)""",
                [(*point, uuid) for point in points],
            )


def _uuid(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _provide_database(path: Path) -> None:
    """Leaves at `path` a database that the installed MLflow opens. One it cannot is set aside."""
    template = empty_database()
    if path.exists():
        if _schema_version(path) == _schema_version(template):
            return
        path.replace(path.with_name(f"{path.name}.{time.time_ns()}.old"))
    # SQLite would apply a journal that an earlier database left to the new one.
    path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
    with template.open("rb") as source, replacing(path) as copy:
        shutil.copyfileobj(source, copy)


def _schema_version(path: Path) -> str | None:
    with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as database:
        try:
            row = database.execute("SELECT version_num FROM alembic_version").fetchone()
        except sqlite3.DatabaseError as error:
            unusable = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
            if error.sqlite_errorcode in unusable:
                return None
            raise
    return str(row[0]) if row else None


def empty_database() -> Path:
    """An empty database. MLflow's migrations take seconds, so they run once on a machine."""
    path = cache_folder() / "mlflow" / f"empty-{version('mlflow')}.db"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists() or not _schema_version(path):
            _migrate(path)
    return path


def _migrate(path: Path) -> None:
    os.environ.update(OFFLINE_ENVIRONMENT)
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    # A cache folder's name may hold characters that a database URI cannot.
    with TemporaryDirectory(prefix="dabo-") as scratch:
        draft = Path(scratch, DATABASE)
        store = SqlAlchemyStore(f"sqlite:///{draft}", scratch)  # type: ignore[no-untyped-call]
        store.engine.dispose()
        with replacing(path) as file:
            file.write(draft.read_bytes())
