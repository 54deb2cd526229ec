"""Shops of other kinds, comments, and what messages advise. ` / ` stands for a line end."""

import shlex
from contextlib import suppress

import pytest

from dabo_dist import Instance
from dabo_dist.errors import InputError
from dabo_dist.formats.literature import read_literature
from dabo_dist.formats.literature.writers import instance_text
from dabo_dist.formats.reading import Question, ReadOptions

from .test_kinds import DUE, FLAT, JOBS, LIST, MACHINES, PAIRS, TIMES, read, rows  # noqa: F401

SQUARE = "7 2 5 / 3 8 4 / 6 6 1"


def same(shop, times=TIMES, **others):
    return shop.problem_digest == Instance(times, **others).problem_digest


@pytest.mark.parametrize(
    ("sample", "others"),
    [
        (f"4 3 / 2 / {PAIRS}", {"lines": 2}),
        (f"4 / 3 / 2 / {JOBS}", {"lines": 2}),
        (f"4 3 / 2 / {PAIRS} / Duedate / 30 / 22 / 41 / 35", {"lines": 2, "due": DUE}),
        (f"jobs machines factories / 4 3 2 / {JOBS}", {"lines": 2}),
        (f"nbFactories = 2; p = {LIST};", {"lines": 2}),
        (f"4 jobs, 3 machines, 2 factories / {JOBS}", {"lines": 2}),
        ("4 jobs, 3 machines, 2 factories / Job,A,B,C / " + rows("J{n},{0},{1},{2}"), {"lines": 2}),
        (f"4 3 / {JOBS} / Factories / 2", {"lines": 2}),
        (f"4 / 3 / 2 1 3 / {JOBS}", {"parallel": [2, 1, 3]}),
        (f"4 3 / machines per stage: 2 1 2 / {JOBS}", {"parallel": [2, 1, 2]}),
        (f"4 3 / machines per stage: 2 / {JOBS}", {"parallel": 2}),
        (f"stages = 3; machines = [2, 1, 2]; p = {LIST};", {"parallel": [2, 1, 2]}),
        (f"stages = 3; machines = [1, 2, 3]; p = {LIST};", {"parallel": [1, 2, 3]}),
        (rows("{name}: {0}, {1}, {2}") + " / parallel: 2, 1, 2", {"parallel": [2, 1, 2]}),
        (f"Factory: 2 / 4 3 / {JOBS}", {}),
        (f"parallel threads = 2; p = {LIST};", {}),
    ],
)
def test_lines_and_parallel_machines_are_read_and_noted(read, sample, others):  # noqa: F811
    reading = read(sample)
    assert same(reading.instance, **others)
    assert any("2" in note for note in reading.notes)


@pytest.mark.parametrize("layout", ["hybrid", "lines"])
@pytest.mark.parametrize("times", [TIMES, TIMES[:3], [[9], [4]], [[7, 2], [3, 8]]])
@pytest.mark.parametrize("count", [1, 2, 20])
def test_the_written_layouts_read_back_under_their_names(read, layout, times, count):  # noqa: F811
    others = {"parallel" if layout == "hybrid" else "lines": count, "due": DUE[: len(times)]}
    text = instance_text(Instance(times, **others), layout)
    assert same(read(text, layout=layout).instance, times, **others)
    with suppress(InputError):  # Without the option it may ask, but never gives another shop.
        assert same(read(text).instance, times, **others)


@pytest.mark.parametrize(
    ("sample", "shops"),
    [
        (
            f"4 3 2 / {JOBS}",
            {"table": {"times": [[4, 3, 2], *TIMES]}, "jobs": {}, "lines": {"lines": 2}},
        ),
        (f"4 3 2 / {MACHINES}", {"lines": {"lines": 2}, "machines": {}}),
        (f"4 3 2 / {PAIRS}", {"lines": {"lines": 2}, "pairs": {}}),
        (f"4 3 / 2 1 2 / {JOBS}", {"hybrid": {"parallel": [2, 1, 2]}}),
        (f"4 / 3 / 6 7 5 / {JOBS}", {"hybrid": {"parallel": [6, 7, 5]}}),
        (f"4 3 / 2 1 2 / {MACHINES}", {"hybrid": {"parallel": [2, 1, 2]}}),
        (f"4 3 / 30 22 41 35 {FLAT.replace(',', '')}", {"due": {"due": DUE}}),
        (
            f"3 / 3 / 2 1 2 / {SQUARE}",
            {
                "due": {"times": TIMES[:3], "due": [2, 1, 2]},
                "hybrid": {"times": TIMES[:3], "parallel": [2, 1, 2]},
            },
        ),
        (
            f"3 3 / {SQUARE}",
            {
                "jobs": {"times": TIMES[:3]},
                "machines": {"times": [[7, 3, 6], [2, 8, 6], [5, 4, 1]]},
            },
        ),
        (
            "3,2 / 7,2 / 3,8 / 6,6",
            {
                "table": {"times": [[3, 2], [7, 2], [3, 8], [6, 6]]},
                "jobs": {"times": [[7, 2], [3, 8], [6, 6]]},
            },
        ),
        ("5 3 / 2 6 / 4 4", {"table": {"times": [[5, 3], [2, 6], [4, 4]]}}),
    ],
)
def test_each_answer_to_a_question_gives_the_shop_that_it_describes(read, sample, shops):  # noqa: F811
    with pytest.raises(InputError) as caught:
        read(sample)
    offered = [word.strip(",") for word in shlex.split(str(caught.value).replace("'", ""))]
    layouts = [offered[at + 1] for at, word in enumerate(offered) if word == "--layout"]
    assert sorted(layouts) == sorted(shops)
    for layout, shop in shops.items():
        assert same(read(sample, layout=layout).instance, **shop)


