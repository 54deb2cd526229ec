"""Plain-text tables: the deviations that end a sweep, and the results of queries."""

import textwrap
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl
from rich.cells import cell_len

from dabo_dist.analysis import load_study
from dabo_dist.analysis.coverage import coverage
from dabo_dist.analysis.summaries import standings_by_suite
from dabo_dist.report import wording
from dabo_dist.report.apart import apart_sentences, left_out_sentences
from dabo_dist.report.part import Part, parts_of
from dabo_dist.report.tables import comparisons
from dabo_dist.report.tables.listings import beaten_values, how_to_add
from dabo_dist.report.tables.table import Column, Table, plain_table
from dabo_dist.wording import one_line

_MOST_RECORDS = 10


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[bool]) -> str:
    """Aligned columns that are never cut or wrapped, so that a pipe gets what a terminal does."""
    lines = [list(map(one_line, row)) for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cell: str, width: int, to_right: bool) -> str:
        space = " " * (width - cell_len(cell))
        return space + cell if to_right else cell + space

    return "\n".join("  ".join(map(padded, line, widths, right)).rstrip() for line in lines)


def print_summary(folder: str | PathLike[str]) -> None:
    """Prints each algorithm's deviations by comparison and suite, and what qualifies them."""
    study = load_study(folder)
    parts = parts_of(study)
    for part in parts:
        print(_comparison_text(part, Path(folder)), end="\n\n")
        if (published := comparisons.published_table(part)).rows:
            print(_titled_text(published), end="\n\n")
    for table in comparisons.budget_tables(study):
        print(_titled_text(comparisons.featured_rows(table, parts)), end="\n\n")
    if left_out := left_out_sentences(study):
        print(*map(one_line, left_out), sep="\n", end="\n\n")
    beaten = beaten_values(study).sort(pl.col("doubt").is_not_null(), maintain_order=True)
    for run in beaten.head(_MOST_RECORDS).iter_rows(named=True):
        print(one_line(_record_text(run)))
    if beaten.height > _MOST_RECORDS:
        print(f"The report has {beaten.height - _MOST_RECORDS} more runs below a listed value.")
    if adding := how_to_add(beaten, str(folder)):
        print(one_line(adding))
    if beaten.height:
        print()


def _record_text(run: dict[str, Any]) -> str:
    problem = wording.problem_name(run["objective"], run["shop"])
    values = f"{wording.quantity(run['value'])} against {wording.quantity(run['best_known'])}"
    if run["doubt"]:
        return (
            f"{run['algorithm']} went below the listed {problem} of {run['instance']}: {values} "
            f"from {run['source']} ({run['doubt']})"
        )
    return (
        f"{run['algorithm']} beat the best-known {problem} of {run['instance']}: {values}, "
        f"with {' '.join(map(str, run['sequence']))}"
    )


def _text(table: Table) -> str:
    return text_table(
        [f"{column.group} {column.title}".strip() for column in table.columns],
        [[cell.text for cell in row] for row in table.cells()],
        [column.show is not None for column in table.columns],
    )


def _titled_text(table: Table) -> str:
    return f"{table.title}\n{_text(table)}\n{textwrap.fill(table.note, 100)}"


def _comparison_text(part: Part, folder: Path) -> str:
    comparison, measure = part.comparison, part.measure
    problem = wording.problem_name(comparison.objective, comparison.shop, in_words=False)
    title = f"{problem}, {comparison.budget} a run"
    summary = standings_by_suite(comparison).filter(pl.col("algorithm").is_in(part.featured))
    lines = [f"{title}: no successful run."]
    notes: list[str] = []
    if summary.height:
        columns = [Column(key, key) for key in ("suite", "algorithm")]
        columns += [Column(key, key, str) for key in ("instances", "runs")]
        columns += [*measure.columns("brd", "ard", "wrd"), *comparisons.further_columns(part)]
        table = plain_table("", "", "", summary, columns)
        table = comparisons.marked(table, part.faults)
        lines = [f"{title}: best, average and worst {measure.name} {measure.scale}", _text(table)]
        notes += filter(None, [table.note, part.then and f"Then is the mean {part.then}."])
    if part.crowded:
        notes.append(f"Shown are {part.featured_note}. The report has all.")
    notes += filter(None, [wording.losses(part.whole)])
    notes += [*part.faults.sentences, *apart_sentences(part, folder)]
    notes += [*wording.unequal_work(comparison), *wording.caveats(coverage(comparison))]
    return "\n".join([*lines, *map(one_line, notes)])
