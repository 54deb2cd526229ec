"""A sweep from a laptop that can reach a cluster, and is none of its nodes."""

import pytest

from dabo_dist.results import read_runs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def lab(beside_two_hosts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    beside_two_hosts("from_outside.sh", folder)
    return folder


def ending(lab, name):
    return int((lab / f"{name}.status").read_text()), (lab / f"{name}.said").read_text()


def test_a_ray_address_runs_on_the_cluster_and_keeps_the_results_here(lab):
    status, said = ending(lab, "as-a-client")
    assert status == 0, said
    runs = read_runs(lab / "as-a-client")
    assert sorted(runs["value"]) == [1286] * 3 + [1802] * 3
    assert set(runs["host"]) == {"host3"}


def test_the_address_that_only_nodes_can_use_is_refused_with_the_one_that_works(lab):
    status, said = ending(lab, "as-a-node")
    assert status == 2
    assert "not one of its nodes" in said
    assert "--address ray://198.18.0.2:10001" in said


def test_a_wrong_token_is_named_as_the_cause(lab):
    status, said = ending(lab, "wrong-token")
    assert (status, "token" in said.partition("cannot join")[2]) == (2, True), said
