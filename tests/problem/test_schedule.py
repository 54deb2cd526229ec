import pytest

from dabo_dist.errors import InputError
from dabo_dist.problem import Instance, Objective, Problem, Schedule, evaluate

SHOP = Instance([[0.5, 0.3], [0.2, 0.6], [0.4, 0]], job_names=["A", "B", "C"])


def test_operations_start_as_early_as_job_and_machine_allow():
    schedule = Schedule(SHOP, (2, 1, 3))
    assert [(o.job_name, o.machine, o.start, o.end) for o in schedule.operations] == [
        ("B", 1, 0, 0.2),
        ("B", 2, 0.2, 0.8),
        ("A", 1, 0.2, 0.7),
        ("A", 2, 0.8, 1.1),
        ("C", 1, 0.7, 1.1),
        ("C", 2, 1.1, 1.1),
    ]
    assert (schedule.makespan, schedule.flowtime) == (1.1, 3.0)
    assert [
        evaluate(Problem(SHOP.times, objective), [1, 0, 2])
        for objective in [Objective.MAKESPAN, Objective.FLOWTIME]
    ] == [11, 30]


@pytest.mark.parametrize(
    ("sequence", "expected"),
    [((0, 1, 2), "numbered 1 to 3"), ((1, 2, 2), "repeats job B"), ((1, 2), "lacks job C")],
)
def test_a_sequence_holds_each_job_once(sequence, expected):
    with pytest.raises(InputError, match=expected):
        Schedule(SHOP, sequence)


def test_objectives_answer_to_their_short_names():
    assert [Objective.parse(name) for name in ("Cmax", "TFT")] == ["makespan", "flowtime"]
    with pytest.raises(InputError, match="unknown objective"):
        Objective.parse("earliness")
