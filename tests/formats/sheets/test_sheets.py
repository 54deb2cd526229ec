"""Sheets that must be read. In the samples, a slash between spaces ends a row."""

import pytest

from dabo_dist.benchmarks.shipped import shipped_path
from dabo_dist.formats import load

TIMES = [[12, 30, 7], [25, 4, 18], [9, 22, 41]]
HEAD = "Job,Saw,Drill,Paint"
BODY = "A,12,30,7 / B,25,4,18 / C,9,22,41"


def lines(sample):
    return sample.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    "sample",
    [
        f"{HEAD} / {BODY}",
        f"{HEAD} / {BODY}".replace(",", ";"),
        f"{HEAD} / {BODY}".replace(",", "\t"),
        f"{HEAD} / {BODY}".replace(",", " "),
        f"{HEAD} / {BODY}".replace(",", " , "),
        f"sep=; / {HEAD} / {BODY}".replace(",", ";"),
        f"Plan for week 12 /  / {HEAD} /  / {BODY} / ,,, / ",
        f"Plan, line 3, March / Week,12 / {HEAD} / {BODY}",
        f"Plan,2026,12,3 / {HEAD} / {BODY}",
        f"Plan for week 12 on line 3 / {HEAD} / {BODY}".replace(",", " "),
        f"Planner:,Ann,Date:,2026-03-04 / {HEAD} / {BODY}",
        f",Processing times,, / {HEAD} / {BODY}",
        f"Job,Processing times,, / ,Saw,Drill,Paint / {BODY}",
        f"{HEAD} / ,min,min,min / {BODY}",
        f"{HEAD} / -,-,-,- / {BODY}",
        f"# exported / {HEAD} / A,12,30,7 / # rush / B,25,4,18 / C,9,22,41",
        f"{HEAD} / A,12,30,7 / {HEAD} / B,25,4,18 / C,9,22,41",
        f"{HEAD} / {BODY} / Total,46,56,66",
        f"{HEAD} / Total,46,56,66 / {BODY}",
        f"{HEAD} / {BODY} / ,46,56,66",
        f"{HEAD} / {BODY} / Toplam,46,56,66",
        f"{HEAD} / {BODY} / Total,46,50,60",
        f"{HEAD} / {BODY} / Total,,,168",
        f"{HEAD} / {BODY} / Total,=SUM(B2:B4),=SUM(C2:C4),=SUM(D2:D4)",
        f"{HEAD} / {BODY} / Total,46,56,66 / Average,15.3,18.7,22 / Max,25,30,41",
        f"{HEAD} / A,12,30,7 / B,25,4,18 / Subtotal,37,34,25 / C,9,22,41 / Subtotal,9,22,41",
        f"{HEAD} / {BODY} / All times are in minutes",
        f"{HEAD} / {BODY} /  / Checked",
        f"{HEAD},Total / A,12,30,7,49 / B,25,4,18,47 / C,9,22,41,72 / Total,46,56,66,168",
        f"{HEAD}, / A,12,30,7,49 / B,25,4,18,47 / C,9,22,41,72",
        f"{HEAD},Toplam / A,12,30,7,49 / B,25,4,18,47 / C,9,22,41,72",
        f"{HEAD},Remark / A,12,30,7,2nd try / B,25,4,18, / C,9,22,41,5",
        f"No.,{HEAD} / 1,A,12,30,7 / 2,B,25,4,18 / 3,C,9,22,41 / ,Total,46,56,66",
        f",{HEAD} / 0,A,12,30,7 / 1,B,25,4,18 / 2,C,9,22,41",
        "Job,Qty,Saw,Drill,Paint,Due (days) / A,40,12,30,7,3 / B,15,25,4,18,9 / C,8,9,22,41,5",
        "Job,Saw,Priority,Drill,Paint / A,12,2,30,7 / B,25,1,4,18 / C,9,2,22,41",
        "Saw,Drill,Paint,Job / 12,30,7,A / 25,4,18,B / 9,22,41,C",
        "Saw,Drill,Paint / A,12,30,7 / B,25,4,18 / C,9,22,41",
        f"{HEAD} / A,12 min,30 min,7 min / B,25 min,4 min,18 min / C,9 min,22 min,41 min",
        f"{HEAD} / A,12.0,3e1,+7 / B,'25,\uff14,18\u00a0 / C,9.00,22,41",
        "```csv / |Job|Saw|Drill|Paint| / |---|---|---|---| / |A|12|30|7| / |B|25|4|18| / "
        "|C|9|22|41| / ```",
    ],
)
def test_a_dressed_sheet_reads_like_the_clean_one(read_as, sample):
    instance = read_as(lines(sample)).instance
    assert instance.times.tolist() == TIMES
    assert instance.job_names == ("A", "B", "C")
    assert instance.machine_names == ("Saw", "Drill", "Paint")


