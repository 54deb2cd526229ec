"""The folder's own mlflow.db, written with SQL. Only for the schemas that we have tested.

MLflow creates the tables, but its client has no bulk path: it spends three transactions and tens
of milliseconds on a run. Rows are therefore inserted here, a batch in one transaction, so a run is
whole or absent, and a sweep never has to import MLflow.
"""

import filecmp
import hashlib
import shutil
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from dabo_dist.tracking.database import BUSY_TIMEOUT_S
from dabo_dist.tracking.destination import ARTIFACTS, DATABASE, REPORT_PAGE, Destination
from dabo_dist.tracking.entries import (
    KEY_TAG,
    REVISION_TAG,
    ROLE_TAG,
    RUNS,
    SUMMARIES,
    Entry,
    Experiment,
    report_warning,
)

_REPORT = Path(REPORT_PAGE).parent.name


class EmbeddedStore:
    """Several processes may write at once: a run's uuid follows from its key."""

    warning: str | None = None

    def __init__(self, destination: Destination) -> None:
        self._destination = destination
        self._folder = destination.folder
        self._root = self._folder.as_uri()
        self._database = sqlite3.connect(self._folder / DATABASE, timeout=BUSY_TIMEOUT_S)
        with self._transaction():
            self._ids = {each: self._open_experiment(each) for each in (RUNS, SUMMARIES)}
            self._copy_report()

    def name(self, experiment: Experiment) -> str:
        name, stage = self._database.execute(
            "SELECT name, lifecycle_stage FROM experiments WHERE experiment_id = ?",
            (self._ids[experiment],),
        ).fetchone()
        if stage != "active":
            raise self._destination.deleted(name, self._ids[experiment])
        return str(name)

    def revisions(self, experiment: Experiment) -> dict[str, str | None]:
        rows = self._database.execute(
            """SELECT k.value, r.value FROM runs
            JOIN tags k ON k.run_uuid = runs.run_uuid AND k.key = ?
            JOIN tags r ON r.run_uuid = runs.run_uuid AND r.key = ?
            WHERE experiment_id = ? AND lifecycle_stage = 'active'""",
            (KEY_TAG, REVISION_TAG, self._active(experiment)),
        )
        return dict(rows)

    def write(self, experiment: Experiment, entries: Sequence[Entry]) -> Iterator[int]:
        with self._transaction():
            experiment_id = self._active(experiment)
            for entry in entries:
                self._write(experiment_id, entry)
            if any(entry.page for entry in entries):
                self._copy_report()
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

    def _active(self, experiment: Experiment) -> int:
        self.name(experiment)
        return self._ids[experiment]

    def _open_experiment(self, experiment: Experiment) -> int:
        """Finds it by a tag, so that it may be renamed, and points its artifacts at this folder."""
        execute = self._database.execute
        role = self._destination.role(experiment.suffix)
        location = f"{self._root}/{ARTIFACTS}"
        found = execute(
            """SELECT experiment_id, artifact_location FROM experiments
            JOIN experiment_tags USING (experiment_id) WHERE key = ? AND value = ?""",
            (ROLE_TAG, role),
        ).fetchone()
        if not found:
            now_ms = round(1000 * time.time())
            identifier = execute(
                """INSERT INTO experiments (name, lifecycle_stage, creation_time, last_update_time)
                VALUES (?, 'active', ?, ?)""",
                (self._destination.experiment_name() + experiment.suffix, now_ms, now_ms),
            ).lastrowid
            found = identifier, location
        self._database.executemany(
            "INSERT OR REPLACE INTO experiment_tags (key, value, experiment_id) VALUES (?, ?, ?)",
            [(*tag, found[0]) for tag in experiment.tags(role).items()],
        )
        if found[1] != location:
            execute(
                """UPDATE runs SET artifact_uri = :new || substr(artifact_uri, length(:old) + 1)
                WHERE experiment_id = :id AND substr(artifact_uri, 1, length(:old)) = :old""",
                {"new": f"{self._root}/", "old": found[1].removesuffix(ARTIFACTS), "id": found[0]},
            )
        # In a database of version 0.1, summaries point at the sweep's own report.
        execute(
            "UPDATE runs SET artifact_uri = ? WHERE artifact_uri = ?",
            (f"{location}/{_REPORT}", f"{self._root}/{_REPORT}"),
        )
        execute(
            """UPDATE experiments SET artifact_location = ?
            WHERE experiment_id = ? OR name = 'Default'""",
            (location, found[0]),
        )
        return int(found[0])

    def _copy_report(self) -> None:
        """The summaries share a copy, as `mlflow gc` removes the artifacts of a deleted run."""
        page, copy = self._folder / REPORT_PAGE, self._folder / ARTIFACTS / REPORT_PAGE
        self.warning = None
        try:
            if page.is_file() and not (copy.is_file() and filecmp.cmp(page, copy)):
                shutil.rmtree(copy.parent, ignore_errors=True)
                # The page comes last, as it stands for the whole copy.
                shutil.copytree(page.parent, copy.parent, ignore=shutil.ignore_patterns(page.name))
                shutil.copy2(page, copy)
        except OSError as error:
            self.warning = report_warning(str(error)[:300])

    def _write(self, experiment_id: int, entry: Entry) -> None:
        execute, insert = self._database.execute, self._database.executemany
        uuid = _uuid(entry.key)
        artifacts = _REPORT if entry.page else f"{uuid}/artifacts"
        execute(
            """INSERT OR REPLACE INTO runs (run_uuid, experiment_id, name, status, start_time,
            end_time, artifact_uri, lifecycle_stage, source_type, source_name, source_version,
            entry_point_name, user_id)
            VALUES (?, ?, ?, ?, ?, ?, ?, 'active', 'UNKNOWN', '', '', '', 'dabo')""",
            (
                *(uuid, experiment_id, entry.name, entry.status, entry.start_ms, entry.end_ms),
                f"{self._root}/{ARTIFACTS}/{artifacts}",
            ),
        )
        for table in ("params", "metrics", "latest_metrics"):
            execute(f"DELETE FROM {table} WHERE run_uuid = ?", (uuid,))
        # Other tags stay, as they may be a user's notes.
        execute("DELETE FROM tags WHERE run_uuid = ? AND key IN ('error', 'output')", (uuid,))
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
