# ruff: noqa: RUF001
"""Due dates, releases, weights and setups."""

from datetime import date, datetime

import pytest

from dabo_dist import InputError, load
from dabo_dist.problem import NO_DUE_DATE

START = "2027-01-04 06:00"
COLOURS = "Job,Colour,Saw (min),Paint (min) / A,Red,5,3 / B,Blue,2,6 / C,Red,4,4"
BY_COLOUR = [[0, 10, 0], [25, 0, 25], [0, 10, 0]]
TOMORROW = (
    "2027-01-05|2027-01-05 00:00:00|05.01.27|05.01.|Jan 5, 2027|05-Jan-27|5th January|"
    "Tue 5 Jan 2027|Di, 05.01.2027|5 de enero de 2027|5 stycznia 2027|5 января 2027 г.|"
    "2027/1/5|1月5日|2027/01/05(火)|20270105|46392"
)
NONE = [[0] * 3] * 3


def with_due(*cells, heading="Due", unit=" (min)"):
    rows = [f"J{at};5;3;{cell}" for at, cell in enumerate(cells)]
    return " / ".join([f"Job;Saw{unit};Oven{unit};{heading}", *rows])


def test_due_dates_and_weights_are_read_by_heading_but_releases_only_on_request(sheet):
    sample = "job,p1,p2,r,d,w / A,7,2,0,22,2 / B,3,8,4,,1.5"
    reading = sheet(sample)
    assert reading.instance.due.tolist() == [22, NO_DUE_DATE]
    assert (reading.instance.weights.tolist(), reading.instance.release) == ([20, 15], None)
    assert "--release r" in "\n".join(reading.notes)
    assert sheet(sample, release="r").instance.release.tolist() == [0, 4]
    assert sheet(sample, due="none").instance.due is None


def test_options_name_columns_that_no_heading_gives_away(sheet):
    sample = "Job,Foo,Saw,Oven,Bar,Baz / A,1,5,3,20,2 / B,0,2,6,9,1"
    instance = sheet(sample, release="Foo", due="E", weight=6).instance
    assert (instance.machines, instance.due.tolist(), instance.weights.tolist()) == (
        2,
        [20, 9],
        [2, 1],
    )


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *((text, 480) for text in ("2027-01-04 14:00", "2027-01-04T14:00:00", "1/4/2027 2:00 PM")),
        *(
            (text, 480)
            for text in ("04.01.2027 14:00", "4 Jan 2027, 14h00", "2027年1月4日 14時00分")
        ),
        *((text, 42 * 60) for text in TOMORROW.split("|")),
        ("2027-01-01", -54 * 60),
        ("14:00", 480),
        ("8 h", 480),
    ],
)
def test_a_date_counts_from_the_start_and_a_bare_day_ends_at_midnight(sheet, cell, minutes):
    dates = "month-first" if "PM" in cell else None
    assert sheet(with_due(cell), start=START, dates=dates).instance.due.tolist() == [minutes]


def test_a_day_and_month_that_could_be_swapped_are_asked_about(sheet, follow):
    assert follow(with_due("05/01/2027"), 0, start=START).instance.due.tolist() == [42 * 60]
    assert sheet(with_due("05/01/2027", "13/01/2027"), start=START).instance.due[0] == 42 * 60
    assert sheet(with_due("01/05/2027", "01/13/2027"), start=START).instance.due[0] == 42 * 60


def test_a_date_and_its_time_may_stand_in_two_columns(sheet):
    sample = with_due("2027-01-04;14:00", heading="Due date;Due time")
    assert sheet(sample, start=START).instance.due.tolist() == [480]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("13/01/2027", "01/14/2027"), "the other way"),
        (("27/01/05",), "may start with its year"),
        (("2027-02-30",), "not a date"),
        (("2027-01-05T14:00+01:00",), "time zone"),
    ],
)
def test_a_date_that_is_in_doubt_is_refused(sheet, cells, expected):
    with pytest.raises(InputError, match=expected):
        sheet(with_due(*cells), start=START)


def test_dates_need_a_unit(follow):
    sample = with_due("2027-01-05", unit="")
    assert follow(sample, 0, start=START).instance.due.tolist() == [42 * 60]


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (with_due("2027-01-05"), "--start"),
        (with_due("3", heading="Due (days)", unit=""), "--unit"),
        (with_due("12", heading="Due week"), "weeks"),
        (with_due("30", "ASAP"), "'ASAP'"),
    ],
)
def test_due_dates_that_cannot_be_read_stop_only_if_asked_for(sheet, sample, expected):
    reading = sheet(sample)
    assert (reading.instance.due, expected in "\n".join(reading.notes)) == (None, True)
    with pytest.raises(InputError, match=expected):
        sheet(sample, due="D")


def test_a_release_is_the_start_of_its_day_and_never_before_the_start(sheet):
    sample = with_due("2027-01-05", "2026-12-01", "", heading="Ready")
    instance = sheet(sample, release="Ready", start=datetime(2027, 1, 4, 6)).instance
    assert instance.release.tolist() == [18 * 60, 0, 0]


