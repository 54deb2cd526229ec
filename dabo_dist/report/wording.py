"""Phrases and number formats that the page, the LaTeX tables and the terminal share."""

from collections.abc import Iterable, Sequence

import polars as pl

from dabo_dist.analysis import Study
from dabo_dist.analysis.coverage import Coverage
from dabo_dist.analysis.deviations import OK
from dabo_dist.analysis.labels import PLAIN
from dabo_dist.benchmarks import OWN_CLAIM
from dabo_dist.problem import Goal
from dabo_dist.wording import counted

PAPER_TIME_FACTOR = 0.1

_MOST_NAMED = 5
_SUITES = {
    "custom": "Own instances",
    "tardiness": "Vallada",
    "lines": "Taillard on lines",
    "hfs": "Hybrid (Naderi)",
}
_OBJECTIVES = {
    "flowtime": "total flow time",
    "tardiness": "total tardiness",
    "weighted_flowtime": "weighted flow time",
    "weighted_tardiness": "weighted tardiness",
}


def suite_name(suite: str) -> str:
    abbreviated = suite.startswith(("vrf", "sdst"))
    return suite.upper() if abbreviated else _SUITES.get(suite, suite.capitalize())


def objective_name(objective: str) -> str:
    """Of one objective, or of two: `makespan and total flow time`."""
    goal = Goal.parse(objective)
    names = (_OBJECTIVES.get(each, each.value) for each in goal.objectives)
    return (" and " if goal.is_front else ", then ").join(names)


def problem_name(objective: str, shop: str, *, in_words: bool = True) -> str:
    """For example `total flow time` or `makespan, blocking`."""
    name = objective_name(objective) if in_words else objective
    return name if shop == PLAIN else f"{name}, {shop}"


def budget_name(budget: str) -> str:
    return budget.replace("*", "·")


def listed(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def some(names: Sequence[str]) -> str:
    """A list that stays short: `a, b, c, d and 45 others`."""
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return listed([*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"])


def percent(value: float) -> str:
    """Three decimals; a deviation too small for them still does not read as zero."""
    return f"{value:.0e}" if 0 < abs(value) < 0.0005 else f"{value + 0.0:.3f}"


def quantity(value: float) -> str:
    """An objective value, with no more decimals than it has."""
    return str(int(value)) if value == int(value) else f"{value:.15g}"


def p_value(p: float) -> str:
    return "<0.0001" if p < 0.0001 else f"{p:.4f}"


def seconds(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3f}"


def spans(numbers: Sequence[int]) -> str:
    """Sorted numbers, with consecutive ones joined: `1-3, 7`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)


def share_of_paper_time(time_factor: float) -> str:
    return f"{100 * time_factor / PAPER_TIME_FACTOR:.4g}% of the paper's time"


def losses(study: Study) -> str:
    """Empty if every run has succeeded."""
    failed, missing = study.failed, study.missing.height
    runs = counted(study.attempts.height, "run")
    return f"Of {runs}: {failed:,} failed, {missing:,} missing." if failed or missing else ""


def unequal_work(study: Study) -> list[str]:
    """Under a budget in iterations, the algorithm with the dearer iteration gets more time."""
    untimed = pl.col("time_limit_s").is_null() & pl.col("cpu_s").is_not_null()
    runs = study.runs.select("algorithm", "status", "time_limit_s", "cpu_s")
    spent = runs.filter(OK, untimed).group_by("algorithm").agg(pl.mean("cpu_s"))
    if spent.height < 2:
        return []
    (quick, least), *_, (slow, most) = spent.sort("cpu_s", "algorithm").rows()
    return [
        f"Equal iterations are not equal time: a run took from {seconds(least)} s ({quick}) to "
        f"{seconds(most)} s ({slow}) on average."
    ]


def caveats(coverage: Coverage) -> list[str]:
    """What a reader must know before comparing the figures of one comparison."""
    notes = []
    if coverage.most_runs and coverage.without_results:
        notes.append(f"No successful run, so not compared: {some(coverage.without_results)}.")
    if not coverage.equal:
        notes.append(
            f"Cells are unequal: an algorithm has from {coverage.fewest_runs} to "
            f"{coverage.most_runs} successful runs on an instance."
        )
    elif not coverage.same_seeds:
        notes.append("Cells are unequal: the algorithms did not run with the same seeds.")
    if coverage.most_runs and coverage.shared_instances < coverage.instances:
        notes.append(
            f"The standings cover the {coverage.shared_instances:,} of "
            f"{counted(coverage.instances, 'instance')} on which every compared algorithm "
            "has a result. Means over different instances cannot be compared."
        )
    if coverage.without_best_known:
        notes.append(
            f"No best-known value for {counted(coverage.without_best_known, 'instance')}: "
            "there the reference is the best in the sweep."
        )
    if coverage.lenient_references:
        notes.append(
            f"The config's reference is above the best-known value for "
            f"{counted(coverage.lenient_references, 'instance')}, so deviations look smaller there."
        )
    if coverage.own_references:
        notes.append(
            f"The reference for {counted(coverage.own_references, 'instance')} is dabo-dist's own "
            f"value, {OWN_CLAIM}. Papers measure from the published one, so their deviations look "
            "smaller."
        )
    if coverage.fronts_beyond:
        notes.append(
            f"Wholly beyond the reference point: {counted(coverage.fronts_beyond, 'front')}. Each "
            "has a gap of 100%, however far beyond it lies."
        )
    if coverage.timed_processors > 1:
        notes.append(
            f"The runs were timed on {coverage.timed_processors} kinds of processor, so equal "
            "time may not be equal work."
        )
    if len(coverage.versions) > 1:
        notes.append(f"The runs come from versions {listed(coverage.versions)} of dabo-dist.")
    return notes
