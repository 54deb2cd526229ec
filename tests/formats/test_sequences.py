import numpy as np
import pytest

from dabo_dist.errors import InputError
from dabo_dist.formats.sequences import parse_sequence, starting_plan
from dabo_dist.handout.facts import Handout
from dabo_dist.handout.schedules import save_schedule
from dabo_dist.problem import Instance, Schedule

SHOP = Instance([[1]] * 4, job_names=["=SUM(A1)", "007", "Gear, groß", "{=A1}"])


@pytest.mark.parametrize(
    "text",
    [
        "2,4,1,3",
        "2 4 1 3",
        "[2, 4, 1, 3]",
        "2-4-1-3",
        '007, {=A1}, =SUM(A1), "Gear, groß"',
        "007;{=A1};=SUM(A1);Gear, groß",
        "007\n{=A1}\n=SUM(A1)\nGear, groß\n",
    ],
)
def test_a_sequence_is_given_by_numbers_or_names_or_in_a_file(tmp_path, text):
    (tmp_path / "order.txt").write_text(text, "utf-16")
    assert parse_sequence(text, SHOP).sequence == (2, 4, 1, 3)
    assert parse_sequence(str(tmp_path / "order.txt"), SHOP).sequence == (2, 4, 1, 3)


def test_names_that_are_numbers_count_as_names():
    assert parse_sequence("1,2", Instance([[5], [3]], job_names=["2", "1"])).sequence == (2, 1)


@pytest.mark.parametrize(
    ("text", "expected"), [("A,B,Z", "named 'A'"), ("Z,B", "'Z'"), ("", "lacks")]
)
def test_a_bad_sequence_gets_a_message(text, expected):
    with pytest.raises(InputError, match=expected):
        parse_sequence(text, Instance([[5], [3], [4]], job_names=["A", "B", "A"]))


def saved(schedule, path):
    save_schedule(Handout(schedule), path)
    return str(path)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("shop", [{}, {"parallel": [2, None, 1]}, {"lines": 2}])
def test_a_written_schedule_comes_back_whole_with_any_queues(tmp_path, suffix, shop):
    names, rng = [*SHOP.job_names, "twin", "twin", " two  spaces"], np.random.default_rng(1)
    times = [[0, 1.5, None], *rng.integers(0, 3, (6, 3)).tolist()]
    instance = Instance(times, job_names=names, machine_names=["-A", "B", "-A"], **shop)
    booked = Schedule(instance, rng.permutation(7) + 1)
    queues = booked.queues and [[rng.permutation(q) for q in step] for step in booked.queues]
    plan = Schedule(instance, booked.sequence, queues)
    assert parse_sequence(saved(plan, tmp_path / f"plan{suffix}"), instance) == plan


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_yesterdays_schedule_goes_by_names_and_puts_up_with_changed_jobs(tmp_path, suffix):
    yesterday = Instance([[1]] * 3, job_names=["1", "2", "3"], parallel=2)
    path = saved(Schedule(yesterday, (3, 1, 2)), tmp_path / f"plan{suffix}")
    today = Instance([[1]] * 3, job_names=["4", "2", "3"], parallel=2)
    for given in (path, "3,1,2"):
        assert starting_plan(given, today).job_names == ("3", "2", "4")
    with pytest.raises(InputError, match="has 1, which the shop lacks"):
        parse_sequence(path, today)
    with pytest.raises(InputError, match="other machines"):
        parse_sequence(path, yesterday.changed(parallel=None))
    assert starting_plan(path, yesterday.changed(first=[1])).sequence == (2, 3, 1)


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ('{"sequence": 1}', "", "not a schedule"),
        ("position,job,job_name\n1,1,A\n", "", "has the columns"),
        ("Position;Job;Job_Name;Machine;Machine_Name\nx;1;A;1;M1\n", "", "'x' as its position"),
        ("1,2", "#2", "no front"),
        ('{"sequence": [1], "sequence_names": ["A"], "front": [{}]}', "#2", "#1 to #1"),
    ],
)
def test_a_damaged_schedule_or_a_missing_point_gets_a_message(tmp_path, text, point, expected):
    (tmp_path / "plan").write_text(text)
    with pytest.raises(InputError, match=expected):
        parse_sequence(f"{tmp_path / 'plan'}{point}", SHOP)
