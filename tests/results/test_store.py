import threading

import polars as pl
import pyarrow.parquet as pq
import pytest

from dabo_dist.errors import InputError
from dabo_dist.problem import Instance
from dabo_dist.results import (
    RUN_SCHEMA,
    DamagedFileError,
    Store,
    is_locked,
    locked,
    read_instances,
    read_runs,
    run_id,
    write_folder,
)


def seeds(folder):
    return sorted(read_runs(folder)["seed"])


def test_a_run_is_readable_as_soon_as_it_is_added(folder, record):
    Store(folder).add([record(3)])
    row = read_runs(folder).filter(seed=3).row(0, named=True)
    assert {key: row[key] for key in record(3)} == record(3)


def test_folding_leaves_a_file_that_plain_polars_reads(folder, record):
    store = Store(folder)
    store.add([record(3), record(1)])
    store.fold()
    runs = pl.read_parquet(folder / "runs.parquet")
    assert runs.schema == RUN_SCHEMA
    assert sorted(runs["seed"]) == [1, 2, 3]
    assert not list((folder / "journal").iterdir())


def test_the_first_success_stands_and_else_the_last_failure(folder, record):
    failures = [record(s, status="failed", error=e) for s in (1, 3, 4) for e in ("old", "new")]
    Store(folder).add([*failures, record(4), record(1, order=(0, 1, 2))])
    rows = read_runs(folder).sort("seed").select("status", "error", "sequence").rows()
    assert [row[:2] for row in rows] == [
        ("ok", None),
        ("ok", None),
        ("failed", "new"),
        ("ok", None),
    ]
    assert rows[0][2] == [2, 3, 1]


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines(folder, record):
    Store(folder).add([record(3), record(4)])
    [journal] = (folder / "journal").iterdir()
    content = journal.read_bytes()
    first_end = content.index(b"\n")
    for length in [*range(0, len(content), 41), first_end - 1, first_end, len(content) - 2]:
        journal.write_bytes(content[:length])
        whole = (length >= first_end) + (length >= len(content) - 1)
        assert seeds(folder) == [1, 2, 3, 4][: 2 + whole]


def test_an_altered_journal_line_is_not_believed(folder, record):
    Store(folder).add([record(3), record(4)])
    [journal] = (folder / "journal").iterdir()
    journal.write_bytes(journal.read_bytes().replace(b'"value":15.0', b'"value":14.0', 1))
    assert seeds(folder) == [1, 2, 4]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: b"not parquet",
        lambda content: content[:40] + bytes(200) + content[240:],
    ],
)
def test_a_damaged_file_is_named_and_never_overwritten(folder, record, damage):
    path = folder / "runs.parquet"
    path.write_bytes(damaged := damage(path.read_bytes()))
    store = Store(folder)
    store.add([record(3)])
    for action in (store.fold, lambda: read_runs(folder)):
        with pytest.raises(DamagedFileError, match=r"runs\.parquet is damaged"):
            action()
    assert path.read_bytes() == damaged
    path.unlink()
    assert seeds(folder) == [3]


@pytest.mark.parametrize("command", ["status", "verify", "report", "sweep"])
def test_a_newer_format_is_refused_by_name(format_1, dabo, command):
    path = format_1 / "runs.parquet"
    newer = pq.read_table(path).drop_columns("value")
    pq.write_table(newer.replace_schema_metadata({"dabo_format_version": "99"}), path)
    before = path.read_bytes()
    code, said = dabo(command, format_1)
    assert code == 2
    assert "format version 99" in said
    assert path.read_bytes() == before


def test_a_journal_of_a_newer_format_is_refused(folder):
    (folder / "journal").mkdir()
    (folder / "journal" / "v99-1.jsonl").write_text("?")
    with pytest.raises(InputError, match="format version 99"):
        read_runs(folder)


def test_a_reader_never_misses_a_run_while_the_journal_is_folded(folder, record):
    def write():
        store = Store(folder)
        for seed in range(3, 40):
            store.add([record(seed)])
            store.fold()

    writer = threading.Thread(target=write)
    writer.start()
    count = 0
    while writer.is_alive():
        seen = seeds(folder)
        assert seen == list(range(1, len(seen) + 1))
        assert len(seen) >= count
        count = len(seen)
    assert len(seeds(folder)) == 39


def test_a_held_lock_refuses_and_a_left_over_file_does_not(folder):
    with locked(folder):
        assert is_locked(folder)
        with pytest.raises(InputError, match="another sweep"), locked(folder):
            pass
    (folder / ".lock").write_text("12345")
    assert not is_locked(folder)


def test_decimal_times_and_names_come_back_exactly(tmp_path):
    sheet = Instance([[0.1, 2.25], [3, 0]], "=x", job_names=["007", "<b>"])
    [back] = read_instances(write_folder(tmp_path, [], [sheet])).values()
    assert (back.name, back.job_names, back.scale) == ("=x", ("007", "<b>"), 100)
    assert back.times.tolist() == [[10, 225], [300, 0]]


@pytest.mark.parametrize("setups", [[[0, 2], [300, 0]], [[[0, 1], [2, 0]], [[0, 0.5], [4, 0]]]])
def test_every_part_of_a_shop_comes_back_exactly(tmp_path, setups):
    extras = {"release": [0, 1.25], "due": [None, -3], "weights": [0.5, 2], "setups": setups}
    shop = Instance([[1, 2], [3, 4]], flow="blocking", **extras)
    plain = Instance([[1, 2], [3, 4]])
    stored = read_instances(write_folder(tmp_path, [], [shop, plain]))
    assert list(stored) == [shop.problem_digest, plain.digest]
    back = stored[shop.problem_digest]
    assert (back.flow, back.scale, back.weight_scale) == ("blocking", 100, 10)
    assert all(getattr(back, key).tolist() == getattr(shop, key).tolist() for key in extras)


def test_a_folder_without_a_sweep_is_an_input_error(tmp_path):
    for path, cause in [(tmp_path, "holds no sweep"), (tmp_path / "absent", "not a folder")]:
        with pytest.raises(InputError, match=cause):
            read_runs(path)


def test_a_store_of_format_1_opens(format_1, dabo):
    runs = read_runs(format_1)
    assert runs.height == 24
    assert all(run["run_id"] == run_id(run) for run in runs.to_dicts())
    neh = runs.filter(algorithm="neh", seed=1, objective="makespan").sort("instance")
    assert neh.select("instance", "value").rows() == [("extrusion", 1802), ("line", 14.5)]
    code, said = dabo("status", format_1)
    assert code == 0
    assert "22 of 24 runs done, 2 failed, 0 missing" in said
    assert "2 runs of shuffle, first on line: ValueError: no luck" in said
    code, said = dabo("verify", format_1)
    assert (code, said.count(" runs ")) == (1, 1)
    assert "Re-scored 22 sequences" in said
    assert "2 runs failed" in said
    code, said = dabo("sweep", format_1, "--algorithms", "shuffle", "--dry-run")
    assert code == 0
    assert "6 done, 2 to run" in said
