"""One sweep from start to end: plans it, runs what is missing, and writes the report."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import polars as pl

from dabo_dist.experiment.design import folder
from dabo_dist.experiment.design.runs import Design, make_design
from dabo_dist.experiment.design.source import Request
from dabo_dist.experiment.execution.address import choose_target
from dabo_dist.experiment.progress import say
from dabo_dist.experiment.session import Session, open_session
from dabo_dist.experiment.summary import SweepResult
from dabo_dist.results import inputs, layout, read_retired
from dabo_dist.wording import counted


def run_sweep(request: Request, complete: Sequence[str] = ()) -> SweepResult:
    """With names to `complete`, it runs what those lack in place of the request's own design."""
    config = request.config
    timed = bool(complete) or not config.iterations
    target = choose_target(config.address, config.workers, timed)
    if config.tracking_uri:
        from dabo_dist.tracking import check_tracking_uri

        check_tracking_uri(config.tracking_uri)
    folder.check_usable(request.out)
    if complete:
        from dabo_dist.experiment.completion import completing_designs

        sweep: _Sweep = _Completion(request, completing_designs(request, complete), target.workers)
    else:
        sweep = _Sweep(request, [make_design(request)], target.workers)
    sweep.say_notes()
    if config.dry_run:
        return sweep.forecast(folder.stored_runs(request.out))
    with open_session(request.out, target) as session:
        return sweep.run(session)


class _Sweep:
    def __init__(self, request: Request, designs: list[Design], workers: int | None) -> None:
        self._config, self._out = request.config, request.out
        self._designs = [(design, design.runs()) for design in designs]
        self._planned = pl.concat(planned for _, planned in self._designs)
        self._workers = workers
        retired = read_retired(self._out) if layout.holds_sweep(self._out) else set()
        self._is_retired = pl.col("run_id").is_in(list(retired))

    def say_notes(self) -> None:
        for design, _ in self._designs:
            for note in design.notes:
                say(note)
            if design.missing:
                say(
                    f"Skipping what is missing: {', '.join(design.missing)}. A rerun fills the gap."
                )
        if retired := self._planned.filter(self._is_retired).height:
            say(
                f"Retired, so neither run nor reported: {counted(retired, 'run')} of this sweep. "
                "`dabo retire --undo` brings them back."
            )

    def _left_to_run(self, stored: pl.DataFrame) -> list[tuple[Design, pl.DataFrame]]:
        wanted = ((design, runs.filter(~self._is_retired)) for design, runs in self._designs)
        return [(design, folder.left_to_run(runs, stored)) for design, runs in wanted]

    def _prepare(self, session: Session, stored: pl.DataFrame) -> None:
        [(design, planned)] = self._designs
        folder.prepare(session.store, design, planned, stored)

    def forecast(self, stored: pl.DataFrame) -> SweepResult:
        left = self._left_to_run(stored)
        seconds = pl.concat(
            todo.select(seconds=design.expected_seconds())["seconds"] for design, todo in left
        )
        cpu_s = None if seconds.has_nulls() else float(seconds.sum())
        wall_s = None
        if cpu_s is not None and self._workers:
            wall_s = max([cpu_s / self._workers, *seconds.top_k(1)])
        return SweepResult(
            folder=self._out,
            planned=self._planned.height,
            reused=self._planned.height - len(seconds),
            cpu_seconds=cpu_s,
            cores=self._workers,
            expected_seconds=wall_s,
            dry_run=self._config.dry_run,
        )

    def run(self, session: Session) -> SweepResult:
        stored = folder.stored_runs(self._out)
        forecast = self.forecast(stored)
        if to_run := forecast.planned - forecast.reused:
            session.check_reachable()
        self._prepare(session, stored)
        say(forecast.describe_plan())
        with ExitStack() as stack:
            mirror = None
            if self._config.mlflow:
                from dabo_dist.tracking import Mirror, needs_sync

                uri = self._config.tracking_uri
                if to_run or not _report_is_current(self._out) or needs_sync(self._out, uri):
                    mirror = stack.enter_context(Mirror(self._out, uri))
            failed = 0
            for design, todo in self._left_to_run(stored):
                for record in session.run(design, design.longest_first(todo)):
                    failed += record["status"] == "failed"
                    if mirror:
                        mirror.add(record)
            session.finish()
            report = self._write_report()
            if mirror and (warning := mirror.finish()):
                say(warning)
        return replace(
            forecast, ran=to_run, failed=failed, report=report, tracked=self._config.mlflow
        )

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


class _Completion(_Sweep):
    """Its runs join the folder's design, and the folder's config stays as it is."""

    def _prepare(self, session: Session, stored: pl.DataFrame) -> None:
        whole = pl.concat([self._planned, inputs.read_design(self._out)])
        inputs.write_design(self._out, whole.filter(pl.col("run_id").is_first_distinct()))
        session.store.fold()


def _report_is_current(out: Path) -> bool:
    """A filtered report is not the sweep's."""
    if (out / layout.REPORT_FILTERS).exists():
        return False
    sources = [layout.RUNS, layout.CONFIG, layout.DESIGN, layout.BEST_KNOWN]
    sources += [layout.PUBLISHED, layout.RETIRED]
    try:
        written = os.path.getmtime(out / layout.REPORT_PAGE)
        present = [out / name for name in sources if (out / name).exists()]
        return all(os.path.getmtime(path) <= written for path in present)
    except OSError:
        return False
