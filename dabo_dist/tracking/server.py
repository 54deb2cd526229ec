"""An MLflow server, through MLflow's client.

A run takes three requests. Its key goes with the first and its status with the last, so one that
was interrupted is found again and completed.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from dabo_dist.tracking.destination import OFFLINE_ENVIRONMENT, Destination, TrackingError
from dabo_dist.tracking.entries import KEY_TAG, REVISION_TAG, Entry, Experiment

_PAGE_SIZE = 250


class _Logged(NamedTuple):
    run_id: str
    revision: str | None
    complete: bool


class ServerStore:
    """One process at a time logs a folder to a server: two would each add the missing runs."""

    def __init__(self, destination: Destination, timeout_s: int) -> None:
        # The client's own retries block for minutes, and a repeated request may add a run twice.
        os.environ.update(OFFLINE_ENVIRONMENT, MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
        os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", str(timeout_s))
        import mlflow

        # Artifact uploads look for the server here, not in the client.
        mlflow.set_tracking_uri(str(destination))
        self._client = mlflow.MlflowClient(str(destination))
        self._ids: dict[Experiment, str] = {}
        self._logged: dict[Experiment, dict[str, _Logged]] = {}
        self._held = ExitStack()
        try:
            self._held.enter_context(FileLock(destination.note("lock"), timeout=2))
        except Timeout:
            raise TrackingError("another sweep or sync is logging this folder to it") from None
        self._name = destination.experiment_name()

    def revisions(self, experiment: Experiment) -> dict[str, str | None]:
        with _as_tracking_error():
            logged = self._runs(experiment)
        return {key: run.revision if run.complete else None for key, run in logged.items()}

    def write(self, experiment: Experiment, entries: Sequence[Entry]) -> Iterator[int]:
        for entry in entries:
            with _as_tracking_error():
                self._write(experiment, entry)
            yield 1

    def remove(self, experiment: Experiment, key: str) -> None:
        with _as_tracking_error():
            self._client.delete_run(self._runs(experiment).pop(key).run_id)

    def close(self) -> None:
        self._held.close()

    def _write(self, experiment: Experiment, entry: Entry) -> None:
        from mlflow.entities import Metric, Param

        logged = self._runs(experiment)
        earlier = logged.get(entry.key)
        if earlier and earlier.revision == entry.revision:
            if earlier.complete:
                return
            run_id = earlier.run_id
        else:
            if earlier:
                # A server lets neither a parameter nor a metric be taken back.
                self.remove(experiment, entry.key)
            run = self._client.create_run(self._ids[experiment], entry.start_ms, entry.tags)
            run_id = run.info.run_id
        self._client.log_batch(
            run_id,
            metrics=[Metric(*point) for point in entry.points],
            params=[Param(*pair) for pair in entry.params.items()],
            synchronous=True,
        )
        if entry.page:
            self._client.log_artifact(run_id, str(entry.page))
        self._client.set_terminated(run_id, entry.status, entry.end_ms)
        logged[entry.key] = _Logged(run_id, entry.revision, complete=True)

    def _runs(self, experiment: Experiment) -> dict[str, _Logged]:
        """What the server holds. Read once, as nobody else writes meanwhile."""
        if experiment not in self._logged:
            self._ids[experiment] = self._open_experiment(experiment)
            logged: dict[str, _Logged] = {}
            for key, run in sorted(self._search(experiment), key=lambda pair: not pair[1].complete):
                # A request that timed out may still have created its run, after we had looked.
                if logged.setdefault(key, run).run_id != run.run_id:
                    self._client.delete_run(run.run_id)
            self._logged[experiment] = logged
        return self._logged[experiment]

    def _search(self, experiment: Experiment) -> Iterator[tuple[str, _Logged]]:
        token = None
        while True:
            page: Any = self._client.search_runs(
                [self._ids[experiment]], max_results=_PAGE_SIZE, page_token=token
            )
            for run in page:
                if key := run.data.tags.get(KEY_TAG):
                    revision = run.data.tags.get(REVISION_TAG)
                    yield key, _Logged(run.info.run_id, revision, run.info.status != "RUNNING")
            if not (token := page.token):
                return

    def _open_experiment(self, experiment: Experiment) -> str:
        name = self._name + experiment.suffix
        found = self._client.get_experiment_by_name(name)
        if found is None:
            return str(self._client.create_experiment(name, tags=experiment.tags))
        if found.lifecycle_stage != "active":
            self._client.restore_experiment(found.experiment_id)
        return str(found.experiment_id)


@contextmanager
def _as_tracking_error() -> Iterator[None]:
    try:
        yield
    except TrackingError:
        raise
    except Exception as error:  # Artifact stores bring error types of their own.
        text = " ".join(str(error).split())
        if "timed out" in text:
            raise TrackingError("the server did not answer in time", timed_out=True) from error
        if "Connection refused" in text:
            raise TrackingError("the server refused the connection") from error
        raise TrackingError(text[:300] or type(error).__name__) from error
