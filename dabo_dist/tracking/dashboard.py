"""MLflow's dashboard for one folder, on loopback."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from dabo_dist.errors import InputError
from dabo_dist.tracking.database import database_uri
from dabo_dist.tracking.destination import (
    ARTIFACTS,
    OFFLINE_ENVIRONMENT,
    Destination,
    TrackingError,
)
from dabo_dist.tracking.entries import ROLE_TAG, VIEW, Experiment

HOST = "127.0.0.1"
DEFAULT_PORT = 5000
_START_TIMEOUT_S = 180


@dataclass(frozen=True)
class Dashboard:
    destination: Destination
    port: int
    process: subprocess.Popen[bytes]
    log: Path

    def link(self, experiment: Experiment) -> str:
        """To its table of runs, or to the front page if the experiment was deleted."""
        role = self.destination.role(experiment.suffix)
        query = urlencode({"filter": f"tags.`{ROLE_TAG}` = '{role}'", "max_results": 1})
        answer = _get(self.port, f"/api/2.0/mlflow/experiments/search?{query}", timeout_s=120)
        front_page = f"http://{HOST}:{self.port}/"
        if not (found := json.loads(answer or "{}").get("experiments")):
            return front_page
        view = f"workflowType=machine_learning&viewStateShareKey={VIEW}"
        return f"{front_page}#/experiments/{found[0]['experiment_id']}/runs?{view}"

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
    """Serves a folder that was synced. Yields once the server answers, and stops it after."""
    destination = Destination.of(folder, None)
    with TemporaryDirectory(prefix="dabo-ui-") as home, database_uri(destination.folder) as uri:
        log = Path(home, "server.log")
        dashboard = Dashboard(destination, port, _start(destination.folder, uri, port, log), log)
        try:
            deadline = time.monotonic() + _START_TIMEOUT_S
            while _get(port, "/health", timeout_s=5) is None:
                if dashboard.process.poll() is not None or time.monotonic() > deadline:
                    raise dashboard.failure()
                time.sleep(0.2)
            yield dashboard
        finally:
            with suppress(ProcessLookupError):
                os.killpg(dashboard.process.pid, signal.SIGKILL)
            dashboard.process.wait()


def _start(folder: Path, database: str, port: int, log: Path) -> subprocess.Popen[bytes]:
    home = log.parent
    # Settings meant for another MLflow server must not open or redirect this one.
    inherited = {name: value for name, value in os.environ.items() if "MLFLOW_" not in name}
    user_packages = os.environ.get("PYTHONUSERBASE", os.path.expanduser("~/.local"))
    options = {
        "--backend-store-uri": database,
        "--default-artifact-root": (folder / ARTIFACTS).as_uri(),
        "--host": HOST,
        "--port": port,
        "--workers": 1,
    }
    # The entry point is missing when the package runs from a folder without being installed.
    if entry_points(group="mlflow.app", name="dabo"):
        options["--app-name"] = "dabo"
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


def _get(port: int, path: str, timeout_s: int) -> bytes | None:
    # Not urllib, which would go through a proxy named in the environment.
    with closing(http.client.HTTPConnection(HOST, port, timeout=timeout_s)) as connection:
        try:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.read() if response.status == http.client.OK else None
        except (OSError, http.client.HTTPException):
            return None
