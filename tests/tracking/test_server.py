"""Faults of a real MLflow server on loopback."""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import mlflow
import pytest
from filelock import FileLock

from dabo_dist import load, solve
from dabo_dist.results import read_runs
from dabo_dist.tracking import Mirror, TrackingError, client, needs_sync, sync
from dabo_dist.tracking.destination import Destination

pytestmark = pytest.mark.slow

DABO = [sys.executable, "-m", "dabo_dist"]
SYNC = [*DABO, "sync"]

# Holds the sweep midway until the test has killed the server.
GATED = """
import os, time

def search(run):
    while run.seed > 1 and not os.path.exists({gate!r}):
        time.sleep(0.1)
    while run.next_iteration():
        run.offer(run.rng.permutation(run.jobs))
"""


def assert_each_once(runs, rows):
    found = [(run.data.tags["dabo.run_id"], run.data.metrics["value"]) for run in runs]
    assert sorted(found) == sorted((row["run_id"], row["value"]) for row in rows)
    assert {run.info.status for run in runs} == {"FINISHED"}


def test_a_server_gets_what_the_embedded_store_gets(tmp_path, server, row, write_sweep, logged):
    folder = write_sweep(tmp_path / "sweep", [row(0), row(1, status="failed", error="crashed")])
    sync(folder)
    sync(folder, server.uri)

    def content(uri, summaries):
        runs = sorted(logged(folder, uri, summaries), key=lambda run: run.info.run_name)
        return [(run.info.status, run.data.to_dictionary()) for run in runs]

    for summaries in (False, True):
        assert len(content(None, summaries)) == 2
        assert content(server.uri, summaries) == content(None, summaries)
    summary = logged(folder, server.uri, summaries=True)[0]
    page = mlflow.MlflowClient(server.uri).download_artifacts(
        summary.info.run_id, "index.html", str(tmp_path)
    )
    assert Path(page).read_text() == "<h1>report</h1>"


def test_a_failed_row_is_replaced_by_its_success(tmp_path, server, row, write_sweep, logged):
    sync(write_sweep(tmp_path, [row(0, status="failed", error="crashed")]), server.uri)
    sync(write_sweep(tmp_path, [row(0)]), server.uri)

    assert_each_once(logged(tmp_path, server.uri), [row(0)])
    assert len(logged(tmp_path, server.uri, summaries=True)) == 1


def test_a_copy_adds_nothing_and_a_namesake_is_kept_apart(
    tmp_path, server, row, write_sweep, logged
):
    first = write_sweep(tmp_path / "mine/paper", [row(0)])
    sync(first, server.uri)
    copy = shutil.copytree(first, tmp_path / "copy")
    assert sync(copy, server.uri + "/").logged == 0

    assert sync(write_sweep(tmp_path / "theirs/paper", [row(0, value=99.0)]), server.uri).logged
    assert_each_once(logged(first, server.uri), [row(0)])


def test_half_logged_and_doubled_runs_are_mended(tmp_path, server, row, write_sweep, logged):
    rows = [row(0), row(1)]
    sync(write_sweep(tmp_path, rows), server.uri)
    user = mlflow.MlflowClient(server.uri)
    runs = logged(tmp_path, server.uri)
    for run in runs:
        user.create_run(run.info.experiment_id, tags=run.data.tags)
    user.delete_run(runs[0].info.run_id)

    assert sync(tmp_path, server.uri).logged == 1
    assert_each_once(logged(tmp_path, server.uri), rows)


def test_a_sync_that_is_killed_goes_on_without_duplicates(
    tmp_path, server, row, write_sweep, logged, wait_for
):
    rows = list(map(row, range(80)))
    write_sweep(tmp_path, rows)
    with subprocess.Popen([*SYNC, tmp_path, "--tracking-uri", server.uri]) as killed:
        wait_for(lambda: len(logged(tmp_path, server.uri)) > 3)
        killed.kill()
    assert len(logged(tmp_path, server.uri)) < len(rows)

    sync(tmp_path, server.uri)
    assert_each_once(logged(tmp_path, server.uri), rows)


