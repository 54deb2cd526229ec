import pytest

from dabo_dist.analysis.labels import ALGORITHMS
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.rank_diagram import rank_caption, rank_diagram
from dabo_dist.report.figures.styles import Lineup, assign_styles


@pytest.mark.parametrize(("instances", "bars"), [(5, 1), (8, 0)])
def test_the_rank_diagram_separates_two_algorithms_only_if_the_test_does(part_of, instances, bars):
    part = part_of(a=[100] * instances, b=range(101, 101 + instances))
    lines = rank_diagram(part, Lineup("ab", assign_styles("ab"))).axes[0].lines
    assert sum(line.get_linewidth() > 2 for line in lines) == bars


@pytest.mark.parametrize(
    ("values", "scale"), [([0, 0.2], "linear"), ([1, 4], "linear"), ([-0.5, 0.1, 9], "symlog")]
)
def test_only_a_wide_range_gets_a_logarithmic_axis(values, scale):
    _, (axes,) = canvas.panels(1, 2)
    canvas.deviation_axis(axes, "y", values)
    assert axes.get_yscale() == scale
    assert axes.get_ylim()[0] < min(0, *values) < max(values) < axes.get_ylim()[1]


def test_each_algorithm_has_its_own_marker_and_a_built_in_always_the_same():
    styles = assign_styles([*ALGORITHMS, "u", "v", "w"])
    assert len({style.marker for style in styles.values()}) == 10
    assert len({style.colour for style in styles.values()}) == 10
    assert assign_styles(["mine", "neh"])["neh"] == styles["neh"]


def test_nemenyis_test_says_when_it_could_never_have_separated_any(part_of):
    # Friedman's test is significant, but the ties keep all mean ranks close together.
    part = part_of(a=[100] * 30, b=[100] * 30, c=[101] * 6 + [100] * 24)
    assert part.differ
    assert "separates none: too few instances to decide" in rank_caption(part)
