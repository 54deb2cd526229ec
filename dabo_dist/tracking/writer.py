"""The process that logs for a running sweep.

Standard input carries pickled lists of rows, then None when the sweep has ended. Standard output
carries the cause of a failure, with exit code 1, or a warning, with exit code 0.
"""

import pickle
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from dabo_dist.results import Record
from dabo_dist.results.layout import holds_sweep
from dabo_dist.tracking.catch_up import (
    Tally,
    complete,
    log_everything,
    log_missing_rows,
    open_store,
    standing,
)
from dabo_dist.tracking.destination import Destination, TrackingError
from dabo_dist.tracking.entries import RUNS, row_entry

_TIMEOUT_S = 10
_RETRY_PAUSE_S = 30


def _batches(stream: BinaryIO) -> Iterator[list[Record]]:
    try:
        while (batch := pickle.load(stream)) is not None:
            yield batch
    except (EOFError, pickle.UnpicklingError):
        sys.exit(0)  # The driver has died. Its next run catches up.


def follow(destination: Destination, batches: Iterator[list[Record]]) -> Tally:
    """Rows that come while the store is down are dropped: reconnecting reads them from disk."""
    tally = Tally(destination)
    while True:
        try:
            with open_store(destination, _TIMEOUT_S) as store:
                shops = {}
                if holds_sweep(destination.folder):
                    log_missing_rows(store, tally)
                    shops = dict(standing(destination.folder).select("run_id", "shop").iter_rows())
                for batch in batches:
                    rows = (row | {"shop": shops.get(row["run_id"])} for row in batch)
                    tally.logged += sum(store.write(RUNS, list(map(row_entry, rows))))
                log_everything(store, tally)
            return tally
        except TrackingError as error:
            retry_at = time.monotonic() + _RETRY_PAUSE_S
            if any(time.monotonic() > retry_at for _ in batches):
                continue
            if error.timed_out:
                raise  # The sweep has ended, and does not wait for a silent server twice.
        return complete(tally, _TIMEOUT_S)


if __name__ == "__main__":
    target = Destination(Path(sys.argv[1]), sys.argv[2] or None)
    try:
        print(follow(target, _batches(sys.stdin.buffer)).warning or "")
    except Exception as failure:
        print(str(failure) or type(failure).__name__)
        sys.exit(1)
