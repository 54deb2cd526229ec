"""Logs through MLflow's client: to a server, or to an mlflow.db whose schema we have not tested.

A run takes three requests. Its key goes with the first and its status with the last, so one that
was interrupted is found again and completed.
"""

import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from dabo_dist.results.lock import holding
from dabo_dist.tracking.database import database_uri
from dabo_dist.tracking.destination import (
    ARTIFACTS,
    OFFLINE_ENVIRONMENT,
    Destination,
    LeftAloneError,
    TrackingError,
)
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

_PAGE_SIZE = 250
_UPLOAD_ERROR_TAG = "dabo.report_error"
# A minute in all. With either status the server has not acted, so a request may be sent again.
_PAUSES_S = (0.25, 0.5, 1, 2, 4, 8, 15, 15, 15, 0)
_BUSY = re.compile(r"too many (429|503) error|error code (429|503)|REQUEST_LIMIT_EXCEEDED")


class _Logged(NamedTuple):
    run_id: str
    revision: str | None
    ended: bool
    lacks_report: bool = False


class ClientStore:
    """One process at a time logs a folder to a store: two would each add the missing runs."""

    def __init__(self, destination: Destination, timeout_s: int) -> None:
        # The client's own retries block for minutes, and a repeated request may add a run twice.
        os.environ.update(OFFLINE_ENVIRONMENT, MLFLOW_HTTP_REQUEST_MAX_RETRIES="0")
        os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", str(timeout_s))
        # Else an upload to S3 asks the cloud's metadata address for credentials, on any machine.
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        import mlflow

        self._destination = destination
        self._logged: dict[Experiment, dict[str, _Logged]] = {}
        self._upload_error: str | None = None
        with ExitStack() as held:
            destination.note("lock").parent.mkdir(exist_ok=True)
            try:
                held.enter_context(holding(destination.note("lock"), 2))
            except TimeoutError:
                raise LeftAloneError("another sweep or sync is logging this folder to it") from None
            uri = destination.uri or held.enter_context(database_uri(destination.folder))
            with _as_tracking_error():
                # Artifact uploads look for the server here, not in the client.
                mlflow.set_tracking_uri(uri)
                self._client = mlflow.MlflowClient(uri)
                self._experiments = {each: self._open(each) for each in (RUNS, SUMMARIES)}
            self._held = held.pop_all()

    @property
    def warning(self) -> str | None:
        return self._upload_error and report_warning(self._upload_error)

    def name(self, experiment: Experiment) -> str:
        found = self._experiments[experiment]
        if found.lifecycle_stage != "active":
            raise self._destination.deleted(found.name, found.experiment_id)
        return str(found.name)

    def revisions(self, experiment: Experiment) -> dict[str, str | None]:
        with _as_tracking_error():
            logged = self._runs(experiment)
        return {
            key: run.revision if run.ended and not run.lacks_report else None
            for key, run in logged.items()
        }

    def write(self, experiment: Experiment, entries: Sequence[Entry]) -> Iterator[int]:
        for entry in entries:
            with _as_tracking_error():
                self._write(experiment, entry)
            yield 1

    def remove(self, experiment: Experiment, key: str) -> None:
        with _as_tracking_error():
            _ask(self._client.delete_run, self._runs(experiment).pop(key).run_id)

    def close(self) -> None:
        self._held.close()

    def _write(self, experiment: Experiment, entry: Entry) -> None:
        from mlflow.entities import Metric, Param

        logged = self._runs(experiment)
        run = logged.get(entry.key)
        if run is None or run.revision != entry.revision:
            if run:
                # The client lets neither a parameter nor a metric be taken back.
                self.remove(experiment, entry.key)
            experiment_id = self._experiments[experiment].experiment_id
            created = _ask(self._client.create_run, experiment_id, entry.start_ms, entry.tags)
            run = _Logged(created.info.run_id, entry.revision, ended=False)
        if not run.ended:
            metrics = [Metric(*point) for point in entry.points]
            params = [Param(*pair) for pair in entry.params.items()]
            _ask(self._client.log_batch, run.run_id, metrics, params, synchronous=True)
        if entry.page and (run.lacks_report or not run.ended):
            run = run._replace(lacks_report=not self._attach(run, str(entry.page)))
        if not run.ended:
            _ask(self._client.set_terminated, run.run_id, entry.status, entry.end_ms)
        logged[entry.key] = run._replace(ended=True)

    def _attach(self, run: _Logged, page: str) -> bool:
        """Artifacts may go to another service, such as S3, which is tried until it fails once."""
        if not self._upload_error:
            try:
                _ask(self._client.log_artifact, run.run_id, page)
            except Exception as error:  # Artifact stores bring error types of their own.
                self._upload_error = _cause(error)
        if self._upload_error:
            _ask(self._client.set_tag, run.run_id, _UPLOAD_ERROR_TAG, self._upload_error)
        elif run.lacks_report:
            _ask(self._client.delete_tag, run.run_id, _UPLOAD_ERROR_TAG)
        return not self._upload_error

    def _runs(self, experiment: Experiment) -> dict[str, _Logged]:
        """What the store holds. Read once, as nobody else writes meanwhile."""
        if experiment not in self._logged:
            self.name(experiment)
            logged: dict[str, _Logged] = {}
            for key, run in sorted(self._search(experiment), key=lambda pair: not pair[1].ended):
                # A request that timed out may still have created its run, after we had looked.
                if logged.setdefault(key, run).run_id != run.run_id:
                    _ask(self._client.delete_run, run.run_id)
            self._logged[experiment] = logged
        return self._logged[experiment]

    def _search(self, experiment: Experiment) -> Iterator[tuple[str, _Logged]]:
        ids, token = [self._experiments[experiment].experiment_id], None
        while True:
            page = _ask(self._client.search_runs, ids, max_results=_PAGE_SIZE, page_token=token)
            for run in page:
                tags, ended = run.data.tags, run.info.status != "RUNNING"
                if key := tags.get(KEY_TAG):
                    revision, lacks_report = tags.get(REVISION_TAG), _UPLOAD_ERROR_TAG in tags
                    yield key, _Logged(run.info.run_id, revision, ended, lacks_report)
            if not (token := page.token):
                return

    def _open(self, experiment: Experiment) -> Any:
        """Finds it by a tag, so that it may be renamed. Version 0.1 gave it only its name."""
        from mlflow.entities import ViewType

        client, destination = self._client, self._destination
        name = destination.experiment_name() + experiment.suffix
        role = destination.role(experiment.suffix)
        tagged = _ask(
            client.search_experiments, ViewType.ALL, filter_string=f"tags.`{ROLE_TAG}` = '{role}'"
        )
        found = tagged[0] if tagged else _ask(client.get_experiment_by_name, name)
        if found is None:
            location = None if destination.uri else (destination.folder / ARTIFACTS).as_uri()
            made = _ask(client.create_experiment, name, location, experiment.tags(role))
            return _ask(client.get_experiment, made)
        if found.lifecycle_stage == "active":
            for tag in experiment.tags(role).items() - found.tags.items():
                _ask(client.set_experiment_tag, found.experiment_id, *tag)
        return found


def _ask(request: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Calls the client, and waits while the server says that it is too busy."""
    for pause_s in _PAUSES_S:
        try:
            return request(*arguments, **options)
        except Exception as error:
            # The client keeps the status only in the text of its error.
            if not _BUSY.search(str(error)):
                raise
        time.sleep(pause_s)
    raise TrackingError("the server stayed too busy (HTTP 429 or 503)", timed_out=True)


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:300] or type(error).__name__


@contextmanager
def _as_tracking_error() -> Iterator[None]:
    try:
        yield
    except TrackingError:
        raise
    except Exception as error:  # The client lets the errors of its libraries through.
        if "timed out" in str(error):
            raise TrackingError("the server did not answer in time", timed_out=True) from error
        if "Connection refused" in str(error):
            raise TrackingError("the server refused the connection") from error
        raise TrackingError(_cause(error)) from error
