"""Logs what a folder holds and MLflow lacks."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

import polars as pl

from dabo_dist.analysis.history import read_history
from dabo_dist.results import existing_folder, read_runs
from dabo_dist.results.layout import Folder
from dabo_dist.tracking import entries
from dabo_dist.tracking.client import ClientStore
from dabo_dist.tracking.database import provide_database
from dabo_dist.tracking.destination import Destination, TrackingError
from dabo_dist.tracking.embedded import EmbeddedStore
from dabo_dist.tracking.entries import RUNS, SUMMARIES, TrackingStore

_BATCH = 1000
_PATIENT_TIMEOUT_S = 30


@dataclass
class Tally:
    destination: Destination
    runs: int = 0
    missing: int = 0
    logged: int = 0
    summaries: int = 0
    experiment: str = ""
    warning: str | None = None
    on_progress: Callable[["Tally"], None] = lambda tally: None


@contextmanager
def open_store(destination: Destination, timeout_s: int) -> Iterator[TrackingStore]:
    try:
        with_sql = not destination.uri and provide_database(destination)
        store = EmbeddedStore(destination) if with_sql else ClientStore(destination, timeout_s)
        with closing(store):
            yield store
    except sqlite3.Error as error:
        damaged = error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT
        raise TrackingError(
            f"{error}; delete it to rebuild it" if damaged else str(error)
        ) from None
    except OSError as error:
        raise TrackingError(str(error)) from None


def standing(folder: Folder) -> pl.DataFrame:
    """What MLflow shows of a run, stored or planned, that its row does not hold."""
    return read_history(folder).select("run_id", "shop", "set_aside")


def log_missing_rows(store: TrackingStore, tally: Tally) -> None:
    logged = store.revisions(RUNS)
    runs = read_runs(tally.destination.folder)
    # A front is logged without its sequences, which take most of its room.
    runs = runs.with_columns(
        pl.col("front").list.eval(pl.struct(pl.element().struct.field("values")))
    )
    runs = runs.join(
        standing(tally.destination.folder), on="run_id", how="left", maintain_order="left"
    )
    identities = runs.select("run_id", *entries.REVISION_COLUMNS).iter_rows(named=True)
    stale = [logged.get(row["run_id"]) != entries.row_revision(row) for row in identities]
    missing = runs.filter(pl.Series(stale, dtype=pl.Boolean))
    tally.runs, tally.missing = runs.height, tally.logged + missing.height
    for batch in missing.iter_slices(_BATCH):
        for count in store.write(RUNS, [entries.row_entry(row) for row in batch.to_dicts()]):
            tally.logged += count
            tally.on_progress(tally)


def log_everything(store: TrackingStore, tally: Tally) -> None:
    stamp = tally.destination.stamp()
    log_missing_rows(store, tally)
    summaries = entries.summary_entries(tally.destination.folder) if tally.runs else []
    logged = store.revisions(SUMMARIES)
    changed = [entry for entry in summaries if logged.get(entry.key) != entry.revision]
    tally.summaries += sum(store.write(SUMMARIES, changed))
    for key in logged.keys() - {entry.key for entry in summaries}:
        store.remove(SUMMARIES, key)
    tally.experiment, tally.warning = store.name(RUNS), store.warning
    tally.destination.mark_synced(stamp)


def complete(tally: Tally, timeout_s: int = _PATIENT_TIMEOUT_S) -> Tally:
    """Logs everything, reconnecting after an error for as long as that gets further."""
    while True:
        before = tally.logged
        try:
            with open_store(tally.destination, timeout_s) as store:
                log_everything(store, tally)
            return tally
        except TrackingError as error:
            if error.timed_out or tally.logged == before:
                raise


def sync(folder: Folder, tracking_uri: str | None = None) -> Tally:
    """Fills in the server, or with no URI the folder's own database. Safe to stop and repeat."""
    return complete(Tally(Destination.of(existing_folder(folder), tracking_uri)))
