import json
from decimal import Decimal

import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats import load
from dabo_dist.formats.literature.writers import WRITTEN_LAYOUTS, instance_text, problem_text
from dabo_dist.problem import Instance
from dabo_dist.problem.remainder import remainder

TIMES = [[7, 2], [3, 8], [6, 0]]
SETUPS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
FULL = Instance(
    [[Decimal("123456789.123456789"), 2], [0.1, 8], [6, 0]],
    job_names=['a "b"', "外壳", "[1, 2]"],
    machine_names=["Saw", "# 2"],
    release=[0, 1.5, 2],
    due=[-3, None, 20.25],
    setups=[[0, 0.5, 2], [3, 0, 4], [5, 6, 0]],
    flow="no-wait",
)


REAL = Instance(
    [[5, None, 3.5], [2, 6, 1]], closed=[[[8, 24.25]], [], [[0, 6]]], parallel=[1, 2, None], lines=2
).changed(first=[1])


@pytest.mark.parametrize(
    "shop", [FULL, REAL, Instance([[90]], clock="h:mm", weights=[0.25]), Instance(SETUPS)]
)
def test_json_keeps_everything(read_as, shop):
    copy = read_as(instance_text(shop, "json"), "a.json").instance
    for key in ("problem_digest", "job_names", "machine_names", "clock", "flow"):
        assert getattr(copy, key) == getattr(shop, key)


@pytest.mark.parametrize("layout", ["pairs", "jobs", "machines"])
@pytest.mark.parametrize(
    "extras",
    [{}, {"due": [4, 0, 9]}, {"due": [4.5, 0, 9], "weights": [0.5, 2, 1], "setups": SETUPS}],
)
def test_text_reads_back_as_the_same_shop(read_as, layout, extras):
    shop = Instance(TIMES, **extras)
    copy = read_as(instance_text(shop, layout), "a.txt").instance
    assert copy.problem_digest == shop.problem_digest


@pytest.mark.parametrize(
    "extras",
    [
        {"release": [0, 1, 0]},
        {"weights": [1, 2, 3]},
        {"due": [1, None, 3]},
        {"due": [1, -1, 3]},
        {"flow": "blocking"},
    ],
)
def test_a_layout_that_would_lose_data_is_refused(extras):
    with pytest.raises(InputError, match="has no place for"):
        instance_text(Instance(TIMES, **extras), "pairs")


@pytest.mark.parametrize("layout", WRITTEN_LAYOUTS[:-1])
@pytest.mark.parametrize(
    ("shop", "what", "place"),
    [
        (Instance([[7, None], [3, 8]]), "skipped steps", "json"),
        (Instance(TIMES, closed=[[[1, 2]], []]), "closed time", "json"),
        (Instance(TIMES, parallel=[1, None]), "unlimited machines", "json"),
        (Instance(TIMES, parallel=2, lines=2), "parallel machines|several lines", "json"),
        (Instance(TIMES, parallel=2), "parallel machines", "hybrid"),
        (Instance(TIMES, lines=2), "several lines", "lines"),
    ],
)
def test_a_refusal_names_what_would_be_lost_and_a_layout_that_keeps_it(shop, what, place, layout):
    for write, given in ((instance_text, shop), (problem_text, shop.problem("makespan"))):
        assert write(given, place)
        if layout != place:
            with pytest.raises(InputError, match=f"no place for ({what}).*use the layout {place}"):
                write(given, layout)


@pytest.mark.parametrize("layout", WRITTEN_LAYOUTS)
def test_no_program_can_be_told_of_jobs_that_come_first(layout):
    problem = Instance(TIMES).changed(first=[2]).problem("makespan")
    for each in (problem, remainder(problem)):
        with pytest.raises(InputError, match="no place for jobs that are fixed first"):
            problem_text(each, layout)


def test_the_layouts_of_hybrid_shops_and_of_lines_are_the_published_ones():
    assert instance_text(Instance(TIMES, parallel=[2, 1]), "hybrid") == "3\n2\n2 1\n7 2\n3 8\n6 0\n"
    assert instance_text(Instance(TIMES[:1], lines=4), "lines") == "1 2\n4\n0 7 1 2\n"


def test_a_program_gets_whole_ticks():
    problem = Instance([[0.5, 2]], flow="blocking").problem("flowtime")
    assert problem_text(problem) == "1 2\n0 5 1 20\n"
    assert json.loads(problem_text(problem, "json")) == {
        "objective": "flowtime",
        "flow": "blocking",
        "times": [[5, 20]],
    }


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ('"due": [1, 2]', "due has 2 numbers for 3 jobs"),
        ('"due": 4', "due must be a list"),
        ('"flow": "fast"', "unknown flow"),
        ('"clock": "mm"', "clock must be"),
        ('"times": [[1]]', "comes twice"),
        ('"weights": [1, NaN, 1]', "weights of job 2"),
        ('"setups": [[0, true, 1], [1, 0, 1], [1, 1, 0]]', "setups must be numbers"),
        ('"first": [0]', "different jobs of the shop"),
        ('"first": ["a"]', "numbers of jobs"),
        ('"lines": 1.5', "lines must be a whole number"),
        ('"lines": 2, "n_jobs": 3', "'lines' is read only in valid JSON"),
        ('"setups": []', "setups must be one table"),
    ],
)
def test_a_bad_json_instance_gets_a_message(read_as, fields, cause):
    with pytest.raises(InputError, match=cause):
        read_as(f'{{"times": {TIMES}, {fields}}}', "a.json")


def test_another_key_changes_nothing_else(read_as):
    text = instance_text(FULL.renamed("a"), "json").replace("{", '{"week": 12,', 1)
    reading = read_as(text, "a.json")
    assert reading.instance.problem_digest == FULL.problem_digest
    assert "week" in reading.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["pairs", "json"])
def test_the_largest_setup_instance_reads_back(read_as, layout):
    shop = load("sdst125_ta120")
    copy = read_as(instance_text(shop, layout), "a.txt").instance
    assert copy.problem_digest == shop.problem_digest


def test_a_markdown_fence_and_counts_with_a_point_change_nothing(read_as):
    text = instance_text(REAL, "json").replace('"lines": 2', '"lines": 2.0')
    assert read_as(f"```json\n{text}```\n", "a.md").instance.problem_digest == REAL.problem_digest


def test_a_comment_changes_nothing(read_as):
    shop = Instance(TIMES, release=[0, 4, 0], due=[5, None, 6], setups=SETUPS, flow="blocking")
    copy = read_as("// week 12\n" + instance_text(shop, "json"), "a.json").instance
    assert copy.problem_digest == shop.problem_digest