def test_two_syncs_do_not_log_at_once(tmp_path, server, row, write_sweep, logged):
    write_sweep(tmp_path, [row(0)])
    with FileLock(Destination.of(tmp_path, server.uri).note("lock")):
        second = subprocess.run(
            [*SYNC, tmp_path, "--tracking-uri", server.uri], capture_output=True, text=True
        )
    assert second.returncode == 1
    assert "another sweep or sync" in second.stderr
    assert logged(tmp_path, server.uri) == []


@pytest.fixture
def on_s3(tmp_path, server, row, write_sweep, stand_in, monkeypatch):
    """A folder whose summaries keep their artifacts in S3, the uploads, and the metadata requests.

    Its experiment has a name and no tags, as one of version 0.1 does.
    """
    uploads, probes = [], []

    def s3(request, body):
        uploads.append((request.path, body))
        return 200, b""

    def metadata(request, body):
        probes.append(request.path)
        return 404, b""

    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MLFLOW_S3_ENDPOINT_URL", stand_in(s3))
    monkeypatch.setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", stand_in(metadata))
    folder = write_sweep(tmp_path / "sweep", [row(0), row(1)])
    name = f"{Destination.of(folder, server.uri).experiment_name()} summary"
    mlflow.MlflowClient(server.uri).create_experiment(name, "s3://bucket/sweeps")
    return folder, uploads, probes


def test_summaries_arrive_when_s3_cannot_be_used_and_their_report_follows_later(
    on_s3, server, logged, monkeypatch
):
    folder, uploads, probes = on_s3
    with Mirror(folder, server.uri) as mirror:
        assert "could not be attached to them (Unable to locate credentials)" in mirror.finish()
    before = logged(folder, server.uri, summaries=True)
    assert [(run.info.status, run.data.metrics["runs"]) for run in before] == [("FINISHED", 1)] * 2
    assert all("credentials" in run.data.tags["dabo.report_error"] for run in before)

    with monkeypatch.context() as without_boto3:
        without_boto3.setitem(sys.modules, "boto3", None)
        assert "boto3" in sync(folder, server.uri).warning

    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "made-up")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "made-up")
    assert sync(folder, server.uri).warning is None
    after = logged(folder, server.uri, summaries=True)
    assert sorted(uploads) == sorted(
        (f"/bucket/sweeps/{run.info.run_id}/artifacts/index.html", b"<h1>report</h1>")
        for run in before
    )
    assert ["dabo.report_error" in run.data.tags for run in after] == [False, False]
    assert (sync(folder, server.uri).summaries, probes) == (0, [])


@pytest.mark.parametrize("status", [429, 503])
def test_a_server_that_is_busy_at_any_request_is_waited_for(
    tmp_path, server, row, write_sweep, logged, stand_in, monkeypatch, status
):
    refused = set()
    busy_until = []

    def gateway(request, body):
        if not busy_until and status == 429:
            busy_until.append(time.monotonic() + 1)
        kind = request.path.split("?")[0]
        if kind not in refused or any(time.monotonic() < end for end in busy_until):
            refused.add(kind)
            return status, b"slow down"
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as real:
            real.request(request.command, request.path, body, dict(request.headers))
            response = real.getresponse()
            return response.status, response.read()

    monkeypatch.setattr(client, "_PAUSES_S", (0.01, 0.01, 0.01, 0.5, 1, 1))
    rows = [row(0), row(1)]
    assert sync(write_sweep(tmp_path, rows), stand_in(gateway)).warning is None
    assert_each_once(logged(tmp_path, server.uri), rows)
    assert len(logged(tmp_path, server.uri, summaries=True)) == 2


def test_a_server_that_stays_busy_is_given_up(tmp_path, row, write_sweep, stand_in, monkeypatch):
    monkeypatch.setattr(client, "_PAUSES_S", (0.01, 0))
    with pytest.raises(TrackingError, match="stayed too busy"):
        sync(write_sweep(tmp_path, [row(0)]), stand_in(lambda request, body: (429, b"")))


