"""One sweep from start to end, in the driver."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import polars as pl

from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution import backend
from dabo_dist.experiment.execution.origin import code_digest
from dabo_dist.experiment.execution.task import Cores, Notice, Workload
from dabo_dist.experiment.planning import folder
from dabo_dist.experiment.planning.plan import Plan, make_plan
from dabo_dist.experiment.planning.source import Request
from dabo_dist.experiment.progress import SweepProgress, say
from dabo_dist.experiment.records import to_record
from dabo_dist.experiment.summary import SweepResult
from dabo_dist.results import Record, Store, layout, locked
from dabo_dist.wording import counted

_KEPT = "What had finished is kept, and the same command runs the rest."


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


def run_sweep(request: Request) -> SweepResult:
    config = request.config
    address = backend.choose_address(config.address)
    if config.tracking_uri:
        from dabo_dist.tracking import check_tracking_uri

        check_tracking_uri(config.tracking_uri)
    folder.check_usable(request.out)
    plan = make_plan(request)
    session = _Session(request, plan, address)
    for note in plan.notes:
        say(note)
    if plan.missing:
        say(f"Skipping what is missing: {', '.join(plan.missing)}. A rerun fills the gap.")
    if config.dry_run:
        return session.forecast(folder.stored_runs(request.out))
    try:
        with _termination_as_interrupt(), locked(request.out):
            return session.run()
    except KeyboardInterrupt:
        say(f"Interrupted. {_KEPT}")
        raise
    except SweepError as error:
        raise SweepError(f"{str(error).rstrip('.')}. {_KEPT}") from None
    except OSError as error:
        place = error.filename or request.out
        raise SweepError(f"cannot write to {place}: {error.strerror or error}. {_KEPT}") from None


class _Session:
    def __init__(self, request: Request, plan: Plan, address: str | None) -> None:
        self._config, self._out = request.config, request.out
        self._plan, self._planned = plan, plan.runs()
        self._address = address
        self._workers = self._config.workers or (None if address else backend.local_cores())
        self._store = Store(request.out)

    def forecast(self, stored: pl.DataFrame) -> SweepResult:
        todo = folder.left_to_run(self._planned, stored)
        seconds = todo.select(self._plan.expected_seconds()).to_series()
        cpu_s = None if seconds.has_nulls() else float(seconds.sum())
        wall_s = None
        if cpu_s is not None and self._workers:
            wall_s = max([cpu_s / self._workers, *seconds.top_k(1)])
        return SweepResult(
            folder=self._out,
            planned=self._planned.height,
            reused=self._planned.height - todo.height,
            cpu_seconds=cpu_s,
            cores=self._workers,
            expected_seconds=wall_s,
            dry_run=self._config.dry_run,
        )

    def run(self) -> SweepResult:
        stored = folder.stored_runs(self._out)
        todo = self._plan.longest_first(folder.left_to_run(self._planned, stored))
        forecast = self.forecast(stored)
        if todo.height and self._address:
            backend.check_reachable(self._address)
        folder.prepare(self._store, self._plan, self._planned, stored)
        say(forecast.describe_plan())
        with ExitStack() as stack:
            mirror = None
            if self._config.mlflow:
                from dabo_dist.tracking import Mirror, needs_sync

                uri = self._config.tracking_uri
                if todo.height or not _report_is_current(self._out) or needs_sync(self._out, uri):
                    mirror = stack.enter_context(Mirror(self._out, uri))
            failed = self._execute(todo, mirror.add if mirror else None) if todo.height else 0
            report = self._write_report()
            if mirror and (warning := mirror.finish()):
                say(warning)
        return replace(
            forecast, ran=todo.height, failed=failed, report=report, tracked=self._config.mlflow
        )

    def _execute(self, todo: pl.DataFrame, track: Callable[[Record], None] | None) -> int:
        try:
            failed = self._dispatch(todo, track)
        except BaseException:
            # If this fails too, the journal still holds every run; the first cause matters more.
            with suppress(Exception):
                self._store.fold_if_quick()
            raise
        self._store.fold()
        return failed

    def _dispatch(self, todo: pl.DataFrame, track: Callable[[Record], None] | None) -> int:
        failed = 0
        seconds = todo.select(self._plan.expected_seconds()).to_series().to_list()
        with backend.start_backend(not self._address) as ray, SweepProgress(seconds) as progress:
            tasks = [self._plan.task(run) for run in todo.iter_rows(named=True)]
            for event in ray.run(Workload(tasks, self._address, self._workers, code_digest())):
                if isinstance(event, Cores):
                    progress.resize(event)
                elif isinstance(event, Notice):
                    say(event.text)
                else:
                    records = [
                        to_record(self._plan, todo.row(done.index, named=True), done)
                        for done in event
                    ]
                    self._store.add(records)
                    for done, record in zip(event, records, strict=True):
                        failed += record["status"] == "failed"
                        progress.advance(done.index, _failure_text(record))
                        if track:
                            track(record)
        return failed

    def _write_report(self) -> Path | None:
        if _report_is_current(self._out):
            return self._out / layout.REPORT_PAGE
        try:
            from dabo_dist.report import write_report

            return write_report(self._out)
        except Exception as error:
            # The runs are safe, and they are what took the night.
            say(f"The report could not be written ({error}). `dabo report` tries again.")
            return None


def _failure_text(record: Record) -> str | None:
    if record["status"] == "ok":
        return None
    return (
        f"Failed after {counted(record['attempts'], 'attempt')}: {record['algorithm']} on "
        f"{record['instance']}, {record['objective']}, seed {record['seed']}: {record['error']}"
    )


def _report_is_current(out: Path) -> bool:
    sources = (layout.RUNS, layout.CONFIG, layout.PLAN, layout.BEST_KNOWN)
    try:
        written = os.path.getmtime(out / layout.REPORT_PAGE)
        return all(os.path.getmtime(out / name) <= written for name in sources)
    except OSError:
        return False
