"""A sweep's runs: runs.parquet, and the journal of those that finished since it was written."""

import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from dabo_dist.problem import Instance
from dabo_dist.results import inputs, layout
from dabo_dist.results.files import write_table, write_text
from dabo_dist.results.instances import add_instances
from dabo_dist.results.journal import Journal, read_journal
from dabo_dist.results.layout import Folder, existing_folder
from dabo_dist.results.lock import locked
from dabo_dist.results.schema import RUN_SCHEMA, Record, named_like, one_row_a_run, to_frame
from dabo_dist.results.tables import read_upgraded

# Rewriting runs.parquet costs more as it grows, so the pauses between rewrites grow with it.
_LEAST_PAUSE_S = 15.0
_PAUSE_PER_FOLD_SECOND = 200
# Within these sizes a fold takes well under a second.
_LONGEST_JOURNAL = 4000
_QUICK_FOLD_BYTES = 16 * 2**20


def read_runs(folder: Folder, columns: Sequence[str] | None = None) -> pl.DataFrame:
    """A row for each finished run of the sweep in `folder`. Safe while the sweep is running."""
    path = existing_folder(folder)
    needed = columns and list(dict.fromkeys(["run_id", "status", *columns]))
    # The journal comes first: what a sweep folds away meanwhile is then in runs.parquet.
    recent = to_frame(read_journal(path / layout.JOURNAL).records)
    stored = read_upgraded(path / layout.RUNS, RUN_SCHEMA, needed)
    runs = one_row_a_run(stored, recent.select(needed) if needed else recent)
    return runs.select(columns) if columns else runs


class Store:
    """Writes runs. Its owner holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._journal = Journal(folder / layout.JOURNAL)
        self._next_fold = time.monotonic() + _LEAST_PAUSE_S
        self._unfolded = 0

    def add(self, records: Sequence[Record]) -> None:
        """Returns once the records are on disk."""
        self._journal.append(records)
        self._unfolded += len(records)
        if time.monotonic() >= self._next_fold or self._unfolded >= _LONGEST_JOURNAL:
            self.fold()

    def fold_if_quick(self) -> None:
        """For a sweep that must stop now. Readers and the next sweep take in what is left."""
        if (self.folder / layout.RUNS).stat().st_size <= _QUICK_FOLD_BYTES:
            self.fold()

    def fold(self) -> None:
        """Moves the journal into runs.parquet. Stopping at any point loses nothing."""
        started = time.monotonic()
        self._journal.close()
        journal = read_journal(self.folder / layout.JOURNAL)
        path = self.folder / layout.RUNS
        if journal.records or not path.exists():
            stored = read_upgraded(path, RUN_SCHEMA)
            write_table(path, one_row_a_run(stored, to_frame(journal.records)))
        for file in journal.files:
            file.unlink(missing_ok=True)
        now, self._unfolded = time.monotonic(), 0
        self._next_fold = now + max(_LEAST_PAUSE_S, _PAUSE_PER_FOLD_SECOND * (now - started))

    def rename(self, model: pl.DataFrame) -> None:
        """Names are not part of a run's id, so stored runs follow when a config changes one."""
        path = self.folder / layout.RUNS
        write_table(path, named_like(read_upgraded(path, RUN_SCHEMA), model))


def write_folder(
    folder: Folder,
    runs: pl.DataFrame | Iterable[Mapping[str, Any]],
    instances: Iterable[Instance] = (),
    *,
    design: pl.DataFrame | None = None,
    config_text: str = "",
    best_known: inputs.BestKnownValues | None = None,
    published: pl.DataFrame | None = None,
) -> Path:
    """Writes a whole folder, replacing its runs. The design defaults to the runs themselves."""
    path = Path(folder)
    frame = one_row_a_run(runs if isinstance(runs, pl.DataFrame) else to_frame(runs))
    with locked(path):
        add_instances(path, instances)
        inputs.write_custom_best_known(path, best_known or {})
        if published is not None:
            inputs.write_published(path, published)
        inputs.write_design(path, frame if design is None else design)
        write_text(path / layout.CONFIG, config_text)
        write_table(path / layout.RUNS, frame)
    return path
