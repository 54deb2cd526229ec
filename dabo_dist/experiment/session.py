"""A locked folder and a Ray to run in, kept open for as many plans as a command has."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import polars as pl

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.address import check_reachable
from dabo_dist.experiment.execution.backend import Backend
from dabo_dist.experiment.execution.task import Cores, Notice, Target
from dabo_dist.experiment.progress import SweepProgress, describe_cores, say
from dabo_dist.experiment.records import to_record
from dabo_dist.results import Record, Store, locked
from dabo_dist.wording import counted

_KEPT = "What had finished is kept, and the same command runs the rest."


class Session:
    """Ray starts with the first run, and its workers stay warm from one `run` to the next."""

    def __init__(self, out: Path, target: Target) -> None:
        self.store = Store(out)
        self.cores = target.workers
        """How many runs go at once; None until a cluster has said how many cores it has."""
        self._target = target
        self._backend: Backend | None = None

    def check_reachable(self) -> None:
        """Lets a caller refuse a wrong address before it writes to the folder."""
        check_reachable(self._target.address)

    def run(self, design: Design, todo: pl.DataFrame, *, quiet: bool = False) -> Iterator[Record]:
        """Runs `todo`, rows of `design.runs()`, in order, and gives each record once it is on disk.

        Read it to its end before the next call. `quiet` leaves out the progress bar.
        """
        if todo.is_empty():
            return
        self._backend = self._backend or Backend(self._target)
        seconds = todo.select(design.expected_seconds()).to_series().to_list()
        tasks = (design.task(run) for run in todo.iter_rows(named=True))
        with SweepProgress(seconds, self.cores or 0, quiet) as progress:
            for event in self._backend.run(todo.height, tasks):
                if isinstance(event, Cores):
                    self.cores = event.count
                    say(describe_cores(event))
                    progress.resize(event.count)
                elif isinstance(event, Notice):
                    say(event.text)
                else:
                    records = [
                        to_record(design, todo.row(done.index, named=True), done) for done in event
                    ]
                    self.store.add(records)
                    for done, record in zip(event, records, strict=True):
                        progress.advance(done.index, _failure_text(record))
                        yield record

    def finish(self) -> None:
        """Lets go of Ray, and moves the journal into runs.parquet."""
        if self._leave_ray():
            self.store.fold()

    def abandon(self) -> None:
        # If this fails too, the journal still holds every run; the first cause matters more.
        with suppress(Exception):
            if self._leave_ray():
                self.store.fold_if_quick()

    def _leave_ray(self) -> bool:
        backend, self._backend = self._backend, None
        if backend:
            backend.close()
        return backend is not None


@contextmanager
def open_session(out: Path, target: Target) -> Iterator[Session]:
    """Holds the lock of the folder `out`. A full disk or a lost Ray comes out as a SweepError."""
    if sys.platform == "win32":
        raise InputError(
            "sweeps do not run on Windows itself: run this command in WSL, on Linux or on macOS"
        )
    try:
        with _termination_as_interrupt(), locked(out):
            session = Session(out, target)
            try:
                yield session
            except BaseException:
                session.abandon()
                raise
            session.finish()
    except KeyboardInterrupt:
        say(f"Interrupted. {_KEPT}")
        raise
    except SweepError as error:
        raise SweepError(f"{str(error).rstrip('.')}. {_KEPT}") from None
    except OSError as error:
        place = error.filename or out
        raise SweepError(f"cannot write to {place}: {error.strerror or error}. {_KEPT}") from None


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A scheduler's SIGTERM, or a lost terminal, then ends a sweep as tidily as Ctrl-C does."""
    # Polars puts its own handler on SIGINT, under which a blocking read sleeps through Ctrl-C.
    signal.siginterrupt(signal.SIGINT, True)
    in_main_thread = threading.current_thread() is threading.main_thread()
    with ExitStack() as restore:
        for number in (signal.SIGTERM, signal.SIGHUP):
            if in_main_thread and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
                restore.callback(signal.signal, number, signal.SIG_DFL)
        yield


def _failure_text(record: Record) -> str | None:
    if record["status"] == "ok":
        return None
    return (
        f"Failed after {counted(record['attempts'], 'attempt')}: {record['algorithm']} on "
        f"{record['instance']}, {record['objective']}, seed {record['seed']}: {record['error']}"
    )
