import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from dabo_dist.problem import Instance
from dabo_dist.results import run_id, write_folder
from dabo_dist.tracking.database import empty_database
from dabo_dist.tracking.destination import OFFLINE_ENVIRONMENT

INSTANCE = Instance([[5, 3], [2, 6], [4, 4]], name="tiny")


def _row(number, **changes):
    value = 15.0 + number % 2 + random.Random(number).randrange(3)
    row = {
        **{"instance": "tiny", "instance_digest": INSTANCE.digest, "suite": "custom"},
        **{"jobs": 3, "machines": 2, "objective": "makespan", "seed": number // 2 + 1},
        **dict.fromkeys(["algorithm", "solver", "algorithm_digest"], ("dabo", "ig")[number % 2]),
        **{"params": '{"population": 20}', "budget": "1 s", "time_limit_s": 1.0},
        **{"status": "ok", "value": value, "value_ticks": int(value), "sequence": [2, 3, 1]},
        **{"best_known": 15.0, "rpd": (value - 15) / 0.15, "cpu_s": 1.0, "wall_s": 1.5},
        **{"time_to_best_s": 0.5, "evaluations": 100, "host": "node"},
        "trace": [{"time_s": 0.002, "value": 20.0}, {"time_s": 0.5, "value": value}],
        "finished_at": datetime(2026, 1, 1, tzinfo=UTC),
        **changes,
    }
    return {**row, "run_id": run_id(row)}


@pytest.fixture(scope="session")
def row():
    """Makes a row. Even numbers are dabo's and odd ones ig's."""
    return _row


@pytest.fixture(scope="session")
def write_sweep():
    def write(folder, rows, page="<h1>report</h1>", instances=(INSTANCE,)):
        write_folder(folder, rows, instances)
        (folder / "report").mkdir(exist_ok=True)
        (folder / "report/index.html").write_text(page)
        return folder

    return write


@pytest.fixture(scope="session")
def wait_for():
    def wait(condition, seconds=180):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.1)
        return found

    return wait


@pytest.fixture(scope="session")
def logged():
    """A folder's active runs, or its summaries, as MLflow's own client reads them."""

    def read(folder, uri=None, summaries=False):
        from mlflow import MlflowClient

        client = MlflowClient(uri or f"sqlite:///{folder}/mlflow.db")
        note = folder / "tracking/experiment"
        name = note.read_text() + (" summary" if summaries else "") if note.exists() else "none"
        experiment = client.get_experiment_by_name(name)
        return list(client.search_runs([experiment.experiment_id])) if experiment else []

    return read


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    """A real MLflow server that can die and come back at the same address."""

    def __init__(self, folder, wait_for):
        self.folder, self.port, self.wait_for = folder, _free_port(), wait_for
        self.uri = f"http://127.0.0.1:{self.port}"
        self.process = None
        (folder / "server.db").write_bytes(empty_database().read_bytes())

    def start(self):
        if self.process is None:
            options = f"--backend-store-uri sqlite:///server.db --port {self.port} --workers 1"
            self.process = subprocess.Popen(
                [sys.executable, "-m", "mlflow", "server", *options.split()],
                cwd=self.folder,
                env={**os.environ, **OFFLINE_ENVIRONMENT, "AWS_EC2_METADATA_DISABLED": "true"},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            self.wait_for(self._answers)

    def kill(self):
        if self.process:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    def _answers(self):
        assert self.process.poll() is None
        with suppress(OSError), urllib.request.urlopen(f"{self.uri}/health", timeout=5):
            return True


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory, wait_for):
    server = Server(tmp_path_factory.mktemp("server"), wait_for)
    yield server
    server.kill()


@pytest.fixture
def server(shared_server):
    shared_server.start()
    return shared_server


@pytest.fixture
def stand_in():
    """Serves `answer(request, body) -> (status, content)` on loopback, and gives the address."""
    servers = []

    def serve(answer):
        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def do_GET(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, content = answer(self, body)
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                self.send_header("Connection", "close")
                self.end_headers()
                self.wfile.write(content)

            do_POST = do_PUT = do_GET

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    """Logging in this process sets MLflow's variables, which later tests must not inherit."""
    before = dict(os.environ)
    yield
    monkeypatch.undo()
    os.environ.clear()
    os.environ.update(before)
