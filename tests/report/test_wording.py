import pytest

from dabo_dist.analysis import load_study
from dabo_dist.analysis.labels import ALGORITHMS
from dabo_dist.report import canvas
from dabo_dist.report.conclusion import conclude, friedman_sentence
from dabo_dist.report.latex import escape
from dabo_dist.report.part import parts_of
from dabo_dist.report.rank_diagram import rank_diagram
from dabo_dist.report.styles import Lineup, assign_styles
from dabo_dist.report.terminal import print_summary
from dabo_dist.report.wording import percent, share_of_paper_time


@pytest.fixture
def part_of(store, runs_of):
    def make(**values):
        rows = [
            row
            for name, by_instance in values.items()
            for index, value in enumerate(by_instance)
            for row in runs_of(f"p{index}", name, [value])
        ]
        return parts_of(load_study(store(rows, {f"p{index}": 100 for index in range(20)})))[0]

    return make


def test_the_conclusion_separates_significant_leads_from_others(part_of):
    part = part_of(a=[100] * 8, b=range(101, 109), c=[101] + [100] * 7)
    conclusion = conclude(part)
    assert conclusion.headline == "a has the lowest mean deviation: 0.000% over 8 instances."
    assert conclusion.evidence == [
        "Next come c (0.125%) and b (4.500%).",
        "Instance by instance, a is significantly better than b "
        "(Wilcoxon with Holm's correction, 5% level).",
        "There are too few instances to decide between a and c: even a win wherever they differ "
        "would not reach the 5% level after Holm's correction for 3 pairs.",
    ]
    assert "finds that the algorithms differ" in friedman_sentence(part.friedman)


def test_a_lead_that_rests_on_one_instance_is_not_passed_off_as_significant(part_of):
    conclusion = conclude(part_of(a=[*range(101, 116), 100], b=[100] * 15 + [900]))
    assert conclusion.headline.startswith("a has the lowest")
    assert "a is significantly worse than b" in conclusion.evidence[1]


def test_ties_get_a_plain_statement(part_of):
    part = part_of(a=[100] * 9, b=[100] * 9, c=[100] * 9)
    assert conclude(part).headline.startswith("a, b and c tie for the lowest")
    assert conclude(part).evidence == ["a ties with b and c on every instance."]
    assert "the algorithms tie on every instance" in friedman_sentence(part.friedman)


@pytest.mark.parametrize(("instances", "bars"), [(5, 1), (8, 0)])
def test_the_rank_diagram_separates_two_algorithms_only_if_the_test_does(part_of, instances, bars):
    part = part_of(a=[100] * instances, b=range(101, 101 + instances))
    lines = rank_diagram(part, Lineup("ab", assign_styles("ab"))).axes[0].lines
    assert sum(line.get_linewidth() > 2 for line in lines) == bars


def test_algorithms_on_different_instances_are_not_ranked(part_of):
    part = part_of(a=[100, "missing"], b=["missing", 120])
    assert "no overall ranking" in conclude(part).headline


@pytest.mark.parametrize(
    ("factor", "words"),
    [(0.005, "a twentieth of"), (0.05, "half"), (0.045, "45% of"), (0.3, "3 times")],
)
def test_a_budget_is_set_against_the_papers(factor, words):
    assert share_of_paper_time(factor) == f"{words} the paper's time"


def test_only_zero_reads_as_zero():
    assert [percent(value) for value in (-0.0, 0.0002, -1.5)] == ["0.000", "2e-04", "-1.500"]


def test_latex_prints_names_as_typed():
    assert escape("a_b&c% $x$ --") == r"a\_b\&c\% \$x\$ -{}-"
    assert escape("τ=1 车") == r"$\tau$=1 {[}U+8F66]"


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


def test_the_summary_that_ends_a_sweep(store, runs_of, capsys):
    rows = runs_of("p", "[red]a", [99, 104]) + runs_of("p", "dabo", [102, "failed"])
    print_summary(store(rows, {"p": 100}))
    assert capsys.readouterr().out.splitlines() == [
        "makespan, 1 s a run: best, average and worst deviation in percent",
        "suite   algorithm  instances  runs     BRD    ARD    WRD",
        "------  ---------  ---------  ----  ------  -----  -----",
        "custom  dabo†              1     1   2.000  2.000  2.000",
        "custom  [red]a             1     2  -1.000  1.500  4.000",
        "† Overran the time limit or had failed runs, so not on equal terms.",
        "Of 4 runs, 1 failed.",
        "dabo failed in 1 of 2 runs.",
        "Cells are unequal: an algorithm has from 1 to 2 successful runs on an instance.",
        "",
        "[red]a beat the best-known makespan of p: 99 against 100, with 2 3 1",
        "",
    ]


def test_mixed_processors_and_versions_are_pointed_out(store, runs_of, capsys):
    rows = runs_of("p", "a", [1]) + runs_of("p", "b", [1], cpu_model="Faster", version="0.2.0")
    print_summary(store(rows))
    text = capsys.readouterr().out
    assert "timed on 2 kinds of processor" in text
    assert "versions 0.1.0 and 0.2.0" in text
