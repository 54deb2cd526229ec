from datetime import datetime
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from dabo_dist.drawing import house_style
from dabo_dist.formats.reading import Reading, ReadOptions
from dabo_dist.formats.shop_options import described
from dabo_dist.handout import gantt
from dabo_dist.handout.facts import Handout
from dabo_dist.problem import Instance, Schedule

ODD = ["=SUM(A1)", "<b>", "$x$", "007", "$\\frac{$", "订单"]


def in_file_order(times, **names):
    return Handout(Schedule(Instance(times, **names), tuple(range(1, len(times) + 1))))


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".PDF", b"%PDF")])
def test_the_suffix_chooses_the_format_even_for_a_shop_of_zeros(tmp_path, suffix, start):
    gantt.save_gantt(in_file_order([[0]]), tmp_path / f"plan{suffix}")
    assert (tmp_path / f"plan{suffix}").read_bytes().startswith(start)


def test_names_stay_text(tmp_path):
    schedule = in_file_order([[5] * 6] * 6, job_names=ODD, machine_names=ODD)
    gantt.save_gantt(schedule, tmp_path / "plan.svg", title="$5 & $6\x07")
    texts = {node.text for node in ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")}
    assert {*ODD, "3: $x$", "$5 & $6 "} <= texts


def test_at_200_jobs_every_job_is_labelled_and_the_key_does_not_overlap():
    times = np.random.default_rng(1).integers(30, 99, (200, 2))
    names = [f"WO-{job}" + " with a long description" * (job % 50 == 0) for job in range(200)]
    with house_style():
        figure = gantt._draw(in_file_order(times, job_names=names), None)
        paper, *strips = figure.axes
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [text.get_window_extent(renderer) for text in paper.texts]
    labels = {text.get_text() for strip in strips for text in strip.texts}
    assert all({name, str(number)} & labels for number, name in enumerate(names, 1))
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def drawn(handout):
    with house_style():
        return gantt._draw(handout, None).axes


def spans(bars):
    return [(*path.get_extents().intervalx, int(path.vertices[0, 1])) for path in bars.get_paths()]


def test_a_bar_has_the_jobs_name_where_it_fits_and_else_its_number():
    _, strip = drawn(in_file_order([[50, 2], [50, 50]], job_names=["Housing", "Gear box"]))
    assert [text.get_text() for text in strip.texts] == ["Housing", "Gear box", "1", "Gear box"]


def test_names_that_look_like_other_jobs_numbers_are_not_mixed_with_numbers():
    _, strip = drawn(in_file_order([[50], [50]], job_names=["2", "Gear box"]))
    assert [text.get_text() for text in strip.texts] == ["1", "2"]


def test_setups_blocked_time_due_dates_and_late_jobs_are_drawn_where_they_fall():
    shop = {"due": [500, 60], "setups": [[0, 5], [9, 0]], "flow": "blocking"}
    paper, strip = drawn(in_file_order([[10, 40], [20, 30]], **shop))
    setups, blocked, _, late, *due = strip.collections
    assert spans(setups) == [(10, 15, 0), (50, 55, 1)]
    assert spans(blocked) == [(35, 55, 0)]
    assert spans(late) == [(15, 35, 0), (55, 85, 1)]
    assert [marks.get_offsets()[0, 0] for marks in due] == [60, 85]  # 500 is past the end.
    assert "2 (late by 25)" in [text.get_text() for text in paper.texts]


def test_with_a_start_the_axis_shows_round_clock_times_and_each_day_once():
    schedule = in_file_order([[7.5]]).schedule
    reading = Reading(schedule.instance, unit="hours", start=datetime(2027, 1, 4, 21, 30))
    _, strip = drawn(Handout(schedule, reading=reading))
    labels = [label.get_text() for label in strip.get_xticklabels()]
    assert labels[:4] == ["22:00\nMon 04 Jan", "23:00", "00:00\nTue 05 Jan", "01:00"]
    assert strip.get_xticks()[0] == pytest.approx(5)


def test_a_letter_that_no_font_has_gets_a_warning(tmp_path, caplog):
    gantt.save_gantt(in_file_order([[1]], job_names=["Größe"]), tmp_path / "plan.png")
    assert not caplog.text
    gantt.save_gantt(in_file_order([[1]], job_names=["\U00030000"]), tmp_path / "plan.png")
    assert "No font on this machine has \U00030000" in caplog.text


def test_a_missed_due_date_names_only_the_jobs_that_miss_it():
    _, strip = drawn(in_file_order([[5], [5]], job_names=["A", "B"], due=[7, 7]))
    assert [text.get_text() for text in strip.texts if text.get_color() == gantt.RED] == ["B"]


def test_closed_time_is_shaded_and_breaks_a_bar_and_the_setup_before_it():
    shop = {"closed": [[[12, 13], [20, 21]]], "setups": [[0, 4], [0, 0]]}
    handout = in_file_order([[10], [85]], **shop)
    _, strip = drawn(handout)
    closed, setups, work = strip.collections
    assert spans(closed) == [(12, 13, 0), (20, 21, 0)]
    assert spans(setups) == [(10, 12, 0), (13, 15, 0)]
    assert spans(work) == [(0, 10, 0), (15, 20, 0), (21, 101, 0)]


def test_nights_and_weekends_leave_most_of_the_axis_to_the_work():
    friday = Reading(Instance([[8, 30], [8, 1]]), unit="hours", start=datetime(2027, 1, 8, 6))
    reading = described(friday, ReadOptions(shifts="Mon-Fri 6-14", parallel="1,any"))
    _, strip = drawn(Handout(Schedule(reading.instance, (1, 2)), reading=reading))
    work = [right - left for left, right, row in spans(strip.collections[1]) if row == 0]
    assert work == pytest.approx([8, 8])
    assert sum(work) > 0.9 * strip.get_xlim()[1]
    assert "06:00\nMon 11 Jan" in [label.get_text() for label in strip.get_xticklabels()]


def test_each_real_machine_has_a_row_and_no_two_bars_overlap():
    names = {"machine_names": ["CNC (min)", "Drying (min)"], "parallel": [2, None], "lines": 2}
    _, strip = drawn(in_file_order([[5, 20]] * 7 + [[5, None]], **names))
    rows = [f"CNC {unit}, line {line}" for line in (1, 2) for unit in (1, 2)]
    assert [label.get_text() for label in strip.get_yticklabels()] == [*rows, "Drying"]
    boxes = [path.get_extents().padded(-0.001) for path in strip.collections[0].get_paths()]
    assert len(boxes) == 15
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
