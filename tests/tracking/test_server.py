"""Faults of a real MLflow server on loopback."""

import shutil
import socket
import subprocess
import sys
from pathlib import Path

import mlflow
from filelock import FileLock

from dabo_dist.results import Store
from dabo_dist.tracking import Mirror, needs_sync, sync
from dabo_dist.tracking.destination import Destination

SYNC = [sys.executable, "-m", "dabo_dist", "sync"]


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
    client = mlflow.MlflowClient(server.uri)
    runs = logged(tmp_path, server.uri)
    for run in runs:
        client.create_run(run.info.experiment_id, tags=run.data.tags)
    client.delete_run(runs[0].info.run_id)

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


def test_a_server_that_dies_midway_is_filled_in_later(
    tmp_path, server, row, write_sweep, logged, wait_for
):
    rows = list(map(row, range(12)))
    store = Store(write_sweep(tmp_path, []))
    with Mirror(tmp_path, server.uri) as mirror:
        for number, each in enumerate(rows):
            if number == 6:
                wait_for(lambda: logged(tmp_path, server.uri))
                server.kill()
            store.add([each])
            mirror.add(each)
        store.fold()
        warning = mirror.finish()
    assert "refused the connection" in warning
    assert f"dabo sync {tmp_path}" in warning
    assert needs_sync(tmp_path, server.uri)

    server.start()
    assert "has all 12 runs" in subprocess.check_output([*SYNC, tmp_path], text=True)
    assert_each_once(logged(tmp_path, server.uri), rows)
    assert len(logged(tmp_path, server.uri, summaries=True)) == 2
    assert not needs_sync(tmp_path, server.uri)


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
