import numpy as np
import pytest

from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution.dispatcher import checked
from dabo_dist.problem import Answer, Problem


@pytest.mark.parametrize(
    ("order", "value", "cause"),
    [([0, 0, 1], 18, "invalid sequence"), ([0, 1, 2], 17, "claimed 17 for a sequence of 18")],
)
def test_the_dispatcher_does_not_take_a_workers_word(order, value, cause):
    problem = Problem(np.array([[5, 3], [2, 6], [4, 4]]), "makespan")
    claim = Outcome(Answer(tuple(order), (value,)), False, 0, 0.1, 0.1, 0.1, 1, 1, (), False)
    assert cause in checked(problem, claim).cause
