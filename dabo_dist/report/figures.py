"""Which figures a report has, with their names and captions."""

from collections.abc import Iterator
from dataclasses import dataclass

from matplotlib.figure import Figure

from dabo_dist.analysis import group_summary
from dabo_dist.analysis.curves import curves
from dabo_dist.analysis.deviations import OK
from dabo_dist.analysis.statistics import ALPHA
from dabo_dist.report import plots
from dabo_dist.report.part import Part
from dabo_dist.report.rank_diagram import rank_diagram
from dabo_dist.report.wording import suite_name
from dabo_dist.wording import counted

# The number in the paper of each BARPD figure. Its AARPD figure is the next.
PAPER_FIGURES = {
    ("carlier", "makespan"): 4,
    ("reeves", "makespan"): 6,
    ("taillard", "makespan"): 8,
    ("taillard", "flowtime"): 10,
}


@dataclass(frozen=True)
class Drawing:
    """`name` is that of its files, and `section` that of its place on the page."""

    section: str
    name: str
    caption: str
    figure: Figure


def drawings(part: Part, styles: plots.Styles) -> Iterator[Drawing]:
    """Lazy, so that only one figure is in memory at a time."""
    comparison = part.comparison
    if comparison.deviations.is_empty():
        return
    yield from size_drawings(part, styles)
    runs = comparison.runs.select("suite", "algorithm", "rpd", "status").filter(OK)
    yield Drawing(
        "distributions",
        part.file("distribution"),
        "Every run's deviation. A box spans the quartiles, its bar is the median and its marker "
        "the mean; whiskers reach the best and worst run.",
        plots.distribution_figure(runs, part.heading, styles),
    )
    if over_time := curves(comparison):
        covered = counted(part.friedman.instances, "instance")
        yield Drawing(
            "convergence",
            part.file("convergence"),
            f"The mean deviation of the best sequence so far, over {covered}. A curve starts "
            "when all of its runs have a sequence.",
            plots.convergence_figure(over_time, part.heading, styles),
        )
        yield Drawing(
            "targets",
            part.file("time-to-target"),
            f"The share of runs that have come within a target of the reference, over {covered}.",
            plots.target_figure(over_time, part.heading, styles),
        )
    if len(part.friedman.mean_ranks) > 1:
        bars = (
            "A bar joins algorithms that are closer than Nemenyi's critical difference "
            f"({ALPHA:.0%} level), which usually tells fewer apart than the Wilcoxon tests."
            if part.differ
            else "One bar joins all, since no overall difference was shown."
        )
        yield Drawing(
            "significance",
            part.file("critical-difference"),
            f"Mean ranks by ARD over {counted(part.friedman.instances, 'instance')}; lower is "
            f"better. {bars}",
            rank_diagram(part, styles),
        )


def size_drawings(part: Part, styles: plots.Styles) -> Iterator[Drawing]:
    by_suite = group_summary(part.comparison).partition_by("suite")
    # A suite of one instance has no sizes to compare, and its figures are in the tables.
    several = [
        groups for groups in by_suite if groups["instances"].sum() > groups["algorithm"].n_unique()
    ]
    for groups in several or by_suite:
        suite = groups["suite"][0]
        number = PAPER_FIGURES.get((suite, part.comparison.objective))
        for offset, (measure, of) in enumerate((("barpd", "best"), ("aarpd", "average"))):
            caption = f"{measure.upper()}: the {of} run's deviation, averaged over each size."
            yield Drawing(
                "sizes",
                part.file(f"{suite}-{measure}"),
                caption + (f" As Figure {number + offset} of the paper." if number else ""),
                plots.size_figure(groups, measure, f"{suite_name(suite)}: {part.subject}", styles),
            )
