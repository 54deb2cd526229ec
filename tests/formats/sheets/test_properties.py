"""Seeded properties of the text readers."""

import csv
import io
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.text import read_grid
from dabo_dist.formats.reading import Question, ReadOptions

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
CELLS = [
    *("0", "1", "2", "3", "12", "007", "1.5", "1,5", "1.234", "-4", "1:30", "1:30:00", "1e999"),
    *("", "", "Job", "M1", "M2", "Total", "Qty", "Machine", "min", "n/a", '"', "#", "=A1", "²"),
    *("A", "A", "B", "Saw", "Setup", "Run", "Op", "Due", "d", "Oven (h)", "min/pc", "pcs/h", "-"),
    *("1h 30m", "2027-01-05", "03/04/27", "Capacity", "Unit", "piece", "3 jobs", "Weight"),
    *("Down until", "Machines", "CNC x2", "Status", "Done", "Line", "Work center"),
]
options = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(["jobs", "machines", "operations", "pairs", "table"]),
        "columns": st.sampled_from(["A", "B-C", "M1,M2", "3-1", '"']),
        "header": st.integers(-1, 3),
        "skip": st.sampled_from(["0", "2", "B"]),
        "blanks": st.sampled_from(["zero", "skip"]),
        "where": st.sampled_from(["A!=Saw", "B=1,2", "Job=A"]),
        "start": st.just("2027-01-04"),
        "unit": st.just("min"),
        "quantity": st.just("B"),
        "due": st.just("C"),
        "decimal": st.sampled_from(["point", "comma"]),
    },
)
names = st.sampled_from(["a.csv", "a.txt"])
matrices = st.integers(2, 6).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(0, 9999), min_size=width, max_size=width), min_size=1, max_size=8
    )
)


def assert_instance_or_message(read_as, content, name, **options):
    try:
        outcome = read_as(content, name, **options).instance
    except Question as question:
        outcome = str(question)
        for flags in question.answers:
            assert ReadOptions(**options).answered(flags) != ReadOptions(**options)
    except InputError as error:
        outcome = str(error)
    assert name in outcome if isinstance(outcome, str) else outcome.times.min() >= 0


@seeded
@given(st.binary(max_size=60) | st.text(max_size=60), names)
def test_any_bytes_give_an_instance_or_a_message(read_as, content, name):
    assert_instance_or_message(read_as, content, name)


@seeded
@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6),
    st.sampled_from(",;\t "),
    names,
    options,
)
def test_any_cells_give_an_instance_or_a_message(read_as, rows, delimiter, name, options):
    text = "\n".join(map(delimiter.join, rows))
    assert_instance_or_message(read_as, text, name, **options)


@seeded
@given(st.lists(st.sampled_from([*',;\t|"&\\:= \n#-', "1", "2.5", "J1", "sep="]), max_size=40))
def test_any_text_gives_rows_of_one_width_or_a_message(pieces):
    with suppress(InputError):
        grid = read_grid("".join(pieces))
        assert all(len(row.cells) == len(grid.columns) and any(row.cells) for row in grid.rows)


@seeded
@given(matrices, st.sampled_from(",;\t"), st.sets(st.sampled_from("tiqrcd")))
def test_a_sheet_gives_its_times_however_it_is_dressed(read_as, times, delimiter, dress):
    def cell(time):
        cents = f"{time // 100}{'.' if delimiter == ',' else ','}{time % 100:02}"
        return cents if "d" in dress else time

    def line(job, number, quantity, cells, total):
        before = [number] * ("i" in dress) + [job] + [quantity] * ("q" in dress)
        return before + cells + [total] * ("c" in dress)

    rows = [["Plan for week 12"], []] if "t" in dress else []
    rows.append(line("Job", "No", "Qty", [f"M{i + 1}" for i in range(len(times[0]))], "Total"))
    for job, row in enumerate(times):
        rows.append(line(f"J{job}", job, 7 * job % 5, list(map(cell, row)), cell(sum(row))))
    if "r" in dress:
        sums = [cell(sum(column)) for column in zip(*times, strict=True)]
        rows.append(line("Total", "", "", sums, cell(sum(map(sum, times)))))
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    instance = read_as(text.getvalue()).instance
    unit = 100 if "d" in dress else 1
    assert (instance.times * unit // instance.scale).tolist() == times


@seeded
@given(matrices, st.data())
def test_a_file_of_pairs_is_read_whole_or_not_at_all(read_as, times, data):
    lines = [f"{len(times)} {len(times[0])}"]
    lines += [" ".join(f"{machine} {time}" for machine, time in enumerate(row)) for row in times]
    assert read_as("\n".join(lines), "a.txt").instance.times.tolist() == times
    del lines[data.draw(st.integers(1, len(times)))]
    with pytest.raises(InputError):
        read_as("\n".join(lines), "a.txt")


@seeded
@given(
    st.lists(
        st.lists(st.sampled_from([0, 0, 7, 9, 12]), min_size=4, max_size=4), min_size=2, max_size=6
    ),
    st.sampled_from(["", "-"]),
)
def test_jobs_that_skip_most_machines_are_all_read(read_as, times, gap):
    times = [row if any(row) else [8, *row[1:]] for row in times]
    names = ["Gear", "Pin", "Cap", "Rod", "Nut", "Left front door hinge"][-len(times) :]
    rows = [
        [name, *(str(time or gap) for time in row)] for name, row in zip(names, times, strict=True)
    ]
    text = "\n".join(["Job,Saw,Drill,Paint,Oven", *map(",".join, rows)])
    assert read_as(text, blanks="zero").instance.times.tolist() == times
