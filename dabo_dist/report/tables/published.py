"""Values from papers, set beside ours. They are marked as published, and never bold or ranked."""

from dataclasses import replace

import polars as pl

from dabo_dist.analysis.labels import in_order
from dabo_dist.analysis.published import published_deviations
from dabo_dist.analysis.summaries import summarise
from dabo_dist.report.measures import gap_text
from dabo_dist.report.part import Part
from dabo_dist.report.tables.table import (
    ALGORITHM,
    INSTANCE,
    INSTANCES,
    SIZE,
    SIZED,
    SUITE,
    Column,
    Table,
    side_by_side,
)
from dabo_dist.report.wording import percent, quantity

_NOTE = (
    "Published values were not run here: their time, hardware and number of runs may differ from "
    "ours, and they enter no reference, rank or test."
)


def _values(part: Part) -> pl.DataFrame:
    values = published_deviations(part.comparison)
    return values.with_columns(SIZED, algorithm=pl.col("algorithm") + " (published)")


def _deviation(part: Part) -> Column:
    if part.measure.key == "rpd":
        return Column("rpd", "Deviation", percent)
    return Column("gap", "Gap", gap_text)


def beside_instances(table: Table, part: Part) -> Table:
    values = _values(part).filter(pl.col("instance").is_in([row[0] for row in table.rows]))
    return _beside(
        table, values, [INSTANCE], [Column("value", "Value", quantity), _deviation(part)]
    )


def beside_groups(table: Table, part: Part) -> Table:
    """Only where a paper has every instance of the size that we have."""
    group, deviation = ["suite", "size"], _deviation(part)
    ours = part.comparison.deviations.with_columns(SIZED).select(*group, "instance").unique()
    means = (
        ours.with_columns(needed=pl.len().over(group))
        .join(_values(part), on=[*group, "instance"])
        .filter(pl.len().over(*group, "algorithm") == pl.col("needed"))
        .group_by(*group, "algorithm")
        .agg(pl.mean(deviation.key))
    )
    return _beside(table, means, [SUITE, SIZE], [deviation])


def _beside(table: Table, values: pl.DataFrame, index: list[Column], shown: list[Column]) -> Table:
    """Adds columns to `table`, whose first ones are `index`."""
    if values.is_empty():
        return table
    theirs, keys = (
        side_by_side("", "", "", values, index, shown, in_order(values["algorithm"])),
        len(index),
    )
    found = {tuple(row[:keys]): row[keys:] for row in theirs.rows}
    absent = [None] * (len(theirs.columns) - keys)
    return replace(
        table,
        note=f"{table.note} {_NOTE}",
        columns=[*table.columns, *theirs.columns[keys:]],
        rows=[[*row, *found.get(tuple(row[:keys]), absent)] for row in table.rows],
    )


def summary_table(part: Part) -> Table:
    """A block of rows for each set of instances that a paper covers: its means, then ours."""
    deviation, cells = _deviation(part), part.comparison.deviations.filter("shared")
    if part.measure.key != "rpd":
        cells = cells.with_columns(brd=pl.col("best") - pl.col("reference"), ard="gap")
    papers = (
        _values(part)
        .join(cells, on="instance", how="semi", maintain_order="left")
        .group_by("algorithm", maintain_order=True)
        .agg(
            pl.col("source").unique().sort().str.join(", "),
            pl.mean(deviation.key),
            "instance",
        )
    )
    blocks: dict[tuple[str, ...], list[list[object]]] = {}
    for name, source, mean, instances in papers.iter_rows():
        blocks.setdefault(tuple(instances), []).append([name, source, None, None, mean])
    rows = []
    for number, (instances, block) in enumerate(blocks.items(), 1):
        ours = summarise(cells.filter(pl.col("instance").is_in(instances)), ["algorithm"])
        means = ours.sort("ard", maintain_order=True).select("algorithm", "brd", "ard")
        block += [[name, "run here", best, mean, None] for name, best, mean in means.iter_rows()]
        rows += [[number, len(instances), *row] for row in block]
    what = "deviation in percent" if part.measure.key == "rpd" else "gap to the reference"
    return Table(
        part.file("published"),
        part.titled("Published values beside ours"),
        f"The {what}, averaged over the instances that a paper and all of our algorithms have. "
        f"Compare only rows of one set. {_NOTE}",
        [
            *(Column("set", "Set", str), INSTANCES, ALGORITHM, Column("source", "Source")),
            Column("best", "Best run", deviation.show),
            Column("mean", "Mean run", deviation.show),
            Column("published", "Published", deviation.show),
        ],
        rows,
    )
