import polars as pl
import pytest

from dabo_dist import sweep
from dabo_dist.results import (
    Store,
    read_config_text,
    read_custom_best_known,
    read_design,
    read_instances,
    read_runs,
    to_frame,
    write_folder,
)
from dabo_dist.results.audit import audit
from dabo_dist.results.retired import write_retired


def test_a_sound_folder_verifies(folder, dabo):
    code, said = dabo("verify", folder)
    assert code == 0
    assert "Re-scored 2 sequences" in said


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda runs: runs.with_columns(pl.col("value") - 1), "its sequence scores 15"),
        (lambda runs: runs.with_columns(sequence=[1, 2, 3]), "its sequence scores 18"),
        (lambda runs: runs.with_columns(sequence=[1, 1, 3]), "each job once"),
        (lambda runs: runs.with_columns(sequence=[0, 1, 2]), "each job once"),
        (lambda runs: runs.with_columns(best_known=10, rpd=0), "its rpd"),
        (lambda runs: runs.with_columns(pl.col("seed") + 5), "not the hash of its inputs"),
        (lambda runs: runs.with_columns(algorithm=pl.lit("mine")), "2 runs not in the plan"),
        (lambda runs: runs.head(1), "1 run missing"),
        (lambda runs: pl.concat([runs, runs.head(1)]), "1 run stored twice"),
        (lambda runs: runs.drop("sequence"), "is damaged"),
    ],
)
def test_verify_finds_what_was_tampered_with(folder, dabo, tamper, fault):
    path = folder / "runs.parquet"
    tamper(pl.read_parquet(path)).write_parquet(path)
    code, said = dabo("verify", folder)
    assert code == 1
    assert fault in said


def test_verify_names_overruns_and_late_results(make_folder, record, dabo):
    neh = {"algorithm": "neh", "solver": "neh"}
    rows = [
        record(1, cpu_s=1.02, time_to_best_s=1.0),
        record(2, order=(0, 1, 2), cpu_s=1.7, time_to_best_s=0.1, late_value=15.0),
        record(1, cpu_s=2.5, time_to_best_s=2.5, **neh),
    ]
    code, said = dabo("verify", make_folder("slow", rows))
    assert code == 0
    assert "neh overran its time limit in 1 run, and in 1 the stored value came late" in said
    assert "dabo overran its time limit in 1 run, but the stored values came in time" in said
    assert "The worst took 1.7 s of 1 s: dabo on shop, makespan, seed 2" in said
    assert "The first had 18 in time and 15 late" in said


def test_verify_names_each_kind_of_handicap_once_also_of_failed_runs(make_folder, record, dabo):
    rows = [
        record(1, warnings=["It lost a line. It is 'a'.", "It had no time."]),
        record(2, warnings=["It lost a line. It is 'b'."], status="failed", error="broken"),
        record(3, warnings=[]),
    ]
    said = dabo("verify", make_folder("warned", rows))[1]
    assert "dabo may have been handicapped in 2 runs. It lost a line. It is 'a'. The first" in said
    assert "dabo may have been handicapped in 1 run. It had no time." in said
    assert said.count("handicapped") == 2


def test_a_retired_run_may_fail_or_be_missing_but_not_be_wrong(make_folder, record, dabo):
    rows = [record(1), record(2, status="failed", error="broken"), record(3)]
    for name, first, code in ("sound", rows[0], 0), ("wrong", record(1, value=3.0), 1):
        folder = make_folder(name, [first, rows[1]], design=to_frame(rows))
        write_retired(folder, [row["run_id"] for row in rows])
        ended, said = dabo("verify", folder)
        assert ended == code
        assert "Re-scored 1 sequence; 0 planned.\n3 more retired" in said


def test_status_counts_what_is_missing(make_folder, record, dabo):
    folder = make_folder("part", [record(1)], design=to_frame(map(record, (1, 2, 3))))
    code, said = dabo("status", folder)
    assert code == 0
    assert "stopped before its end. 1 of 3 runs done, 0 failed, 2 missing" in said
    assert "Left: 2 s of CPU time" in said