@pytest.fixture(params=["server", "mlflow.db"])
def store(request, tmp_path, server):
    """The URI that `sync` takes, and a user's client for the same store."""
    uri = server.uri if request.param == "server" else None
    return uri, lambda: mlflow.MlflowClient(uri or f"sqlite:///{tmp_path}/mlflow.db")


def test_a_renamed_experiment_goes_on(tmp_path, store, row, write_sweep, logged):
    uri, user = store
    sync(write_sweep(tmp_path, [row(0)]), uri)
    experiment_id = logged(tmp_path, uri)[0].info.experiment_id
    user().rename_experiment(experiment_id, "Table 3")

    tally = sync(write_sweep(tmp_path, [row(0), row(1)]), uri)
    assert (tally.logged, tally.experiment) == (1, "Table 3")
    assert_each_once(user().search_runs([experiment_id]), [row(0), row(1)])


def test_a_deleted_experiment_stays_deleted_until_it_is_restored(
    tmp_path, store, row, write_sweep, logged
):
    uri, user = store
    sync(write_sweep(tmp_path, [row(0)]), uri)
    experiment_id = logged(tmp_path, uri)[0].info.experiment_id
    user().delete_experiment(experiment_id)

    with pytest.raises(TrackingError, match=f"was deleted.*restore -x {experiment_id}"):
        sync(write_sweep(tmp_path, [row(0), row(1)]), uri)
    assert user().get_experiment(experiment_id).lifecycle_stage == "deleted"

    user().restore_experiment(experiment_id)
    assert sync(tmp_path, uri).logged == 1
    assert_each_once(logged(tmp_path, uri), [row(0), row(1)])


def test_sweeps_outlive_their_server_and_are_filled_in_later(tmp_path, server, logged, wait_for):
    (tmp_path / "gated.py").write_text(GATED.format(gate=str(tmp_path / "gate")))
    options = "--instances extrusion --algorithms gated.py --objectives flowtime --seeds 4"
    options += " --iterations 3 --workers 2 --out"

    def start(name):
        command = [*DABO, "sweep", *options.split(), name, "--tracking-uri", server.uri]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)

    midway = start("midway")
    try:
        wait_for(lambda: logged(tmp_path / "midway", server.uri))
        server.kill()
    finally:
        (tmp_path / "gate").touch()
    sweeps = {"midway": midway, "outset": start("outset")}
    for name, sweep in sweeps.items():
        warnings = " ".join(sweep.communicate(timeout=600)[1].split())
        assert sweep.returncode == 0, warnings
        assert "refused the connection" in warnings
        assert f"dabo sync {name}" in warnings

    server.start()
    results = []
    for folder in (tmp_path / name for name in sweeps):
        assert needs_sync(folder, server.uri)
        assert "has all 4 runs" in subprocess.check_output([*SYNC, folder], text=True)
        runs = read_runs(folder).sort("seed")
        assert_each_once(logged(folder, server.uri), runs.to_dicts())
        assert len(logged(folder, server.uri, summaries=True)) == 1
        assert not needs_sync(folder, server.uri)
        results.append(runs["sequence"].to_list())
    undisturbed = [
        solve(
            load("extrusion"),
            objective="flowtime",
            algorithm=str(tmp_path / "gated.py"),
            seed=seed,
            iterations=3,
        )
        for seed in range(1, 5)
    ]
    assert results == [[list(result.sequence) for result in undisturbed]] * 2


def test_a_server_that_never_answers_holds_up_nothing(tmp_path, row, write_sweep, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    write_sweep(tmp_path, [row(0)])
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        Mirror(tmp_path, f"http://127.0.0.1:{silent.getsockname()[1]}") as mirror,
    ):
        for _ in range(20_000):  # Far more than a pipe holds.
            mirror.add(row(0))
        assert "did not answer" in mirror.finish()
