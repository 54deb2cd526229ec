"""One sweep from start to end: plans it, runs what is missing, and writes the report."""

import os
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
from dabo_dist.results import layout


def run_sweep(request: Request) -> SweepResult:
    config = request.config
    target = choose_target(config.address, config.workers)
    if config.tracking_uri:
        from dabo_dist.tracking import check_tracking_uri

        check_tracking_uri(config.tracking_uri)
    folder.check_usable(request.out)
    design = make_design(request)
    sweep = _Sweep(request, design, target.workers)
    for note in design.notes:
        say(note)
    if design.missing:
        say(f"Skipping what is missing: {', '.join(design.missing)}. A rerun fills the gap.")
    if config.dry_run:
        return sweep.forecast(folder.stored_runs(request.out))
    with open_session(request.out, target) as session:
        return sweep.run(session)


class _Sweep:
    def __init__(self, request: Request, design: Design, workers: int | None) -> None:
        self._config, self._out = request.config, request.out
        self._design, self._planned = design, design.runs()
        self._workers = workers

    def forecast(self, stored: pl.DataFrame) -> SweepResult:
        todo = folder.left_to_run(self._planned, stored)
        seconds = todo.select(self._design.expected_seconds()).to_series()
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

    def run(self, session: Session) -> SweepResult:
        stored = folder.stored_runs(self._out)
        todo = self._design.longest_first(folder.left_to_run(self._planned, stored))
        forecast = self.forecast(stored)
        if todo.height:
            session.check_reachable()
        folder.prepare(session.store, self._design, self._planned, stored)
        say(forecast.describe_plan())
        with ExitStack() as stack:
            mirror = None
            if self._config.mlflow:
                from dabo_dist.tracking import Mirror, needs_sync

                uri = self._config.tracking_uri
                if todo.height or not _report_is_current(self._out) or needs_sync(self._out, uri):
                    mirror = stack.enter_context(Mirror(self._out, uri))
            failed = 0
            for record in session.run(self._design, todo):
                failed += record["status"] == "failed"
                if mirror:
                    mirror.add(record)
            session.finish()
            report = self._write_report()
            if mirror and (warning := mirror.finish()):
                say(warning)
        return replace(
            forecast, ran=todo.height, failed=failed, report=report, tracked=self._config.mlflow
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


def _report_is_current(out: Path) -> bool:
    sources = (layout.RUNS, layout.CONFIG, layout.DESIGN, layout.BEST_KNOWN, layout.PUBLISHED)
    try:
        written = os.path.getmtime(out / layout.REPORT_PAGE)
        present = [out / name for name in sources if (out / name).exists()]
        return all(os.path.getmtime(path) <= written for path in present)
    except OSError:
        return False
