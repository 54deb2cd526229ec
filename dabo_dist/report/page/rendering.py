"""Fills the HTML templates. Whatever a user has named stays text."""

from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from dabo_dist.analysis import load_study
from dabo_dist.report import wording
from dabo_dist.report.apart import left_out_sentences
from dabo_dist.report.page.conclusion import conclude, friedman_sentence
from dabo_dist.report.part import Part, parts_of
from dabo_dist.report.tables import comparisons
from dabo_dist.report.tables.table import Table

# A browser lays out this many cells of one table without a pause. Its CSV file has them all.
MOST_CELLS_SHOWN = 12_000


def render(template: str, **values: object) -> str:
    templates = Environment(
        loader=PackageLoader("dabo_dist.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        wording=wording,
        conclude=conclude,
        left_out_sentences=left_out_sentences,
        friedman_sentence=friedman_sentence,
        most_cells=MOST_CELLS_SHOWN,
    )
    return templates.get_template(template).render(values)


def summary(folder: str | PathLike[str]) -> str:
    study = load_study(folder)
    parts = parts_of(study)
    return render(
        "notebook.html",
        study=study,
        folder=Path(folder),
        findings=[(part, _brief_tables(part)) for part in parts],
        budgets=[
            comparisons.featured_rows(table, parts) for table in comparisons.budget_tables(study)
        ],
    )


def _brief_tables(part: Part) -> list[Table]:
    standings = comparisons.featured_rows(comparisons.standings_table(part), [part])
    return [standings, comparisons.published_table(part)]
