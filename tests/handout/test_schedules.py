import csv
import json
import zipfile
from datetime import UTC, date, datetime

import pytest
from python_calamine import CalamineWorkbook

from dabo_dist.formats.reading import OtherColumn, Reading
from dabo_dist.handout.facts import Handout
from dabo_dist.handout.schedules import save_schedule
from dabo_dist.problem import Instance, Objective, Operation, Schedule

NAMES = ["=SUM(A1)", "007", "Gear, groß", "{=A1}"]
SHOP = Instance([[0.1, 3], [0.2, 6], [4, 4], [1, 1]], job_names=NAMES, machine_names=["<b>", "$x$"])
PLAN = Handout(Schedule(SHOP, (1, 2, 3, 4)))
# In the order B, A, C:  Saw  B 0-10, blocked to 10; setup 5; A 15-35, blocked to 55; C 55-65.
#                        Paint  B 10-50; setup 5; A 55-85; C 85-95.
LINE = Instance(
    [[20, 30], [10, 40], [10, 10]],
    "Week 1 & 2",
    job_names=["A", "B", "C"],
    machine_names=["Saw", "Paint"],
    due=[60, 70, None],
    setups=[[0, 9, 0], [5, 0, 9], [9, 9, 0]],
    flow="blocking",
)
OWN_COLUMNS = (
    OtherColumn("=Customer", ("=1+1", "Meier", "")),
    OtherColumn("Ordered", (datetime(2026, 12, 1), 7, 4006381333931123456)),
)


def line(start=None, objective=Objective.MAKESPAN):
    reading = Reading(LINE, ("left out row 1",), OWN_COLUMNS, "minutes", start)
    return Handout(Schedule(LINE, (2, 1, 3)), objective, "your order", reading)


def sheets_of(handout, folder):
    save_schedule(handout, folder / "plan.xlsx")
    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def at(hour, minute):
    return datetime(2027, 1, 4, hour, minute)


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
    plan = Handout(Schedule(Instance([[5400]], clock="h:mm:ss"), (1,)))
    for name in ("plan.csv", "plan.xlsx"):
        save_schedule(plan, tmp_path / name)
    assert (tmp_path / "plan.csv").read_text().endswith("0:00:00,1:30:00\n")
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()
    assert str(rows[1][-1]) == "1:30:00"


def test_the_first_sheet_keeps_its_columns_and_numbers_whatever_the_shop(tmp_path):
    sheets = sheets_of(line(at(6, 0)), tmp_path)
    assert list(sheets) == ["Schedule", "Summary", "Jobs", "1 Saw", "2 Paint"]
    assert sheets["Schedule"][0] == list(Operation._fields)
    assert sheets["Schedule"][3] == [2, 1, "A", 1, "Saw", 15, 35]


def test_the_job_list_carries_the_planners_columns_along_with_each_job(tmp_path):
    headings, *rows = sheets_of(line(), tmp_path)["Jobs"]
    assert headings[2:4] + headings[-2:] == [*("=Customer", "Ordered", "Late by", "Early by")]
    assert rows == [
        [1, "B", "Meier", 7, 0, 50, 70, "", "20 min"],
        [2, "A", "=1+1", date(2026, 12, 1), 15, 85, 60, "25 min", ""],
        [3, "C", "", "4006381333931123456", 55, 95, "", "", ""],
    ]


@pytest.mark.parametrize("start", [at(6, 0), at(6, 0).replace(tzinfo=UTC)])
def test_a_machines_list_has_clock_times_setups_and_blocked_time(tmp_path, start):
    row = sheets_of(line(start), tmp_path)["1 Saw"][2]
    assert row[:5] == [date(2027, 1, 4), 2, "A", "=1+1", date(2026, 12, 1)]
    assert row[5:] == [at(6, 10), 5, at(6, 15), at(6, 35), 20, 20, at(7, 0), "25 min"]


def test_the_summary_has_the_totals_and_says_that_time_has_no_breaks(tmp_path):
    summary = {row[0]: row[1] for row in sheets_of(line(at(6, 0)), tmp_path)["Summary"]}
    assert (summary["Makespan"], summary["Total tardiness"], summary["Late jobs"]) == (95, 25, 1)
    assert summary["Last job ends"] == at(7, 35)
    assert any("without breaks" in label for label in summary)
    assert any("left out row 1" in label for label in summary)


def test_every_sheet_prints_one_page_wide_under_its_title(tmp_path):
    save_schedule(line(), tmp_path / "plan.xlsx")
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        sheets = [book.read(f"xl/worksheets/sheet{number}.xml").decode() for number in range(1, 6)]
        assert book.read("xl/workbook.xml").count(b"Print_Titles") == 4
    assert all('fitToPage="1"' in sheet and "Week 1 &amp;&amp; 2" in sheet for sheet in sheets)


