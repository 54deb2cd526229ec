"""Skipped steps, --where, and the warnings about what a sheet says of today's state."""

import logging
import shlex

import pytest

from dabo_dist import InputError, load

ORDERS = (
    'Job,Customer,Status,Saw,Oven / A,"Acme, Inc.",Open,1,2 / B,Berg,DONE,3,4 / C,Berg,,5,6 / '
    "Total,,,9,12"
)
ROUTES = (
    "Job,Op,Machine,Time,State / A,10,Saw,1,Done / A,20,Drill,2,Done / A,30,Oven,3,Open / "
    "B,10,Saw,4,Done / B,20,Drill,5,Open / B,30,Oven,6,Open / C,10,Saw,7,Done"
)


@pytest.mark.parametrize(
    ("sample", "rows"),
    [
        ("Job,Saw,Oven / A,-,0 / B,3,–", [[None, 0], [3, None]]),
        ("Job,Saw (min),Oven (h) / A,-,1 / B,3,-", [[None, 60], [3, None]]),
        ("Job,Qty,Saw (min/pc),Oven (min/pc) / A,2,-,1 / B,0,3,1", [[None, 2], [0, 0]]),
        ("Job,Saw setup,Saw,Oven setup,Oven / A,0,-,-,5 / B,-,0,2,-", [[None, 5], [0, 2]]),
        ("Job,Machine,Time / A,Saw,0 / A,Oven,2 / B,Saw,3 / B,Oven,-", [[0, 2], [3, None]]),
        ("Job,Saw,Oven / A,-,- / B,3,4", [[3, 4]]),
    ],
)
def test_a_dash_skips_the_step_and_a_zero_does_not(sheet, sample, rows):
    assert sheet(sample).instance.rows() == rows


def test_setups_keep_the_skipped_steps(sheet, tmp_path):
    (tmp_path / "setups.csv").write_text(",A,B\nA,0,1.5\nB,2,0\n")
    shop = sheet("Job,Saw,Oven / A,-,1 / B,3,4", setups=tmp_path / "setups.csv").instance
    assert shop.rows() == [[None, 10], [30, 40]]


@pytest.mark.parametrize(
    ("where", "jobs"),
    [
        ("Status=open", "A"),
        ("Status != Done", "AC"),
        ("Status=Open,", "AC"),
        ("C=", "C"),
        ("Customer=Acme, Inc.", "A"),
        (["Customer=Berg", "Status!=Done"], "C"),
        ("Saw!=3", "AC"),
    ],
)
def test_where_picks_rows(sheet, where, jobs):
    shop = sheet(ORDERS, where=where).instance
    assert (shop.job_names, shop.machine_names) == (tuple(jobs), ("Saw", "Oven"))


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("Status", "COLUMN=VALUES"),
        ("Saw>=3", "COLUMN=VALUES"),
        ("Stage=1", "no 'Stage'"),
        ("Status=New", "has Open, DONE"),
    ],
)
def test_a_faulty_condition_gets_its_cause(sheet, where, cause):
    with pytest.raises(InputError, match=cause):
        sheet(ORDERS, where=where)


def test_a_mistyped_value_is_warned_of(sheet):
    assert "some have 'DONE'" in sheet(ORDERS, where="Status!=Donne").warnings[0]


def test_rows_that_are_not_picked_may_be_faulty(sheet):
    sample = "Job,Line,Saw,Oven / A,1,5,2 / B,2,,tbd / C,1,3,4 / D,2,9000,9000"
    assert sheet(sample, where="Line=1").instance.rows() == [[5, 2], [3, 4]]


def test_a_row_that_is_not_picked_still_shows_how_dates_are_meant(sheet):
    sample = "Job,Saw (h),Oven (h),Due / A,1,2,18/12/2026 / B,3,4,05/01/2027"
    assert sheet(sample, where="Job=B", start="2027-01-05").instance.due.tolist() == [24]


def test_a_finished_operation_is_a_skipped_step(sheet):
    assert '--where "State!=Done"' in sheet(ROUTES).warnings[0]
    shop = sheet(ROUTES, where="State!=Done").instance
    assert (shop.job_names, shop.rows()) == (("A", "B"), [[None, None, 3], [None, 5, 6]])
    assert sheet(ROUTES, where="Machine!=Drill").instance.machine_names == ("Saw", "Oven")


@pytest.mark.parametrize(
    ("first", "second", "rows"),
    [
        (("Done", ""), ("Open", ""), [[3, 4]]),
        (("Done", "Open"), ("Open", "Open"), [[None, 2], [3, 4]]),
    ],
)
def test_a_state_that_is_written_once_holds_for_the_whole_job(sheet, first, second, rows):
    sample = "Job,Machine,Time,State / A,Saw,1,{} / ,Oven,2,{} / B,Saw,3,{} / ,Oven,4,{}"
    assert sheet(sample.format(*first, *second), where="State!=Done").instance.rows() == rows


@pytest.mark.parametrize(
    ("heading", "cells", "option"),
    [
        ("Remark", ("rush", "cancelled"), "--where"),
        ("Status", ("REL", "TECO"), "--where"),
        ("Erledigt", ("ja", "nein"), "--where Erledigt=nein"),
        ("On hold?", ("Y", "N"), '--where "On hold?=N"'),
        ("% Complete", ("100", "50"), '--where "% Complete!=100"'),
        ("Steel", ("2027-01-09", "2026-12-01"), "--release Steel"),
        ("Status", ("Open", "Released"), None),
        ("Done", ("", "no"), None),
        ("Order date", ("2026-12-09", "2026-12-01"), None),
        ("Customer", ("Acme", "Berg"), None),
    ],
)
def test_only_a_column_that_would_change_the_plan_is_warned_of(sheet, heading, cells, option):
    sample = "Job,Saw (h),Oven (h),{} / A,1,2,{} / B,3,4,{}".format(heading, *cells)
    warnings = sheet(sample, start="2027-01-04").warnings
    assert [option in warning for warning in warnings] == [True] * bool(option)


def test_load_logs_a_warning(tmp_path, caplog):
    (tmp_path / "a.csv").write_text(ORDERS.replace(" / ", "\n"))
    load(tmp_path / "a.csv")
    assert [record.levelno for record in caplog.records] == [logging.WARNING]


@pytest.mark.parametrize(
    "sample",
    [
        "Job,Saw,CNC (2) / A,1,9 / B,3,8",
        "Job,Saw,2 CNCs / A,1,9 / B,3,8",
        "Job,Saw,Sewing (2 operators) / A,1,9 / B,3,8",
        "Job,Work center,Machines,Time / A,Saw,1,1 / A,CNC,2,9 / B,Saw,1,3 / B,CNC,2,8",
    ],
)
def test_what_may_count_machines_gets_a_warning_whose_option_ends_it(sheet, sample):
    (warning,) = sheet(sample).warnings
    reading = sheet(sample, parallel=shlex.split(warning.partition("--parallel")[2])[0])
    assert (reading.instance.parallel, reading.warnings) == ((1, 2), ())


@pytest.mark.parametrize("heading", ["Oven (2 h)", "Oven (2 hours)", "Oven 2"])
def test_other_numbers_in_a_heading_get_no_warning(sheet, heading):
    assert not sheet(f"Job,Saw,{heading} / A,1,9 / B,3,8").warnings
