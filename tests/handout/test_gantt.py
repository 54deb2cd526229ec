from datetime import datetime
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from dabo_dist.drawing import house_style
from dabo_dist.formats.reading import Reading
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
    return [
        (*path.get_extents().intervalx, round(path.vertices[0, 1])) for path in bars.get_paths()
    ]


def test_a_bar_has_the_jobs_name_where_it_fits_and_else_its_number():
    _, strip = drawn(in_file_order([[50, 2], [50, 50]], job_names=["Housing", "Gear box"]))
    assert [text.get_text() for text in strip.texts] == ["Housing", "1", "Gear box", "Gear box"]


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
    assert labels[:4] == ["22:00\nMon 2027-01-04", "23:00", "00:00\nTue 2027-01-05", "01:00"]
    assert strip.get_xticks()[0] == pytest.approx(5)


def test_a_letter_that_no_font_has_gets_a_warning(tmp_path, caplog):
    gantt.save_gantt(in_file_order([[1]], job_names=["Größe"]), tmp_path / "plan.png")
    assert not caplog.text
    gantt.save_gantt(in_file_order([[1]], job_names=["\U00030000"]), tmp_path / "plan.png")
    assert "No font on this machine has \U00030000" in caplog.text


def test_a_missed_due_date_names_only_the_jobs_that_miss_it():
    _, strip = drawn(in_file_order([[5], [5]], job_names=["A", "B"], due=[7, 7]))
    assert [text.get_text() for text in strip.texts if text.get_color() == gantt.RED] == ["B"]
