import pytest

from dabo_dist.benchmarks import best_known
from dabo_dist.experiment.design.source import read_request
from dabo_dist.formats import load
from dabo_dist.formats.selection import selected_benchmarks


@pytest.mark.parametrize(
    ("preset", "count", "first_value"),
    [
        ("setups", 480, 1330),
        ("tardiness", 540, 1871),
        ("blocking", 120, 1374),
        ("no-wait", 120, 1486),
        ("lines", 720, 746),
    ],
)
def test_each_variants_preset_runs_the_problem_that_has_values(preset, count, first_value):
    config = read_request(preset, {}).config
    (suite,), (objective,) = config.instances, config.objectives
    names = selected_benchmarks(suite)
    first = load(names[0]).with_flow(config.flow or "free")
    assert (len(names), best_known(first, objective).published) == (count, first_value)


def test_the_hybrid_preset_has_five_shops_of_each_of_sixteen_sizes():
    specs = read_request("hybrid", {}).config.instances
    shops = [load(name) for spec in specs for name in selected_benchmarks(spec)]
    assert (len(shops), len({(shop.jobs, shop.parallel) for shop in shops})) == (80, 16)


def test_the_preset_of_fronts_pairs_makespan_with_flow_time_on_the_papers_instances():
    config = read_request("fronts", {}).config
    assert list(map(str, config.objectives)) == ["makespan+flowtime"]
    assert selected_benchmarks(config.instances[0]) == selected_benchmarks("paper")[29:]
