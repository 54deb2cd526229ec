"""Which figures a report has, with their names and captions."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from matplotlib.figure import Figure

from dabo_dist.analysis import group_summary
from dabo_dist.analysis.curves import curves
from dabo_dist.analysis.deviations import OK
from dabo_dist.analysis.fronts import best_fronts
from dabo_dist.analysis.labels import PLAIN
from dabo_dist.analysis.statistics import ALPHA
from dabo_dist.report.figures import fronts, plots
from dabo_dist.report.figures.effect_plot import effect_figure
from dabo_dist.report.figures.rank_diagram import rank_caption, rank_diagram
from dabo_dist.report.figures.styles import Lineup, Styles
from dabo_dist.report.part import Part
from dabo_dist.report.tables.significance import effect_warning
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


def drawings(part: Part, styles: Styles) -> Iterator[Drawing]:
    """Lazy, so that only one figure is in memory at a time."""
    comparison, measure = part.comparison, part.measure
    if comparison.deviations.is_empty():
        return
    names = part.ranked if part.crowded else [name for name in styles if name in part.ranked]
    featured = {name: styles[name] for name in names if name in part.featured}
    lineup = Lineup(names, featured, part.faults.marked)
    marks = f" {part.faults.note}" if part.faults.unfair & set(names) else ""
    greys = f" Named are {part.featured_note}. The others are grey." if part.crowded else ""

    yield from _size_drawings(part, lineup, greys + marks)
    yield from _effect_drawings(part)
    yield from _front_drawings(part, lineup, marks)
    runs = comparison.runs.select("suite", "algorithm", measure.key, "status").filter(OK)
    yield Drawing(
        "distributions",
        part.file("distribution"),
        f"Every run's {measure.name}. A box spans the quartiles, its bar is the median and its "
        f"marker the mean; whiskers reach the best and worst run.{marks}",
        plots.distribution_figure(runs, measure, part.heading, lineup),
    )
    if over_time := curves(comparison):
        covered = counted(part.friedman.instances, "instance")
        capped = " A value above the worst result counts as 100." if measure.key == "rdi" else ""
        yield Drawing(
            "convergence",
            part.file("convergence"),
            f"The mean {measure.name} of the best sequence so far, over {covered}. A curve starts "
            f"when all of its runs have a sequence.{capped}{greys}{marks}",
            plots.convergence_figure(over_time, part.heading, lineup),
        )
        yield Drawing(
            "targets",
            part.file("time-to-target"),
            f"The share of runs that have come within a target of the reference, over {covered}."
            + greys
            + marks,
            plots.target_figure(over_time, part.heading, lineup),
        )
    if len(part.friedman.mean_ranks) > 1:
        yield Drawing(
            "significance",
            part.file("critical-difference"),
            rank_caption(part) + marks,
            rank_diagram(part, lineup),
        )


def _size_drawings(part: Part, lineup: Lineup, remarks: str) -> Iterator[Drawing]:
    comparison, measure = part.comparison, part.measure
    by_suite = group_summary(comparison).partition_by("suite")
    # A suite of one instance has no sizes to compare, and its figures are in the tables.
    several = [
        groups for groups in by_suite if groups["instances"].sum() > groups["algorithm"].n_unique()
    ]
    for groups in several or by_suite:
        suite = groups["suite"][0]
        number = PAPER_FIGURES.get((suite, comparison.objective))
        for offset, (column, of) in enumerate((("barpd", "best"), ("aarpd", "average"))):
            title = measure.column(column).title
            caption = f"{title}: the {of} run's {measure.name}, averaged over each size."
            if number and comparison.shop == PLAIN:
                caption += f" As Figure {number + offset} of the paper."
            if (groups["instances"] > groups["shared_instances"]).any():
                caption += " At some sizes the algorithms have different instances."
            yield Drawing(
                "sizes",
                part.file(f"{suite}-{column}"),
                caption + remarks,
                plots.size_figure(groups, column, f"{suite_name(suite)}: {part.subject}", lineup),
            )


def _front_drawings(part: Part, lineup: Lineup, marks: str) -> Iterator[Drawing]:
    if not part.goal.is_front:
        return
    cells, runs = part.comparison.deviations, part.comparison.runs.filter(OK)
    every = best_fronts(runs)
    best = {name: every[name] for name in fronts.shown_instances(cells)}
    remarks = (
        " The wide yellow line is the best front in this study. Shown are "
        f"{len(best)} of {counted(len(every), 'instance')}, evenly spread"
        + (f", and {part.featured_note}." if part.crowded else ".")
    )
    figures = {
        "fronts": (
            "The front of each algorithm's median run by hypervolume.",
            fronts.draw_median_run,
        ),
        "attainment": (
            "Attainment. Half of an algorithm's runs reach each point of its line. Its band goes "
            "from what one run reaches to what all do.",
            fronts.draw_attainment,
        ),
    }
    for name, (caption, draw) in figures.items():
        figure = fronts.front_figure(runs, best, draw, part.heading, lineup)
        yield Drawing("fronts", part.file(name), caption + remarks + marks, figure)


def _effect_drawings(part: Part) -> Iterator[Drawing]:
    known = [effect for effect in part.effects if effect.levels]
    for number, (solver, effects) in enumerate(groupby(known, lambda effect: effect.solver), 1):
        yield Drawing(
            "effects",
            part.file(f"effects-{number}"),
            f"The mean {part.measure.name} at each level of a parameter of {solver}, with "
            f"{1 - ALPHA:.0%} Tukey intervals. Two levels differ significantly if their intervals "
            f"do not overlap, unless the panel says that it cannot decide.{effect_warning(part)}",
            effect_figure(list(effects), f"{solver}: {part.subject}", f"Mean {part.measure.axis}"),
        )