def test_any_machine_name_gives_a_sheet(tmp_path):
    names = ["Jobs", "jobs", "a/b[c]:*?\\", "'quoted'", "", "x" * 40, "x" * 41, "🙂" * 20, "a\x07"]
    shop = Instance([[1] * len(names)], machine_names=names)
    sheets = sheets_of(Handout(Schedule(shop, (1,))), tmp_path)
    assert len(sheets) == 3 + len(names)
    assert max(len(name.encode("utf-16-le")) for name in sheets) == 62


def test_a_start_whose_dates_no_spreadsheet_holds_is_dropped_with_a_remark(tmp_path):
    sheets = sheets_of(line(datetime(9999, 12, 31, 23)), tmp_path)
    assert sheets["Jobs"][1][4:6] == [0, 50]
    assert any("No clock times" in row[0] for row in sheets["Summary"])


def test_csv_gains_columns_only_for_the_newer_shops_and_options(tmp_path):
    save_schedule(line(at(6, 0), Objective.TARDINESS), tmp_path / "plan.csv")
    headings, _, _, row, *_ = (tmp_path / "plan.csv").read_text().splitlines()
    assert headings.endswith("start,end,setup,blocked,due,lateness,start_at,end_at")
    assert row == "2,1,A,1,Saw,15,35,5,20,60,25,2027-01-04 06:15,2027-01-04 06:35"
    save_schedule(Handout(Schedule(Instance([[2]], due=[1]), (1,))), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().split()[0] == ",".join(Operation._fields)


def test_json_has_each_jobs_lateness_setups_and_blocked_time(tmp_path):
    save_schedule(line(at(6, 0)), tmp_path / "plan.json")
    early, late, undated = json.loads((tmp_path / "plan.json").read_text())["jobs"]
    assert (early["lateness"], late["lateness"], undated["lateness"]) == (-20, 25, None)
    assert (late["setup"], late["blocked"]) == ([5, 5], [20, 0])
    assert (late["end_at"], undated["due_at"]) == ("2027-01-04T07:25:00", None)


def ovens():
    """Saw: A 0-60, C 60-90, 120-150. Oven 1: B 0-100, C 150-200. Oven 2: A 60-160."""
    times, names = [[60, 100], [None, 100], [60, 50]], ["Saw (min)", "Oven (min)"]
    data = {"closed": [[[90, 120]], []], "parallel": [1, 2], "due": [1080, -16555, None]}
    shop = Instance(times, job_names=["A", "B", "C"], machine_names=names, **data)
    headings = ("Part", "Colour", "Size", "Drawing", "Due", "Kunde", "Qty")
    own = tuple(OtherColumn(heading, ("a", "b", "c")) for heading in headings)
    schedule = Schedule(shop, (1, 2, 3), [[[1, 3]], [[2, 3], [1]]])
    return Handout(schedule, reading=Reading(shop, (), own, "minutes", at(6, 0)))


def test_each_real_machine_lists_only_its_own_jobs_with_customer_quantity_and_due_date(tmp_path):
    sheets = sheets_of(ovens(), tmp_path)
    lists = {name: [row[2] for row in rows[1:]] for name, rows in list(sheets.items())[3:]}
    assert lists == {"1 Saw": ["A", "C"], "2 Oven 1": ["B", "C"], "3 Oven 2": ["A"]}
    headings, first, paused = sheets["1 Saw"]
    assert headings[:7] == ["Day", "Position", "Job", "Part", "Colour", "Kunde", "Qty"]
    assert first[-2] == date(2027, 1, 4)  # It is due at the end of that day.
    assert paused[7:10] == [at(7, 0), at(8, 30), 60]
    assert sheets["2 Oven 1"][1][-1] == "11 d 13 h"


def test_the_summary_names_the_bottleneck_and_each_steps_use_of_its_open_time(tmp_path):
    summary = {row[0]: row[1] for row in sheets_of(ovens(), tmp_path)["Summary"]}
    assert summary["Bottleneck"] == "Saw"
    assert (summary["Saw"], summary["Oven"]) == pytest.approx((120 / 170, 250 / 400))
    assert not any("without breaks" in label for label in summary)


def test_a_skipped_step_has_no_row_and_queues_add_each_operations_turn(tmp_path):
    save_schedule(ovens(), tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    turns = [row["job_name"] + row["machine"] + row["turn"] for row in rows]
    assert turns == ["A11", "A21", "B21", "C12", "C22"]


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(0.5, "30 s"), (450, "7 h 30 min"), (1445, "1 d"), (0.001, "0.001 minutes")],
)
def test_lateness_reads_in_its_two_largest_units(minutes, text):
    shop = Instance([[0.001]])
    handout = Handout(Schedule(shop, (1,)), reading=Reading(shop, unit="minutes"))
    assert handout.format_wait(round(1000 * minutes)) == text
