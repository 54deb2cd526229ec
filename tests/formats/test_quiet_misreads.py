"""Files between a layout and a sheet, which are easy to misread. ` / ` stands for a line end."""

import pytest

from dabo_dist.formats.reading import Question, ReadOptions

TIMES = [[6, 1], [8, 4], [3, 8]]
ROWS = "6 1 / 8 4 / 3 8"


@pytest.fixture
def read(read_as):
    return lambda sample, **options: read_as(sample.replace(" / ", "\n") + "\n", **options)


@pytest.mark.parametrize(
    "sample",
    [
        f"{ROWS} / Duedate / 25 / 61 / 14",
        f"ex1 3 2 / {ROWS}",
        "Line 2\t\t / Order: 7229\t6\t1 / Order: 7230\t8\t4 / Order: 7231\t3\t8",
        "Week 12 / 3, 2 / 1, 1, 6 / 1, 2, 1 / 2, 1, 8 / 2, 2, 4 / 3, 1, 3 / 3, 2, 8 / "
        "Best order: 1, 3, 2",
    ],
)
def test_a_file_that_leaves_no_doubt_is_read_without_a_question(read, sample):
    assert read(sample).instance.times.tolist() == TIMES


def test_sizes_that_a_list_bears_out_are_no_job_when_a_row_is_missing(read):
    with pytest.raises(ValueError, match="only 3 of 4 lines"):
        read(f"4 2 / {ROWS} / Duedate / 25 / 61 / 14 / 30")


@pytest.mark.parametrize(
    ("sample", "options", "unit"),
    [
        (f"% times in minutes / 3 2 / {ROWS}", {}, "minutes"),
        (f"3 2 / Processing times (h) / {ROWS}", {}, "hours"),
        (f"3 2 / Processing times (h) / {ROWS}", {"unit": "min"}, "minutes"),
        (f"d = [9, 8, 7]  # days / 3 jobs, 2 machines / {ROWS}", {}, None),
        (f"3 2 / {ROWS} / # solving time in seconds", {}, None),
    ],
)
def test_a_caption_above_the_times_gives_their_unit(read, sample, options, unit):
    assert read(sample, **options).unit == unit


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        ("Job  M1  M2 / J1  6  1 / J2  8  4 / J3  3  8 / weights: 1  3  2", "like a list"),
        ("Job,M1,M2 / Pin,6,1 / Hub,8,4 / Cap,3,8 / d = 9, 7, 8", "like a list"),
        ("Jobs: 3 / times: / 47037;6;1 / 41241;8;4 / 49537;3;8", "far larger"),
        ("43238\t6\t1 / 45816\t8\t4 / 41194\t3\t8 /  / 3 orders", "far larger"),
        ("Line 2, day shift / 0;6;1;1 / 0;8;1;4 / 0;3;1;8", "number the machines"),
    ],
)
def test_numbers_that_may_be_no_times_are_asked_about(read, sample, cause):
    with pytest.raises(Question, match=cause) as caught:
        read(sample)
    first, second = (vars(ReadOptions().answered(flags)) for flags in caught.value.answers)
    assert read(sample, **first).instance.times.tolist() == TIMES
    assert read(sample, **second).instance.times.size > 6


@pytest.mark.parametrize("header", ["Mix time,Fill time,Cavities", "Alpha time,Beta time,Nests"])
def test_a_column_that_names_no_time_beside_those_that_do_is_warned_of(read, header):
    sample = f"Job,{header} / A,6,1,4 / B,8,4,8 / C,3,8,2"
    (warning,) = read(sample).warnings
    assert "column D" in warning
    assert "--columns B-C" in warning
    mended = read(sample, columns="B-C")
    assert (mended.instance.times.tolist(), mended.warnings) == (TIMES, ())
    assert not read(sample.replace(" time", "")).warnings
