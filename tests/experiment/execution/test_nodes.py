import pytest

from dabo_dist.experiment.execution.nodes import Nodes
from dabo_dist.experiment.execution.task import Target


@pytest.mark.parametrize(
    ("workers", "cluster", "crowded"),
    [
        (None, {"one": (4, "abcd"), "two": (8, "efgh")}, {"two"}),
        (4, {"one": (8, "abcd")}, set()),
        (5, {"one": (8, "abcd")}, {"one"}),
        (None, {"pod": (2, "abcd"), "next pod": (2, "abcd")}, set()),
        (None, {"pod": (2, "abcd"), "next pod": (3, "abcd")}, {"pod", "next pod"}),
    ],
)
def test_a_node_is_crowded_if_its_physical_cores_may_get_more_than_a_run_each(
    workers, cluster, crowded
):
    nodes = Nodes(Target("auto", workers, "digest"), print)
    nodes.alive = {name: runs for name, (runs, _) in cluster.items()}
    for name, (_, physical) in cluster.items():
        nodes.note_cores(name, frozenset(physical))
    assert nodes.crowded == crowded
