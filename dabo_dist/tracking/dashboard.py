"""MLflow's dashboard for one folder, on loopback."""

import http.client
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from dabo_dist.errors import InputError
from dabo_dist.tracking.destination import (
    DATABASE,
    OFFLINE_ENVIRONMENT,
    Destination,
    TrackingError,
)
from dabo_dist.tracking.embedded import ARTIFACTS, EmbeddedStore
from dabo_dist.tracking.entries import RUNS, SUMMARIES, VIEW

HOST = "127.0.0.1"
DEFAULT_PORT = 5000
_START_TIMEOUT_S = 180


@dataclass(frozen=True)
class Dashboard:
    runs_link: str
    summaries_link: str
    process: subprocess.Popen[bytes]
    log: Path

    def failure(self) -> TrackingError:
        last_lines = self.log.read_text(errors="replace").strip().splitlines()[-5:]
        return TrackingError("\n".join(["the MLflow server stopped", *last_lines]))


def choose_port(asked: int | None) -> int:
    """The port asked for; with none, the usual one if it is free, else any."""
    for port in (DEFAULT_PORT, 0) if asked is None else (asked,):
        try:
            with socket.create_server((HOST, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = os.strerror(error.errno or 0)
    raise InputError(f"cannot listen on port {port} ({cause}): choose another with --port")


@contextmanager
def serving(folder: Path, port: int) -> Iterator[Dashboard]:
    """Yields once the server answers, and stops it afterwards."""
    destination = Destination.of(folder, None)
    with closing(EmbeddedStore(destination)) as store:
        links = [_link(port, store.ids[experiment]) for experiment in (RUNS, SUMMARIES)]
    with TemporaryDirectory(prefix="dabo-ui-") as home:
        log = Path(home, "server.log")
        dashboard = Dashboard(links[0], links[1], _start(destination.folder, port, log), log)
        try:
            deadline = time.monotonic() + _START_TIMEOUT_S
            while not _answers(port):
                if dashboard.process.poll() is not None or time.monotonic() > deadline:
                    raise dashboard.failure()
                time.sleep(0.2)
            yield dashboard
        finally:
            with suppress(ProcessLookupError):
                os.killpg(dashboard.process.pid, signal.SIGKILL)
            dashboard.process.wait()


def _link(port: int, experiment_id: int) -> str:
    page = f"http://{HOST}:{port}/#/experiments/{experiment_id}/runs"
    return f"{page}?workflowType=machine_learning&viewStateShareKey={VIEW}"


def _start(folder: Path, port: int, log: Path) -> subprocess.Popen[bytes]:
    home = log.parent
    # A folder's name may hold characters that a database URI cannot.
    (home / DATABASE).symlink_to(folder / DATABASE)
    # Settings meant for another MLflow server must not open or redirect this one.
    inherited = {name: value for name, value in os.environ.items() if "MLFLOW_" not in name}
    user_packages = os.environ.get("PYTHONUSERBASE", os.path.expanduser("~/.local"))
    options = {
        "--backend-store-uri": f"sqlite:///{home / DATABASE}",
        "--default-artifact-root": (folder / ARTIFACTS).as_uri(),
        "--host": HOST,
        "--port": port,
        "--workers": 1,
    }
    with log.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-m", "mlflow", "server", "--no-serve-artifacts"]
            + [f"{name}={value}" for name, value in options.items()],
            cwd=home,
            env={
                **inherited,
                **OFFLINE_ENVIRONMENT,
                "HOME": str(home),
                "PYTHONUSERBASE": user_packages,
            },
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )


def _answers(port: int) -> bool:
    # Not urllib, which would go through a proxy named in the environment.
    with closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == http.client.OK
        except (OSError, http.client.HTTPException):
            return False
