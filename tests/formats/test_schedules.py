import csv
import json

import pytest
from python_calamine import CalamineWorkbook

from dabo_dist.errors import InputError
from dabo_dist.formats.export.schedules import save_schedule
from dabo_dist.formats.sequences import parse_sequence
from dabo_dist.problem import Instance, Schedule

NAMES = ["=SUM(A1)", "007", "Gear, groß", "{=A1}"]
SHOP = Instance([[0.1, 3], [0.2, 6], [4, 4], [1, 1]], job_names=NAMES, machine_names=["<b>", "$x$"])
PLAN = Schedule(SHOP, (1, 2, 3, 4))


def test_a_workbook_keeps_names_as_text_and_times_as_numbers(tmp_path):
    save_schedule(PLAN, tmp_path / "plan.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()
    assert [row[2] for row in rows[1::2]] == NAMES
    assert rows[3] == [2, 2, "007", 1, "<b>", 0.1, 0.3]


def test_csv_is_exact_and_holds_no_formula(tmp_path):
    save_schedule(PLAN, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [row["job_name"] for row in rows[::2]] == ["'=SUM(A1)", *NAMES[1:]]
    assert (rows[2]["start"], rows[2]["end"]) == ("0.1", "0.3")


def test_json_holds_every_operation(tmp_path):
    save_schedule(PLAN, tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    assert len(document["operations"]) == 8
    assert document["operations"][-1]["end"] == document["makespan"] == 14.1


def test_durations_are_written_as_durations(tmp_path):
    plan = Schedule(Instance([[5400]], clock="h:mm:ss"), (1,))
    for name in ("plan.csv", "plan.xlsx"):
        save_schedule(plan, tmp_path / name)
    assert (tmp_path / "plan.csv").read_text().endswith("0:00:00,1:30:00\n")
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()
    assert str(rows[1][-1]) == "1:30:00"


@pytest.mark.parametrize(
    "text",
    [
        "2,4,1,3",
        "2 4 1 3",
        "[2, 4, 1, 3]",
        "2-4-1-3",
        '007, {=A1}, =SUM(A1), "Gear, groß"',
        "007;{=A1};=SUM(A1);Gear, groß",
        "007\n{=A1}\n=SUM(A1)\nGear, groß\n",
    ],
)
def test_a_sequence_is_given_by_numbers_or_names_or_in_a_file(tmp_path, text):
    (tmp_path / "order.txt").write_text(text, "utf-16")
    assert parse_sequence(text, SHOP).sequence == (2, 4, 1, 3)
    assert parse_sequence(str(tmp_path / "order.txt"), SHOP).sequence == (2, 4, 1, 3)


def test_names_that_are_numbers_count_as_names():
    assert parse_sequence("1,2", Instance([[5], [3]], job_names=["2", "1"])).sequence == (2, 1)


@pytest.mark.parametrize(
    ("text", "expected"), [("A,B,Z", "named 'A'"), ("Z,B", "'Z'"), ("", "lacks")]
)
def test_a_bad_sequence_gets_a_message(text, expected):
    with pytest.raises(InputError, match=expected):
        parse_sequence(text, Instance([[5], [3], [4]], job_names=["A", "B", "A"]))
