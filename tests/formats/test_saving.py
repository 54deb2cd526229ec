"""A reading is saved from one week's file, and applied to the next."""

from pathlib import Path

import pytest

from dabo_dist import InputError, load
from dabo_dist.formats import select_instances
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.saving import reading_text

WEEK = "Job,Qty,Saw,Oven,Due / A,2,5,3,20 / B,3,2,6,9"
ROUTES = "Job,Op,Machine,Time / A,10,Saw,1 / A,20,Oven,2 / B,10,Saw,3 / B,20,Oven,4"


@pytest.fixture
def next_week(read_as, tmp_path, monkeypatch):
    """Saves the reading of one sample under `options`, and reads another by it under `then`."""
    monkeypatch.chdir(tmp_path)

    def read(first, second, then=None, flow=None, **options):
        reading = read_as(first.replace(" / ", "\n"), **options)
        text = reading_text(reading, ReadOptions(**options), flow, Path())
        Path("week.toml").write_text(text, "utf-8")
        return read_as(second.replace(" / ", "\n"), reading="week.toml", **then or {})

    return read


@pytest.mark.parametrize(
    "sample",
    [
        "Due,Oven,Job,Saw,Qty / 7,4,C,1,9 / 8,2,D,3,9",
        "Week 13 / Printed today / JOB;Size;saw;Oven;Due;Due 2 / C;1;1;4;7;0 / D;2;3;2;8;0",
        "Job,Saw,Oven,Due / C,1,4,7 / D,3,2,8 / Sum of week 13,4,6, /  / Checked by Ann.",
    ],
)
def test_new_and_moved_columns_do_no_harm(next_week, sample):
    reading = next_week(WEEK, sample)
    shop = reading.instance
    assert (shop.job_names, shop.rows(), shop.due.tolist()) == (
        ("C", "D"),
        [[1, 4], [3, 2]],
        [7, 8],
    )
    assert not reading.warnings


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        ("Job,Saw,Kiln,Due / C,1,4,7", "needs the column 'Oven'"),
        ("Job,Saw,Oven (h),Due / C,1,4,7", "needs the column 'Oven'"),
        ("Job,Saw,Oven / C,1,4", "needs the column 'Due'"),
        ("1,2,3 / 4,5,6", "no row has the saved reading's headings"),
    ],
)
def test_a_missing_column_is_named(next_week, sample, cause):
    with pytest.raises(InputError, match=cause):
        next_week(WEEK, sample)


@pytest.mark.parametrize("last", ["Kit,9,12,9", "Station,4,5,9", "Turbine,900,900,9"])
def test_nothing_is_guessed_or_asked(next_week, last):
    sample = f"Job,Saw,Oven,Due / A,1,2,9 / B,3,4,9 / C,5,6,9 / {last}"
    assert next_week(WEEK, sample).instance.jobs == 4


def test_skipped_rows_are_kept_by_name(next_week):
    first = "Job,Saw,Oven / A,5,3 / B,2,6 / Vrij,90,80"
    reading = next_week(first, "Job,Saw,Oven / Vrij,70,60 / C,1,4 / D,3,2 / E,1,1", skip=4)
    assert reading.instance.job_names == ("C", "D", "E")


@pytest.mark.parametrize(
    ("first", "second", "options", "warning"),
    [
        (WEEK, "Job,Saw,Drill,Oven,Due / C,1,2,4,7", {}, "(Drill) is new"),
        (WEEK, "Job,Saw,Oven,Due / C,1,4,7 / Capacity,480,480,", {}, "'Capacity' is planned"),
        (f"Times in minutes / {WEEK}", f"Times in hours / {WEEK}", {}, "speaks of hours"),
        (f"{WEEK} / ,,7,7,", f"{WEEK} / ,,8,8,", {"skip": 4}, "leaves out the row '7 | 7'"),
        (ROUTES, ROUTES.replace("10", "30"), {}, "A goes Oven > Saw"),
    ],
)
def test_what_has_changed_is_warned_of(next_week, first, second, options, warning):
    assert warning in " ".join(next_week(first, second, **options).warnings)


def test_the_route_holds_for_a_week_that_does_not_show_it(next_week):
    shop = next_week(ROUTES, "Job,Op,Machine,Time / C,20,Oven,2").instance
    assert (shop.machine_names, shop.rows()) == (("Saw", "Oven"), [[None, 2]])
    with pytest.raises(InputError, match="Drill, which the saved reading lacks"):
        next_week(ROUTES, f"{ROUTES} / B,30,Drill,5")


def test_the_shops_options_are_kept_but_not_the_start(next_week):
    options = {"shifts": "Mon-Fri 06:00-14:00", "unit": "hours", "parallel": "Oven=2"}
    reading = next_week(WEEK, WEEK, {"start": "2027-01-11"}, start="2027-01-04", **options)
    direct = load("line.csv", start="2027-01-11", **options)
    assert reading.instance.problem_digest == direct.problem_digest
    assert "2027" not in Path("week.toml").read_text()
    assert next_week(WEEK, WEEK, flow="blocking", lines=2).instance.flow == "blocking"
    assert load("line.csv", reading="week.toml", flow="no-wait").flow == "no-wait"


@pytest.mark.parametrize(
    "then",
    [
        {"columns": "Qty,Saw"},
        {"due": "none"},
        {"where": "Job=B"},
        {"lines": 3},
        {"transpose": True},
    ],
)
def test_an_option_wins_over_a_saved_reading(next_week, then):
    options = {"lines": 2, "where": "Job!=C"} if "transpose" not in then else {}
    shop = next_week(WEEK, WEEK, then, **options).instance
    assert shop.problem_digest == load("line.csv", **options | then).problem_digest


def test_closed_times_add_up(next_week):
    shop = next_week(WEEK, WEEK, {"closed": "5..6"}, closed="1..2").instance
    assert shop.closed[0].tolist() == [[1, 2], [5, 6]]


def test_any_heading_stays_text(next_week):
    sample = 'Job;"a ""b"" \\ # [c]";Säge = 1 / A;5;3 / B;2;6'
    shop = next_week(sample, sample, columns="B,C").instance
    assert shop.machine_names == ('a "b" \\ # [c]', "Säge = 1")


def test_a_sweeps_files_and_setups_are_found_from_another_folder(next_week, tmp_path, monkeypatch):
    (tmp_path / "change.csv").write_text(",A,B\nA,0,1\nB,2,0\n")
    digest = next_week(WEEK, WEEK, setups="change.csv").instance.problem_digest
    monkeypatch.chdir(tmp_path.parent)
    options = ReadOptions(reading="week.toml")
    (shop,) = select_instances(["line.csv"], base=tmp_path, options=options).instances
    assert shop.problem_digest == digest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("unit = ", "not TOML"),
        ("units = 1", "units: there is no such key"),
        ("blanks = 'none'", "unknown blanks"),
        ("lines = 'two'", "lines"),
        ("flow = 3", "flow"),
        ("table = 3", "table|Input should"),
        ("[table]\ntimes = []", "names no column"),
        ("[table]\ntimes = ['Saw']\nrows = 'operations'", "operations need"),
        ("[table]\ntimes = ['Saw']\nunits = {Saw = 'ells'}", "units"),
    ],
)
def test_a_faulty_reading_gets_its_cause(read_as, tmp_path, text, cause):
    (tmp_path / "week.toml").write_text(text)
    with pytest.raises(InputError, match=f"week.toml: .*({cause})"):
        read_as(WEEK.replace(" / ", "\n"), reading=tmp_path / "week.toml")
