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
    ],
)
def test_each_variants_preset_runs_the_problem_that_has_values(preset, count, first_value):
    config = read_request(preset, {}).config
    (suite,), (objective,) = config.instances, config.objectives
    names = selected_benchmarks(suite)
    first = load(names[0]).with_flow(config.flow or "free")
    assert (len(names), best_known(first, objective).published) == (count, first_value)
