"""Sheets that must get a message. In the samples, a slash between spaces ends a row."""

import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import MAX_FILE_BYTES

HEAD = "Job,Saw,Drill,Paint"


def message_for(read_as, sample, **options):
    with pytest.raises(InputError) as caught:
        read_as(sample.replace(" / ", "\n"), **options)
    return str(caught.value)


@pytest.mark.parametrize("header", [f"{HEAD} / ", "Plan / "])
@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("column", [1, 2, 3])
@pytest.mark.parametrize("cell", ["", "soon", "n/a", "-5", "#REF!", "1h30", "1e999"])
def test_a_bad_cell_is_named_by_row_and_column(read_as, header, row, column, cell):
    rows = [["Gear", "12", "30", "7"], ["Shaft", "25", "4", "18"], ["Pin", "9", "22", "41"]]
    rows[row][column] = cell
    message = message_for(read_as, header + " / ".join(map(",".join, rows)))
    assert f"row {row + 2}, column {'ABCD'[column]}" in message


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("Job,Saw,Length,Paint / A,5,7,3 / B,2,9,4 / C,6,1,8", "stands among the machines"),
        ("Job,Saw (min),Oven (0.1 h) / A,5,7 / B,2,9", "has an unknown unit"),
        (f"{HEAD} / J1,12,30,7 / J2,25,4,18 / J3,,,", "row 4, column B (Saw) is empty"),
        (f"{HEAD} / J1,12,30,7 / J2,25,4,18 /  / J3", "row 5, column B (Saw) is empty"),
        (f"{HEAD} / Gear,12,30,7 / Pin,25,4,18 / Shaft,,,", "row 4, column B (Saw) is empty"),
        (f"{HEAD} / Gear,12,30,7 / Pin,25,4,18 /  / Shaft,9,,", "row 5, column C (Drill)"),
        (f"{HEAD} / J1,a,b,c / J2,25,4,18 / J3,9,22,41", "row 2, column B (Saw) has 'a'"),
        (f"{HEAD} / Gear,later,later,later / Pin,25,4,18 / Cap,9,22,41", "row 2, column B"),
        (f"{HEAD} / A,12,,7 / B,25,,18", "row 2, column C (Drill) is empty"),
        (f"{HEAD} / A,12,30,tbd / B,25,4,tbd", "row 2, column D (Paint) has 'tbd'"),
        (f"{HEAD} / A,12,30,1h30 / B,25,4,2h15", "row 2, column D (Paint) has '1h30'"),
        (f"{HEAD} / A,12,30 / B,25,4,18 / C,9,22,41", "row 2, column D (Paint) is empty"),
        (f"{HEAD} / A,12,5,30,7 / B,25,4,18 / C,9,22,41", "column E has numbers but no heading"),
        (f"{HEAD} / A,1,5,3,5,7,5 / B,2,5,4,5,1,5", "has numbers but no heading"),
        (f'{HEAD} / A,12,30,7 / "B,25,4,18 / C,9,22,41', "row 3: a quotation mark"),
        (f"{HEAD} / A,12,30,7 / Total,3,4,5 / C,9,22,41", "named like a total"),
        (f"{HEAD} / A,1:30:00,45,7", "one form and unit"),
        (f"{HEAD} / A,1:30:00,0:45,0", "one form and unit"),
        ("Job;M1;M2 / A;1,5;2.5", "one decimal mark"),
        ("Job;M1;M2 / A;1.234;2", "--decimal"),
        ("Job\tM1\tM2 / A\t1,234\t2", "--decimal"),
        ("1,12,30 / 2,25,4 / 3,9,22", "--columns B-C without it, or --columns A-C with it"),
        ("40012,12,30 / 40377,25,4 / 40150,9,22", "--columns B-C"),
        ("Foo,Bar,Baz / 1,12,30 / 2,25,4 / 3,9,22", "counts up in ones"),
        ("Job,Foo,M1,M2 / A,4,12,30 / B,15,25,4", "column B (Foo) is not headed like"),
        ("Job,Saw,Oven,Foo / A,12,30,46085 / B,25,4,46091", "column D (Foo) is far larger"),
        ("Job,Saw,Setup,Oven / A,12,3,30 / B,25,1,4", "column C (Setup) may not be a machine"),
        ("Line,410,205 / J1,12,30 / J2,25,4 / J3,9,22", "--header 1"),
        ("Job,Cut,Weld,Hours / A,12,30,42 / B,25,4,29", "column D (Hours) is the sum"),
        ("Job,Cut,Weld,Days left / A,12,30,3 / B,25,4,9", "column D (Days left) may not be"),
        ("1,2,3 / 12,30,7 / 25,4,18", "--header 1"),
        ("Machine,A,B,C / Saw,12,25,9 / Drill,30,4,22", "--transpose"),
        (",J1,J2,J3 / Foo,12,25,9 / Bar,30,4,22", "--transpose"),
        ("Job,1,2,3 / M1,12,25,9 / M2,30,4,22", "--transpose"),
        ("Job,M1,M10,M2 / A,12,30,7", "sorted as text"),
        ("3,2 / 5,3 / 2,6 / 4,4", "--layout table"),
        ("", "empty"),
        (HEAD, "no processing times"),
        ("\x01\x02\x03", "not a text file"),
    ],
)
def test_the_message_names_the_cause(read_as, sample, expected):
    assert expected in message_for(read_as, sample)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"columns": "Saw,Lathe"}, "no 'Lathe'"),
        ({"columns": "Saw,B"}, "twice"),
        ({"columns": ""}, "names no column"),
        ({"sheet": "Plan"}, "for workbooks"),
        ({"layout": "diagonal"}, "unknown layout"),
        ({"header": 9}, "--header 9"),
        ({"encoding": "klingon"}, "unknown encoding"),
    ],
)
def test_a_bad_option_is_named(read_as, options, expected):
    assert expected in message_for(read_as, f"{HEAD} / A,12,30,7 / B,25,4,18", **options)


@pytest.mark.parametrize(
    "content",
    ["7,5,3\n" * 30_000, "7," * 30_000, "x" * (MAX_FILE_BYTES + 1)],
    ids=["jobs", "machines", "bytes"],
)
def test_a_sheet_past_a_limit_is_refused(read_as, content):
    assert "limit" in message_for(read_as, content)
