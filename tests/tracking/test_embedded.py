import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest
from mlflow import MlflowClient

from dabo_dist.results import Store
from dabo_dist.tracking import Mirror, database, needs_sync, sync

pytestmark = pytest.mark.slow

FAILURE = {"status": "failed", "error": "it crashed", "value": None, "rpd": None, "trace": None}
LATER = datetime(2026, 2, 1, tzinfo=UTC)


def client_of(folder):
    return MlflowClient(f"sqlite:///{folder}/mlflow.db")


def test_a_row_becomes_a_run_with_parameters_metrics_and_a_curve(
    tmp_path, row, write_sweep, logged
):
    stored = row(0)
    sync(write_sweep(tmp_path, [stored]))

    (run,) = logged(tmp_path)
    assert (run.info.run_name, run.info.status) == ("dabo tiny makespan seed 1", "FINISHED")
    assert run.info.end_time - run.info.start_time == 1500
    expected = {"instance": "tiny", "algorithm": "dabo", "objective": "makespan", "seed": "1"}
    assert run.data.params.items() >= {**expected, "param.population": "20"}.items()
    assert (run.data.metrics["value"], run.data.metrics["rpd"]) == (stored["value"], stored["rpd"])
    assert run.data.tags["dabo.run_id"] == stored["run_id"]
    assert run.data.tags["sequence"] == "2 3 1"
    curve = client_of(tmp_path).get_metric_history(run.info.run_id, "best_so_far")
    points = sorted((point.step, point.value) for point in curve)
    assert points == [(2, 20), (500, stored["value"]), (1000, stored["value"])]


def test_a_long_curve_is_thinned_and_keeps_its_ends(tmp_path, row, write_sweep, logged):
    trace = [{"time_s": step / 1000, "value": 1000.0 - step} for step in range(900)]
    sync(write_sweep(tmp_path, [row(0, trace=trace)]))

    curve = client_of(tmp_path).get_metric_history(logged(tmp_path)[0].info.run_id, "best_so_far")
    points = sorted((point.step, point.value) for point in curve)
    assert len(points) == 20
    assert [points[0], *points[-2:]] == [(0, 1000), (899, 101), (1000, 101)]


def test_each_algorithm_has_a_summary_with_the_report(tmp_path, row, write_sweep, logged):
    values = [15.0, 18.0, 18.0, 21.0]
    rows = [row(number, value=v, value_ticks=int(v)) for number, v in enumerate(values)]
    sync(write_sweep(tmp_path, rows))

    summaries = {run.info.run_name: run for run in logged(tmp_path, summaries=True)}
    assert summaries.keys() == {"dabo makespan", "ig makespan"}
    metrics = summaries["ig makespan"].data.metrics
    assert [metrics[name] for name in ("brd", "ard", "wrd")] == pytest.approx([20, 30, 40])
    artifacts = client_of(tmp_path).list_artifacts(summaries["ig makespan"].info.run_id)
    assert [artifact.path for artifact in artifacts] == ["index.html"]


def test_syncing_again_logs_only_what_is_new(tmp_path, row, write_sweep, logged):
    write_sweep(tmp_path, map(row, range(4)))
    assert needs_sync(tmp_path, None)
    assert sync(tmp_path).logged == 4
    assert not needs_sync(tmp_path, None)
    assert needs_sync(tmp_path, "http://127.0.0.1:1")
    again = sync(tmp_path)
    assert (again.logged, again.summaries) == (0, 0)

    write_sweep(tmp_path, map(row, range(6)))
    assert needs_sync(tmp_path, None)
    assert sync(tmp_path).logged == 2
    assert len(logged(tmp_path)) == 6
    assert [run.data.metrics["runs"] for run in logged(tmp_path, summaries=True)] == [3, 3]


def test_a_failed_row_that_later_succeeds_stays_one_run(tmp_path, row, write_sweep, logged):
    sync(write_sweep(tmp_path, [row(0, **FAILURE)]))
    (run,) = logged(tmp_path)
    assert (run.info.status, run.data.tags["error"]) == ("FAILED", "it crashed")
    assert run.data.metrics == {}
    client_of(tmp_path).set_tag(run.info.run_id, "note", "mine")

    sync(write_sweep(tmp_path, [row(0, finished_at=LATER)]))
    (run,) = logged(tmp_path)
    assert (run.info.status, run.data.metrics["value"]) == ("FINISHED", row(0)["value"])
    assert (run.data.tags.get("error"), run.data.tags["note"]) == (None, "mine")


def test_a_renamed_algorithm_leaves_nothing_under_its_old_name(tmp_path, row, write_sweep, logged):
    sync(write_sweep(tmp_path, [row(0)]))
    label = "it's <b>new</b>; --"
    sync(write_sweep(tmp_path, [row(0, algorithm=label)]))

    for summaries in (False, True):
        runs = logged(tmp_path, summaries=summaries)
        assert [run.data.params["algorithm"] for run in runs] == [label]


def test_a_moved_folder_keeps_its_artifacts(tmp_path, row, write_sweep, logged):
    sync(write_sweep(tmp_path / "here", [row(0)], page="the page"))
    moved = Path(shutil.move(tmp_path / "here", tmp_path / "over there"))
    assert needs_sync(moved, None)
    assert sync(moved).logged == 0

    (summary,) = logged(moved, summaries=True)
    page = client_of(moved).download_artifacts(summary.info.run_id, "index.html", str(tmp_path))
    assert Path(page).read_text() == "the page"


