"""The tables that compare algorithms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from dabo_dist.analysis import Study, group_summary, suite_summary
from dabo_dist.analysis.deviations import BEST_IN_SWEEP, FAMILY
from dabo_dist.analysis.fronts import best_fronts
from dabo_dist.analysis.labels import in_order
from dabo_dist.analysis.summaries import budget_summary
from dabo_dist.report.faults import MARK, Faults, faults_of
from dabo_dist.report.measures import MEASURES, gap_text
from dabo_dist.report.part import Part, slug
from dabo_dist.report.tables import published
from dabo_dist.report.tables.table import (
    ALGORITHM,
    INSTANCE,
    INSTANCES,
    RUNS,
    SIZE,
    SIZED,
    SUITE,
    Column,
    Table,
    plain_table,
    side_by_side,
)
from dabo_dist.report.wording import (
    budget_name,
    objective_name,
    problem_name,
    quantity,
    seconds,
    suite_name,
)
from dabo_dist.wording import counted

_NAMING_KEYS = ("algorithm", "a", "b")


def marked(table: Table, faults: Faults) -> Table:
    """Marks the algorithms that overran or failed, wherever the table names them."""
    if not faults.unfair:
        return table
    naming = [column.key in _NAMING_KEYS for column in table.columns]
    columns = [replace(column, group=faults.marked(column.group)) for column in table.columns]
    rows = [
        [faults.marked(value) if names else value for value, names in zip(row, naming, strict=True)]
        for row in table.rows
    ]
    if columns == list(table.columns) and rows == list(map(list, table.rows)):
        return table
    return table.shown_as(faults.note, columns=columns, rows=rows)


def featured_rows(table: Table, parts: Sequence[Part]) -> Table:
    """Of a crowd of algorithms, keeps the rows of those that one of `parts` features."""
    hidden = {name for part in parts for name in part.ranked}
    hidden -= {name for part in parts for name in part.featured}
    remark = "Only a few of the many algorithms are shown. The report's CSV file has all."
    return table.without_rows(hidden | {name + MARK for name in hidden}, remark)


def _side_by_side_view(table: Table, part: Part) -> Table:
    if part.crowded:
        hidden = set(part.ranked) - set(part.featured)
        table = table.without_groups(hidden, f"Shown are {part.featured_note}. The CSV has all.")
    return marked(table, part.faults)


def _spread(part: Part) -> list[Column]:
    columns = [
        Column("sd", "SD", part.measure.number),
        Column("success_rate", "Success (%)", "{:.1f}".format),
    ]
    # A front's trace follows only its first objective.
    if not part.goal.is_front:
        columns.append(Column("time_to_best_s", "To best (s)", seconds))
    return [*columns, *further_columns(part)]


def _spread_note(part: Part) -> str:
    note = "SD is the standard deviation of the runs on an instance, Success the share of runs that"
    if part.goal.is_front:
        return f"{note} find the whole best front, and Points the mean size of a front."
    note += " reach the reference, and To best the mean CPU time until a run's last improvement."
    return f"{note} Then is the mean {part.then}." if part.then else note


def further_columns(part: Part) -> list[Column]:
    """What a run for two objectives has to show beside its measure."""
    if part.goal.is_front:
        return [Column("points", "Points", "{:.1f}".format)]
    return [Column("then_value", "Then", gap_text)] if part.then else []


def standings_table(part: Part) -> Table:
    measure = part.measure
    rows = part.standings.drop("overruns").join(
        part.faults.counts, on="algorithm", maintain_order="left"
    )
    faults = [
        Column(key, key.capitalize(), str)
        for key in ("failed", "overruns", "warned")
        if rows[key].sum()
    ]
    table = plain_table(
        part.file("standings"),
        part.titled("Standings"),
        f"The {measure.name} {measure.scale}, averaged over the instances on which each of "
        f"these algorithms has a result. {_spread_note(part)}",
        rows,
        [
            ALGORITHM,
            INSTANCES,
            *measure.columns("brd", "ard", "wrd"),
            *_spread(part),
            Column("mean_rank", "Mean rank", "{:.2f}".format),
            *faults,
        ],
    )
    return marked(table, part.faults)


def suite_table(part: Part) -> Table:
    measure = part.measure
    best, mean = (
        ("Best BRD", "Best ARD") if measure.key == "rpd" else ("Lowest best", "Lowest mean")
    )
    rows = suite_summary(part.comparison)
    uneven = (rows["instances"] > rows["shared_instances"]).any()
    table = plain_table(
        part.file("suites"),
        part.titled("Deviations and counts by suite"),
        f"The {measure.name} {measure.scale}, averaged over instances. {best} and {mean} count "
        "the instances on which no other algorithm is lower, so a tie counts for all."
        + (" The algorithms have different instances: compare them in the standings." * uneven),
        rows,
        [
            *(SUITE, ALGORITHM, INSTANCES, RUNS),
            *measure.columns("brd", "ard", "wrd"),
            Column("best_brd", best, str),
            Column("best_ard", mean, str),
        ],
    )
    return marked(table, part.faults)


def group_table(part: Part) -> Table:
    measure, groups = part.measure, group_summary(part.comparison).with_columns(SIZED)
    # A mean over fewer instances than its neighbours' would look comparable and not be.
    uneven = set(
        groups.filter(pl.col("instances") > pl.col("shared_instances"))["suite", "size"].rows()
    )
    table = side_by_side(
        part.file("groups"),
        part.titled(
            "BARPD and AARPD by size" if measure.key == "rpd" else f"The {measure.name} by size"
        ),
        f"{measure.runs('best and the average')} {measure.name} {measure.scale}, averaged over a "
        "size's instances; the lowest in bold."
        + (" None is bold where the algorithms have different instances." if uneven else ""),
        groups,
        [SUITE, SIZE],
        measure.narrow_columns("barpd", "aarpd"),
        part.comparison.algorithms,
    )
    bold = {(row, place) for row, place in table.bold if tuple(table.rows[row][:2]) not in uneven}
    return _side_by_side_view(published.beside_groups(replace(table, bold=bold), part), part)


def instance_tables(part: Part) -> list[Table]:
    """Two for each suite. The second has the algorithms that are listed apart too."""
    tables = []
    for cells in part.whole.deviations.with_columns(SIZED).partition_by("suite"):
        tables += [_deviation_table(cells.filter("compared"), cells["suite"][0], part)]
        tables += [_detail_table(cells, cells["suite"][0], part)]
    return tables


def _deviation_table(cells: pl.DataFrame, suite: str, part: Part) -> Table:
    measure, index = part.measure, [INSTANCE, SIZE]
    if not part.goal.is_front:
        index.append(Column("reference", "Reference", quantity))
        if BEST_IN_SWEEP in cells["reference_kind"]:
            index.append(Column("reference_kind", "Which is"))
    if measure.key == "rdi":
        index.append(Column("rdi_worst", "Worst run", quantity))
    table = side_by_side(
        part.file(f"{suite}-instances"),
        part.titled(f"{suite_name(suite)}: deviations by instance"),
        f"{measure.runs('best, average and worst')} {measure.name} {measure.scale}; the lowest "
        "in bold.",
        cells,
        index,
        measure.narrow_columns("brd", "ard", "wrd"),
        part.comparison.algorithms,
    )
    return _side_by_side_view(published.beside_instances(table, part), part)


def _detail_table(cells: pl.DataFrame, suite: str, part: Part) -> Table:
    values = [
        Column("best", "Best", quantity),
        Column("mean", "Mean", lambda mean: quantity(float(f"{mean:.7g}"))),
        Column("worst", "Worst", quantity),
    ]
    if part.goal.is_front:
        values = part.measure.columns("brd", "ard", "wrd")
    table = plain_table(
        part.file(f"{suite}-details"),
        part.titled(f"{suite_name(suite)}: values, spread and time"),
        _spread_note(part),
        cells,
        [INSTANCE, ALGORITHM, RUNS, *values, *_spread(part)],
    )
    return featured_rows(marked(table, part.faults), [part])


def best_front_table(part: Part) -> Table:
    """It has no rows unless the objective is a pair."""
    fronts = best_fronts(part.whole.runs)
    names = [objective_name(each) for each in part.goal.objectives]
    return Table(
        part.file("best-fronts"),
        part.titled("Best fronts"),
        "The points of all runs in this study that no other dominates. Their lowest and highest "
        "values are 0 and 1 in the hypervolume. The query table `points` has every sequence.",
        [
            *(INSTANCE, Column("points", "Points", str)),
            *(
                Column(end, end.capitalize(), quantity, group=name.capitalize())
                for name in names
                for end in ("lowest", "highest")
            ),
        ],
        [
            (name, len(fronts[name]), *np.sort(fronts[name][[0, -1]].T).ravel().tolist())
            for name in in_order(fronts)
        ],
    )


def published_table(part: Part) -> Table:
    return featured_rows(marked(published.summary_table(part), part.faults), [part])


def budget_tables(study: Study) -> list[Table]:
    """For each objective and shop that ran under several budgets, a column for each."""
    tables = []
    for (objective, shop), rows in budget_summary(study).group_by(FAMILY, maintain_order=True):
        budgets = rows["budget"].unique(maintain_order=True).to_list()
        if len(budgets) < 2:
            continue
        measure = MEASURES[rows["measure"][0]]
        in_last = pl.col("ard").filter(budget=budgets[-1]).first().over("algorithm")
        table = side_by_side(
            slug(f"{problem_name(objective, shop, in_words=False)}-budgets"),
            f"Budgets side by side ({problem_name(objective, shop)})",
            f"The mean {measure.name} {measure.scale}, over the "
            f"{counted(rows['instances'][0], 'instance')} on which every algorithm has a result "
            "under each of its budgets.",
            rows.sort(in_last, nulls_last=True, maintain_order=True),
            [ALGORITHM],
            measure.narrow_columns("ard"),
            budgets,
            by="budget",
        )
        family = (
            frame.filter(objective=objective, shop=shop) for frame in (study.runs, study.missing)
        )
        columns = [replace(column, group=budget_name(column.group)) for column in table.columns]
        table = table.with_lowest_of_columns().shown_as("", columns=columns)
        tables.append(marked(table, faults_of(Study(*family))))
    return tables
