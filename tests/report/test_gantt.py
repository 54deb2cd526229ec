from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from dabo_dist.problem import Instance, Schedule
from dabo_dist.report import gantt
from dabo_dist.report.canvas import house_style

ODD = ["=SUM(A1)", "<b>", "$x$", "007", "$\\frac{$", "订单"]


def in_file_order(times, **names):
    return Schedule(Instance(times, **names), tuple(range(1, len(times) + 1)))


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
    assert len({text.get_text() for strip in strips for text in strip.texts}) == 200
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