@pytest.mark.parametrize("harm", ["deleted", "emptied", "overwritten", "other schema"])
def test_an_unusable_database_is_rebuilt_and_not_destroyed(
    tmp_path, row, write_sweep, logged, harm
):
    sync(write_sweep(tmp_path, [row(0), row(1)]))
    file = tmp_path / "mlflow.db"
    if harm == "deleted":
        file.unlink()
    elif harm == "other schema":
        with closing(sqlite3.connect(file)) as connection, connection:
            connection.execute("UPDATE alembic_version SET version_num = 'another'")
    else:
        file.write_bytes(b"" if harm == "emptied" else b"not a database" * 100)

    assert needs_sync(tmp_path, None)
    assert sync(tmp_path).logged == len(logged(tmp_path)) == 2
    assert len(list(tmp_path.glob("mlflow.db.*.old"))) == (harm != "deleted")


@pytest.mark.parametrize("made_by", ["this version", "version 0.1"])
def test_mlflow_gc_leaves_the_sweeps_own_report(tmp_path, row, write_sweep, logged, made_by):
    from mlflow.cli import gc

    sync(write_sweep(tmp_path, [row(0), row(1)], page="the page"))
    deleted, kept = (run.info.run_id for run in logged(tmp_path, summaries=True))
    if made_by == "version 0.1":
        with closing(sqlite3.connect(tmp_path / "mlflow.db")) as connection, connection:
            connection.execute(
                "UPDATE runs SET artifact_uri = ? WHERE run_uuid IN (?, ?)",
                ((tmp_path / "report").as_uri(), deleted, kept),
            )
        sync(tmp_path)
    client_of(tmp_path).delete_run(deleted)
    uri = f"sqlite:///{tmp_path}/mlflow.db"
    gc(["--backend-store-uri", uri, "--tracking-uri", uri], standalone_mode=False)

    assert (tmp_path / "report/index.html").read_text() == "the page"
    assert sync(tmp_path).summaries == 1
    assert [artifact.path for artifact in client_of(tmp_path).list_artifacts(kept)] == [
        "index.html"
    ]


def test_the_installed_schema_is_listed_as_tested():
    with closing(sqlite3.connect(database.empty_database())) as connection:
        (schema,) = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    assert schema in database.TESTED_SCHEMAS, "add it, and see that tests/tracking still passes"


def test_an_untested_schema_is_filled_by_mlflows_client(
    tmp_path, row, write_sweep, logged, monkeypatch
):
    def content(folder):
        runs = [*logged(folder), *logged(folder, summaries=True)]
        return {run.info.run_name: (run.info.status, run.data.to_dictionary()) for run in runs}

    rows = [row(0), row(1, **FAILURE)]
    sync(write_sweep(tmp_path / "sql", rows))
    monkeypatch.setattr(database, "TESTED_SCHEMAS", set())
    monkeypatch.delattr("dabo_dist.tracking.catch_up.EmbeddedStore")
    awkward = write_sweep(tmp_path / "50% done? #2", rows)
    assert [sync(awkward).logged for _ in range(2)] == [2, 0]

    moved = awkward.rename(tmp_path / "moved")
    assert sync(moved).logged == 2
    assert content(moved) == content(tmp_path / "sql")
    assert len(list(moved.glob("mlartifacts/*/artifacts/index.html"))) == 4
    assert not awkward.exists()
    assert not needs_sync(moved, None)


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, row, write_sweep, monkeypatch):
    (tmp_path / "cache").write_text("a file")
    monkeypatch.setenv("DABO_CACHE", str(tmp_path / "cache"))
    assert sync(write_sweep(tmp_path / "sweep", [row(0)])).logged == 1


def test_values_beyond_mlflows_limits_are_still_logged(tmp_path, row, write_sweep, logged):
    params = json.dumps({f"größe ({number})": "x" * 9000 for number in range(150)})
    sync(write_sweep(tmp_path, [row(0, params=params, sequence=list(range(1, 5001)))]))

    (run,) = logged(tmp_path)
    assert len(run.data.params) == 100
    assert run.data.params["param.größe__0_"] == "x" * 5000
    assert "sequence" not in run.data.tags


def test_a_mirror_logs_while_the_sweep_runs(tmp_path, row, write_sweep, logged, wait_for):
    sync(write_sweep(tmp_path, [row(0)]))
    store = Store(tmp_path)
    with Mirror(tmp_path, None) as mirror:
        store.add([row(1)])
        mirror.add(row(1))
        wait_for(lambda: len(logged(tmp_path)) == 2)
        store.add([row(2)])
        mirror.add(row(2))
        wait_for(lambda: len(logged(tmp_path)) == 3)
        store.add([row(3)])
        store.fold()
        assert mirror.finish() is None

    assert len(logged(tmp_path)) == 4
    assert len(logged(tmp_path, summaries=True)) == 2
    assert not needs_sync(tmp_path, None)


def test_a_mirror_that_is_left_early_leaves_a_folder_to_sync(tmp_path, row, write_sweep, logged):
    write_sweep(tmp_path, [row(0)])
    with Mirror(tmp_path, None) as mirror:
        mirror.add(row(0))

    assert needs_sync(tmp_path, None)
    sync(tmp_path)
    assert len(logged(tmp_path)) == 1


def test_the_manuals_example_finds_the_best_run(tmp_path, row, write_sweep):
    rows = [row(0, rpd=20.0), row(2, rpd=5.0), row(1, rpd=0.0)]
    sync(write_sweep(tmp_path / "results/quick", rows))
    page = (Path(__file__).parents[2] / "docs/mlflow.md").read_text()
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    output = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert output == "dabo tiny makespan seed 2 5.0\n"


def test_the_driver_never_imports_mlflow(tmp_path, row, write_sweep):
    sync(write_sweep(tmp_path, [row(0)]))
    program = (
        "import sys; from dabo_dist import tracking; tracking.needs_sync('.', None)\n"
        "with tracking.Mirror('.', None) as mirror: print(mirror.finish(), 'mlflow' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert output == "None False\n"