@pytest.mark.parametrize(
    ("sample", "jobs", "machines"),
    [
        ("12,30,7 / 25,4,18 / 9,22,41", "1 2 3", "M1 M2 M3"),
        ("Line 3 / 12,30,7,49 / 25,4,18,47 / 9,22,41,72 / 46,56,66,168", "1 2 3", "M1 M2 M3"),
        (BODY, "A B C", "M1 M2 M3"),
        ("X,Y,Z / 12,30,7 / 25,4,18 / 9,22,41", "1 2 3", "X Y Z"),
        (f"Job,1,2,3 / {BODY}", "A B C", "1 2 3"),
        (f"Job,410,205,330 / {BODY}", "A B C", "410 205 330"),
        (f",1,2,3 / {BODY}", "A B C", "1 2 3"),
        (",0,1,2 / 0,12,30,7 / 1,25,4,18 / 2,9,22,41", "0 1 2", "0 1 2"),
        ("Job,1,2,3 / 1,12,30,7 / 2,25,4,18 / 3,9,22,41", "1 2 3", "1 2 3"),
        ("Order no,a,b,c / 17,12,30,7 / 4,25,4,18 / 31,9,22,41", "17 4 31", "a b c"),
        ("Auftragsnummer;M1;M2;M3 / 17;12;30;7 / 4;25;4;18 / 31;9;22;41", "17 4 31", "M1 M2 M3"),
        ("007,12,30,7 / 031,25,4,18 / 002,9,22,41", "007 031 002", "M1 M2 M3"),
        (f"{HEAD} / =SUM(A1),12,30,7 / <b>,25,4,18 / 007,9,22,41", "=SUM(A1) <b> 007", None),
        (f"{HEAD} / Max,12,30,7 / Min,25,4,18 / Total-care,9,22,41", "Max Min Total-care", None),
        (f"{HEAD} / Housing,12,30,7 / Bearing,25,4,18 / #3,9,22,41", "Housing Bearing #3", None),
        (f"{HEAD} / A,12,30,7 / ,25,4,18 / A,9,22,41", "A 2 A", None),
        (f"Job,=SUM(A1),$x$,<b> / {BODY}", "A B C", "=SUM(A1) $x$ <b>"),
    ],
)
def test_names_are_optional_and_stay_text(read_as, sample, jobs, machines):
    instance = read_as(lines(sample)).instance
    assert instance.times.tolist() == TIMES
    assert instance.job_names == tuple(jobs.split())
    assert instance.machine_names == tuple((machines or "Saw Drill Paint").split())


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(read_as, encoding, line_end):
    text = f"Job,Säge,Drill,Paint / {BODY}".replace(" / ", line_end)
    instance = read_as(text.encode(encoding)).instance
    assert (instance.times.tolist(), instance.machine_names[0]) == (TIMES, "Säge")


def test_a_guessed_code_page_is_reported_and_can_be_named(read_as):
    data = lines(f"Job,Пила,Drill,Paint / {BODY}").encode("cp1251")
    assert "--encoding" in read_as(data).notes[0]
    assert read_as(data, encoding="cp1251").instance.machine_names[0] == "Пила"


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ("A;1,5;2 / B;0,25;0", "1.5 2 0.25 0"),
        ("A;1.200,5;2 / B;3.400;7", "1200.5 2 3400 7"),
        ("A;1.200;950 / B;3.415;870", "1200 950 3415 870"),
        ("A;1 200;1'250.5 / B;1\u202f000;7", "1200 1250.5 1000 7"),
        ("A;1,125;2,5 / B;3;4", "1.125 2.5 3 4"),
        ('A,"1,200",9 / B,"12,345.5",7', "1200 9 12345.5 7"),
        ('A,"1,5","2,25" / B,3,4', "1.5 2.25 3 4"),
        ("A,1.125,2.375 / B,3,4", "1.125 2.375 3 4"),
        ("A,1:30:00,0:00:45 / B,26:00:00,0", "1:30:00 0:00:45 26:00:00 0:00:00"),
        ("A,1:30,0:45 / B,12:05,0", "1:30 0:45 12:05 0:00"),
        ("A,0 days 01:30:00,1 days 02:00:00 / B,0,0:00:01.5", "1:30:00 26:00:00 0:00:00 0:00:01.5"),
    ],
)
def test_numbers_and_durations_are_exact(read_as, body, values):
    head = "Job;M1;M2" if ";" in body else "Job,M1,M2"
    instance = read_as(lines(f"{head} / {body}")).instance
    assert " ".join(map(instance.format_time, instance.times.ravel())) == values


