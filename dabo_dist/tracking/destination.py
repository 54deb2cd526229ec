"""Where a folder's runs are logged, and what the folder remembers about it."""

import hashlib
import json
import secrets
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from dabo_dist.errors import InputError
from dabo_dist.results import layout
from dabo_dist.results.files import write_text

DATABASE = "mlflow.db"
ARTIFACTS = "mlartifacts"
REPORT_PAGE = "report/index.html"
NOTES = "tracking"

OFFLINE_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
}


class TrackingError(RuntimeError):
    """MLflow could not be written to. No result is lost: Parquet is the record."""

    def __init__(self, message: str, *, timed_out: bool = False) -> None:
        super().__init__(message)
        self.timed_out = timed_out


class LeftAloneError(TrackingError):
    """The store is sound, but another process is logging to it, or an experiment was deleted."""


def check_system() -> None:
    if sys.platform == "win32":
        raise InputError(
            "MLflow is not supported on Windows itself: run this command in WSL, on Linux or on "
            "macOS. The sweep's report/index.html opens anywhere."
        )


def check_tracking_uri(uri: str | None) -> None:
    if uri is None:
        return
    try:
        parts = urlsplit(uri)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if valid and parts.username is not None:
        raise InputError(
            "the tracking URI holds a login, which would be saved in the sweep's folder: "
            "set MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD instead"
        )
    if not valid or parts.query or parts.fragment or any(map(str.isspace, uri)):
        raise InputError(
            f"the tracking URI {uri!r} is not an MLflow server's address, such as "
            f"http://localhost:5000. Leave it out to log to {DATABASE} in the sweep's folder."
        )


@dataclass(frozen=True)
class Destination:
    """A server, or with no URI the folder's own database."""

    folder: Path
    uri: str | None

    @classmethod
    def of(cls, folder: layout.Folder, uri: str | None) -> "Destination":
        check_tracking_uri(uri)
        return cls(Path(folder).expanduser().resolve(), uri and uri.rstrip("/"))

    @classmethod
    def last_used(cls, folder: Path) -> "Destination":
        return cls.of(folder, read_note(folder / NOTES / "server") or None)

    def __str__(self) -> str:
        return self.uri or str(self.folder / DATABASE)

    def remember(self) -> None:
        write_text(self.folder / NOTES / "server", self.uri or "")

    def note(self, suffix: str) -> Path:
        """A file for this destination alone."""
        name = hashlib.sha256(self.uri.encode()).hexdigest()[:12] if self.uri else "embedded"
        return self.folder / NOTES / f"{name}.{suffix}"

    def experiment_name(self) -> str:
        """Fixed at first use. The suffix keeps apart folders of one name that share a server."""
        path = self.folder / NOTES / "experiment"
        if not read_note(path):
            write_text(path, f"{self.folder.name.strip()[:200]}-{secrets.token_hex(3)}")
        return read_note(path)

    def role(self, suffix: str) -> str:
        """The tag by which one of this folder's experiments is found, whatever its name is now."""
        if not self.uri:
            return f"runs{suffix}"
        return f"{hashlib.sha256(self.experiment_name().encode()).hexdigest()[:20]} runs{suffix}"

    def deleted(self, name: str, experiment_id: object) -> LeftAloneError:
        anew = self.folder / (f"{NOTES}/experiment" if self.uri else DATABASE)
        uri = shlex.quote(self.uri or f"sqlite:///{self}")
        return LeftAloneError(
            f"the experiment {name!r} was deleted, and is left so. To log anew, delete {anew}. To "
            f"restore it, run `MLFLOW_TRACKING_URI={uri} mlflow experiments restore -x "
            f"{experiment_id}`"
        )

    def stamp(self) -> str:
        """Changes whenever the folder moves, or its runs or report do."""
        files = [self.folder / layout.RUNS, self.folder / REPORT_PAGE]
        files += sorted((self.folder / layout.JOURNAL).glob("*.jsonl"))
        return json.dumps([str(self.folder), *map(_size_and_time, files)])

    def mark_synced(self, stamp: str) -> None:
        # A torn stamp only costs one more sync, so this need not be atomic.
        self.note("synced").parent.mkdir(exist_ok=True)
        self.note("synced").write_text(stamp + self._database_stamp())

    def is_synced(self) -> bool:
        return read_note(self.note("synced")) == self.stamp() + self._database_stamp()

    def _database_stamp(self) -> str:
        return "" if self.uri else json.dumps(_size_and_time(self.folder / DATABASE))


def needs_sync(folder: layout.Folder, tracking_uri: str | None) -> bool:
    """Whether the folder has changed since its last complete sync. Asks no server."""
    return not Destination.of(folder, tracking_uri).is_synced()


def read_note(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""


def _size_and_time(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
