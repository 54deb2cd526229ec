"""`dabo ui` on a folder that was synced elsewhere and then moved."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import urllib.request
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from mlflow import MlflowClient

from dabo_dist.cache import cache_folder
from dabo_dist.tracking import sync

pytestmark = pytest.mark.slow

UI = [sys.executable, "-m", "dabo_dist", "ui"]


@pytest.fixture(scope="module")
def ui(tmp_path_factory, row, write_sweep):
    scratch = tmp_path_factory.mktemp("ui")
    sync(write_sweep(scratch / "old", map(row, range(4)), page="the page"))
    folder = (scratch / "old").rename(scratch / "50% done? #2 é")
    (home := scratch / "home").mkdir()
    # MLflow turns its telemetry off when it sees pytest or CI.
    hidden = ("MLFLOW_", "PYTEST_", "XDG_", "CI")
    environment = {name: text for name, text in os.environ.items() if not name.startswith(hidden)}
    with subprocess.Popen(
        [*UI, folder, "--port", "0"],
        cwd=home,
        env={**environment, "HOME": str(home), "DABO_CACHE": str(cache_folder())},
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            runs, summaries = (process.stdout.readline().split()[-1] for _ in range(2))
            address = f"http://{urlsplit(runs).netloc}"
            servers = psutil.Process(process.pid).children(recursive=True)
            yield SimpleNamespace(**locals())
        finally:
            process.terminate()


def test_the_moved_folders_report_opens_from_a_summary(ui, logged):
    assert len(logged(ui.folder, ui.address)) == 4
    run_id = logged(ui.folder, ui.address, summaries=True)[0].info.run_id
    link = f"{ui.address}/get-artifact?run_uuid={run_id}&path=index.html"
    with urllib.request.urlopen(link) as response:
        assert response.read() == b"the page"


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_printed_link_opens_on_the_runs_table_without_the_assistants_panel(ui):
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=2200,900",
        "--virtual-time-budget=20000",
        "--dump-dom",
    ]
    flags += [f"--user-data-dir={ui.scratch / 'browser'}"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    page = subprocess.check_output(["chromium", *flags, ui.runs], text=True, timeout=300)
    texts = set(re.findall(r">([^<>]+)<", page))
    assert {"dabo tiny makespan seed 1", "ig tiny makespan seed 2", "rpd", "instance"} <= texts
    # The page has the assistant's button only while its panel is closed.
    assert '<button type="button" data-assistant-ui' in page


def test_it_listens_on_loopback_without_telemetry_and_leaves_home_alone(ui):
    listening = {
        connection.laddr.ip
        for server in ui.servers
        for connection in server.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {"127.0.0.1"}
    assert {server.environ()["MLFLOW_DISABLE_TELEMETRY"] for server in ui.servers} == {"true"}
    assert list(ui.home.iterdir()) == []


def test_a_port_in_use_is_named(tmp_path, row, write_sweep):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [*UI, write_sweep(tmp_path, [row(0)]), "--port", port]
        refused = subprocess.run(command, capture_output=True, text=True)
    assert refused.returncode == 2
    assert f"cannot listen on port {port}" in refused.stderr


def test_ctrl_c_ends_the_command_and_its_server(ui):
    assert MlflowClient(ui.address).search_experiments()
    ui.process.send_signal(signal.SIGINT)
    assert ui.process.wait(60) == 130
    _, alive = psutil.wait_procs(ui.servers, timeout=5)
    assert [server for server in alive if server.status() != psutil.STATUS_ZOMBIE] == []