@pytest.mark.parametrize(
    ("sample", "advice", "mended", "others"),
    [
        (
            "4 / 3 / " + rows("{i} / {due} / {0} {1} {2}"),
            "under a label such as `due`",
            f"4 / 3 / {JOBS} / due / 30 / 22 / 41 / 35",
            {"due": DUE},
        ),
        (
            f"4 3 0.4 0.6 0.2 / 30 / 22 / 41 / 35 / {MACHINES}",
            "under a label such as `due`",
            f"4 3 0.4 0.6 0.2 / {MACHINES} / due / 30 / 22 / 41 / 35",
            {"due": DUE},
        ),
        (
            f"4 3 / {JOBS} / 30 22 41 35",
            "such as `due`",
            f"4 3 / {JOBS} / due / 30 22 41 35",
            {"due": DUE},
        ),
        (
            "[" + rows("[{n}, {0}, {1}, {2}]", ", ") + "]",
            "add the lines `jobs = ...`",
            "jobs = 4 / machines = 3 / [" + rows("[{n}, {0}, {1}, {2}]", ", ") + "]",
            {},
        ),
        (f"a = {LIST}; b = {LIST};", "label it `times`", f"times = {LIST}; b = {LIST};", {}),
        (
            f"jobs = 4 / stages = 3 / machines = 5 / {JOBS}",
            "`machines per stage: 2 1 2`",
            f"jobs = 4 / stages = 3 / machines per stage: 2 1 2 / {JOBS}",
            {"parallel": [2, 1, 2]},
        ),
        (
            f"machines = [2, 1, 2]; p = {LIST};",
            "label it `parallel`",
            f"parallel = [2, 1, 2]; p = {LIST};",
            {"parallel": [2, 1, 2]},
        ),
    ],
)
def test_a_file_that_is_mended_as_advised_gives_its_shop(read, sample, advice, mended, others):  # noqa: F811
    with pytest.raises(InputError, match=advice):
        read(sample)
    assert same(read(mended).instance, **others)


@pytest.mark.parametrize(
    "comment",
    [
        "the first 3 jobs are urgent",
        "rush: the first 3 jobs",
        "4 machines were down",
        "20 jobs, 5 machines",
        "all machines take the jobs in one order",
        "2 factories",
        "due: 9 8 7 6",
        "1 2 3",
        "p = [[1, 2], [3, 4]]",
    ],
)
@pytest.mark.parametrize("body", [JOBS, f"4 3 / {JOBS}", f"p = {LIST}", rows("J{n}: {0} {1} {2}")])
def test_a_comment_is_never_data(read, comment, body):  # noqa: F811
    assert same(read(f"# {comment} / {body}").instance)


def test_a_question_keeps_its_answers():
    with pytest.raises(Question) as caught:
        read_literature("2 2\n5 3\n9 6\n", "a", ReadOptions())
    assert list(caught.value.answers) == ["--layout jobs", "--layout machines"]


def test_an_option_beats_a_hint_in_a_comment(read):  # noqa: F811
    assert same(read(f"# 3 jobs, 4 machines / {JOBS}", layout="jobs").instance)


def test_options_for_tables_apply_to_rows_of_jobs_and_are_refused_elsewhere(read):  # noqa: F811
    assert same(read(f"4 3 / {JOBS}", skip="3").instance, [TIMES[0], *TIMES[2:]])
    for sample in (f"4 3 / {MACHINES}", f"4 3 / {PAIRS}", f"4 3 / {JOBS} / due: 30 22 41 35"):
        with pytest.raises(InputError, match="--skip is for tables"):
            read(sample, skip="3")


def test_a_layout_that_is_given_is_not_asked_about_again(read):  # noqa: F811
    sample = "3 / " + rows("J{n}: {0}, {1}, {2}").replace("J1", "Job 1")
    with pytest.raises(Question):
        read(sample)
    assert read(sample, layout="jobs").instance.rows() == TIMES