def test_merge_keeps_each_run_once_and_does_not_pick_the_luckier(make_folder, record, dabo):
    first = make_folder("a", [record(1, order=(0, 1, 2)), record(2, status="failed", value=None)])
    second = make_folder("b", [record(1)], design=to_frame(map(record, (1, 2, 3))))
    Store(second).add([record(2), record(3)])
    out = first.parent / "both"
    code, said = dabo("merge", first, second, "--out", out)
    assert code == 0
    assert "1 run came from more than one folder, 1 with differing values" in said
    assert pl.read_parquet(out / "runs.parquet").sort("seed")["value"].to_list() == [18, 15, 15]
    assert dabo("verify", out)[0] == 0


def test_merging_into_a_sweep_keeps_what_it_had(folder, make_folder, record, dabo):
    other = make_folder("other", [record(3, algorithm="renamed")])
    assert dabo("merge", other, "--out", folder)[0] == 0
    assert sorted(read_runs(folder)["seed"]) == [1, 2, 3]
    assert set(read_runs(folder)["algorithm"]) == {"dabo"}
    assert dabo("verify", folder)[0] == 0


def test_merge_says_when_best_known_values_disagree(make_folder, record, dabo):
    key = record(1)["instance_digest"], "makespan"
    first, second = (make_folder(f"{v}", [record(v)], best_known={key: v}) for v in (16, 15))
    out = first.parent / "both"
    assert "disagree on 1 best-known value" in dabo("merge", first, second, "--out", out)[1]
    assert read_custom_best_known(out) == {key: 16}


def test_merge_refuses_a_wrong_row_and_writes_nothing(folder, make_folder, record, dabo):
    liar = make_folder("liar", [record(3, value=1.0)])
    code, said = dabo("merge", folder, liar, "--out", folder.parent / "both")
    assert code == 2
    assert "liar was not merged" in said
    assert not (folder.parent / "both").exists()


def test_a_merged_folder_stands_alone(format_1, tmp_path, dabo):
    second_seed = write_folder(
        tmp_path / "second",
        read_runs(format_1).filter(seed=2),
        read_instances(format_1).values(),
        config_text=read_config_text(format_1).replace("seeds = 2", "seeds = [2, 3]"),
    )
    out = tmp_path / "both"
    assert dabo("merge", second_seed, format_1, "--out", out)[0] == 0
    assert read_design(out).height == 24
    assert read_custom_best_known(out) == read_custom_best_known(format_1) != {}
    forecast = sweep(out, algorithms=["shuffle"], dry_run=True)
    assert (forecast.planned, forecast.reused) == (12, 6)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"instance_digest": "another"}, "the folder lacks its matrix"),
        ({"flow": "blocking"}, "its flow is blocking, but its instance's is free"),
        ({"best_known": 10.0}, "its rpd, None, does not follow"),
        ({"rpd": 1.0}, "its rpd, 1.0, does not follow"),
        ({"sequence": [None, 2, 3]}, "each job once"),
    ],
)
def test_verify_names_a_row_that_does_not_fit(make_folder, record, changes, fault):
    [line] = audit(make_folder("odd", [record(1, **changes)])).faults["wrong"]
    assert fault in line


def test_verify_names_the_worst_overrun_by_its_share_of_the_limit(make_folder, record):
    rows = [
        record(1, cpu_s=20.0, time_to_best_s=20.0, time_limit_s=10.0),
        record(2, cpu_s=3.0, time_to_best_s=3.0),
        record(3, cpu_s=1.5, time_to_best_s=1.03),
        record(4, cpu_s=1.03, time_to_best_s=1.03),
        record(5, status="failed", value=None, error="over budget", late_value=15.0),
    ]
    found = audit(make_folder("slow", rows))
    overran, late = found.warnings
    assert "in 3 runs, and in 2 the stored value came late" in overran
    assert "The worst took 3 s of 1 s" in overran
    assert "The first had nothing in time" in late
    assert (found.planned, found.rescored) == (5, 4)
