import numpy as np

from dabo_dist import Instance
from dabo_dist.cli.solve_search import neh_is_quick


def test_neh_is_run_for_comparison_only_where_its_moves_are_cheap_enough():
    times, days = np.ones((2000, 20), int), range(2000)
    assert neh_is_quick(Instance(times, due=days), "makespan")
    assert neh_is_quick(Instance(times[:200], due=days[:200]), "tardiness")
    assert not neh_is_quick(Instance(times, due=days), "tardiness")
    assert not neh_is_quick(Instance(times, release=days), "makespan")