def test_a_workbooks_dates_and_sheet_of_setups_are_read(workbook):
    def with_dates(book):
        day = book.add_format({"num_format": "dd/mm/yyyy"})
        book.worksheets()[1].write_column(1, 4, [date(2027, 1, 5)] * 3, day)

    jobs = [row.split(",") for row in COLOURS.replace(" / ", ",Due / ", 1).split(" / ")]
    change = [["", "Red", "Blue"], ["Red", 0, 10], ["Blue", 25, 0]]
    path = workbook({"Change": change, "Plan": jobs}, with_dates)
    instance = load(path, setups="change", family="Colour", start=START, flow="blocking")
    assert (instance.due.tolist(), instance.setups[1].tolist()) == ([42 * 60] * 3, BY_COLOUR)
    assert instance.flow == "blocking"


@pytest.fixture
def setups(tmp_path):
    def save(sample):
        (tmp_path / "setups.csv").write_text(sample.replace(" / ", "\n"), "utf-8")
        return tmp_path / "setups.csv"

    return save


@pytest.mark.parametrize(
    ("table", "family"),
    [
        ("From/To,Red,Blue / Red,0,10 / Blue,25,0", "Colour"),
        ("Changeovers / ;blue;Green;red / RED;10;7;- / Green;1;;1 / Blue;;3;25", "Colour"),
        ("To\\From,Red,Blue / Red,x,25 / Blue,10,x", "Colour"),
        (",,To, / ,,Red,Blue / From,Red,0,10 / ,Blue,25,0", "Colour"),
        ("Setup (s),Red,Blue / Red,0,600 / Blue,1500,0", "Colour"),
        ("Von,Nach,Rüstzeit (s) / Red,Blue,600 / Blue,Red,1500", "Colour"),
        ("To,From,Minutes / Blue,Red,10 / Red,Blue,25", "Colour"),
        ("Red,Blue,10 / Blue,Red,25", "Colour"),
        (",C,A,B / A,0,,10 / B,25,25, / C,,0,10", None),
        ("0,10,0 / 25,0,25 / 0,10,0", None),
    ],
)
def test_one_table_of_setups_serves_every_machine(sheet, setups, table, family):
    instance = sheet(COLOURS, setups=setups(table), family=family).instance
    assert instance.setups.tolist() == [BY_COLOUR] * 2


@pytest.mark.parametrize(
    "table",
    [
        "Paint,Red,Blue / Red,0,10 / Blue,25,0",
        "Saw / ,Red,Blue / Red,0,0 / Blue,0,0 /  / Paint / ,Red,Blue / Red,0,10 / Blue,25,0",
        "Machine,From,Red,Blue / Saw,Red,0,0 / ,Blue,0,0 / Paint,Red,0,10 / ,Blue,25,0",
        "Machine,From,To,Time / Paint,Red,Blue,10 / Paint,Blue,Red,25",
        "From,To,Saw,Paint / Red,Blue,0,10 / Blue,Red,0,25",
    ],
)
def test_a_table_that_names_a_machine_is_for_that_one(sheet, setups, table):
    instance = sheet(COLOURS, setups=setups(table), family="Colour").instance
    assert instance.setups.tolist() == [NONE, BY_COLOUR]


@pytest.mark.parametrize(
    "table",
    [
        ",1,2,3 / 1,0,2,3 / 2,1,0,3 / 3,1,2,0",
        "from,to,t / 1,2,2 / 1,3,3 / 2,1,1 / 2,3,3 / 3,1,1 / 3,2,2",
    ],
)
def test_jobs_in_a_table_of_setups_may_be_numbers(sheet, setups, table):
    instance = sheet("M1,M2 / 5,3 / 2,6 / 4,4", setups=setups(table)).instance
    assert instance.setups[0].tolist() == [[0, 2, 3], [1, 0, 3], [1, 2, 0]]


def test_two_jobs_of_one_family_have_its_own_setup(sheet, setups):
    table = setups(",Red,Blue / Red,1.5,10 / Blue,25,9")
    instance = sheet(COLOURS, setups=table, family="Colour").instance
    assert instance.setups[0].tolist() == [[0, 100, 15], [250, 0, 250], [15, 100, 0]]
    assert instance.times[0].tolist() == [50, 30]


def test_the_options_that_a_table_of_setups_suggests_read_it(follow, setups):
    instance = follow(COLOURS, 0, 0, setups=setups(",Red,Blue / Red,,10 / Blue,,")).instance
    assert instance.setups[0].tolist() == [[0, 10, 0], [0, 0, 0], [0, 10, 0]]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (",Red,Green / Red,0,10 / Green,25,0", "no column for blue"),
        (",Red,Blue / Red,0,10", "no row for blue"),
        (",Red,Blue / Red,0,soon / Blue,25,0", "row 2, column C has 'soon'"),
        (",Red,Blue / Red,0,-1 / Blue,25,0", "negative"),
        (",Red,Blue / Red,0,1 / Blue,2,0 / Oven / ,Red,Blue / Red,0,3 / Blue,4,0", "both give"),
        ("Machine,From,To,Time / Oven,Red,Blue,10 / Oven,Blue,Red,25", "none of the machines"),
    ],
)
def test_a_faulty_table_of_setups_gets_its_cause(sheet, setups, table, expected):
    with pytest.raises(InputError, match=expected):
        sheet(COLOURS, setups=setups(table), family="Colour")


def test_setups_past_the_limit_are_refused_before_they_are_built(sheet, setups):
    rows = [f"J{job},Red,5,3" for job in range(3000)]
    with pytest.raises(InputError, match="past the limit"):
        sheet(" / ".join([COLOURS, *rows]), setups=setups(",Red / Red,1"), family="Colour")