def test_the_papers_table_as_pasted_is_the_extrusion_line(read_as):
    rows = [line.split(",") for line in shipped_path("extrusion.csv").read_text().splitlines()]
    rows[0][2:4] = ["0", "0"]
    pasted = ["\t".join([row[0], str(n or "Flag"), *row[1:]]) for n, row in enumerate(rows)]
    reading = read_as("\n".join([*pasted, "", "Tab. II The processing time."]), "table.txt")
    assert reading.instance.digest == load("extrusion").digest
    assert reading.instance.job_names[0] == "PC15061902-1"
    assert reading.instance.machine_names[1:3] == ("M2", "M3")
    assert "left out column B (Flag): an id" in reading.notes


def test_everything_left_out_is_reported(read_as):
    sample = "Week 12 / Job,Qty,M2,M1 / A,4,12,30 / B,1,25,4 / Total,5,37,34"
    assert set(read_as(lines(sample)).notes) == {
        "job names are from column A (Job)",
        "left out column B (Qty): a quantity (times are not multiplied by it; "
        "--quantity Qty does that)",
        "left out row 1 (Week 12): above the table",
        "left out row 5 (Total): a total",
        "jobs visit the machines from left to right, not by number (--columns reorders them)",
    }


@pytest.mark.parametrize("columns", ["Saw,drill,Paint", "C-E", "3:5", "Saw-Paint", ["Saw", 4, "E"]])
def test_columns_are_chosen_by_heading_letter_or_number(read_as, columns):
    sample = "Job,Size,Saw,Drill,Paint / A,1,12,30,7 / B,2,25,4,18 / C,3,9,22,41"
    instance = read_as(lines(sample), columns=columns).instance
    assert (instance.times.tolist(), instance.job_names) == (TIMES, ("A", "B", "C"))


def test_the_order_of_columns_is_the_route(read_as):
    instance = read_as(lines(f"{HEAD} / {BODY}"), columns="Paint,Saw").instance
    assert instance.times.tolist() == [[7, 12], [18, 25], [41, 9]]


@pytest.mark.parametrize(
    "sample",
    [
        "Plan / Machine,A,B,C / Saw,12,25,9 / Drill,30,4,22 / Paint,7,18,41",
        "Job,A,B,C,Total / Qty,4,1,9,14 / Saw,12,25,9,46 / Drill,30,4,22,56 / Paint,7,18,41,66",
        "Job,1,2,3 / M1,12,25,9 / M2,30,4,22 / M3,7,18,41",
        "12,25,9 / 30,4,22 / 7,18,41",
    ],
)
def test_transpose_reads_a_row_for_each_machine(read_as, sample):
    assert read_as(lines(sample), transpose=True).instance.times.tolist() == TIMES


def test_options_settle_what_is_ambiguous(read_as):
    numbered = lines("1,2,3 / 12,30,7 / 25,4,18 / 9,22,41")
    assert read_as(numbered, header=1).instance.times.tolist() == TIMES
    assert read_as(numbered, header=0).instance.jobs == 4
    marks = lines("Job;M1;M2 / A;1.234;2")
    assert read_as(marks, decimal="comma").instance.times.tolist() == [[1234, 2]]
    assert read_as(marks, decimal="point").instance.scale == 1000


@pytest.mark.parametrize(
    ("sample", "times"),
    [
        ("Job,M1 / A,5 / B,3", [[5], [3]]),
        ("Job,Saw,Drill / A,5,3", [[5, 3]]),
        ("5,3 / 2,6 / 4,4", [[5, 3], [2, 6], [4, 4]]),
        ("Job,M1,M2 / A,1,2 / B,3,4 / C,4,6", [[1, 2], [3, 4], [4, 6]]),
        ("Job,M1,M2 / A,0,0 / B,0,0", [[0, 0], [0, 0]]),
        ("Job    Big saw  Drill / Gear box  5  3 / Shaft     2  6", [[5, 3], [2, 6]]),
    ],
)
def test_small_sheets_are_read_whole(read_as, sample, times):
    assert read_as(lines(sample)).instance.times.tolist() == times
