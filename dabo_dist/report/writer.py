"""Writes a report's files: the page, the figures and the tables."""

import base64
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from dabo_dist.analysis import Filters, Study, group_summary, load_study
from dabo_dist.drawing import house_style
from dabo_dist.errors import InputError
from dabo_dist.report.apart import apart_table, left_out_table
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.catalogue import drawings
from dabo_dist.report.figures.styles import Styles, assign_styles
from dabo_dist.report.page.rendering import render
from dabo_dist.report.part import Part, parts_of
from dabo_dist.report.tables import comparisons, listings, significance
from dabo_dist.report.tables.latex import latex_document, latex_table
from dabo_dist.report.tables.provenance import provenance_tables, software
from dabo_dist.report.tables.table import Table
from dabo_dist.results import existing_folder, layout, read_config_text
from dabo_dist.results.lock import holding
from dabo_dist.spreadsheet import write_csv
from dabo_dist.wording import command_line

_FOLDERS = ("figures", "tables")


@dataclass(frozen=True)
class Picture:
    """A saved figure. The page carries its PNG, so that it also works apart from its folder."""

    section: str
    name: str
    caption: str
    png_base64: str
    inches: tuple[float, float]


@dataclass(frozen=True)
class PartContent:
    part: Part
    standings: Table
    summaries: list[Table]
    by_instance: list[Table]
    effects: Table
    pairs: Table
    pictures: list[Picture]

    @property
    def tables(self) -> list[Table]:
        return [self.standings, *self.summaries, *self.by_instance, self.effects, self.pairs]


def write(folder: Path, filters: Filters | None) -> Path:
    folder = existing_folder(folder)
    study, config = load_study(folder, filters or Filters()), read_config_text(folder)
    report = folder / "report"
    try:
        with _draft_of(report) as draft:
            _write_files(draft, study, folder.resolve(), config)
    except OSError as error:
        in_use = isinstance(error, PermissionError) and sys.platform == "win32"
        hint = ". Close any of its files that are open in another program." * in_use
        raise InputError(f"cannot write the report to {report}: {error.strerror}{hint}") from None
    return report / "index.html"


@contextmanager
def _draft_of(report: Path) -> Iterator[Path]:
    """The old report stays whole until the new one is. Other files beside the page are kept."""
    report.mkdir(exist_ok=True)
    draft = report / ".draft"
    with holding(report.with_name(".report.lock")):
        shutil.rmtree(draft, ignore_errors=True)
        try:
            for name in _FOLDERS:
                (draft / name).mkdir(parents=True)
            yield draft
            _put_in_place(draft, report)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _put_in_place(draft: Path, report: Path) -> None:
    """All or nothing: Windows moves no folder while a spreadsheet has one of its files open."""
    moves = [
        (report / name, draft / f"old-{name}") for name in _FOLDERS if (report / name).exists()
    ]
    moves += [(draft / name, report / name) for name in (*_FOLDERS, "index.html")]
    with ExitStack() as undo:
        for source, target in moves:
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()


def _write_files(draft: Path, study: Study, folder: Path, config: str) -> None:
    parts = parts_of(study)
    featured = {name for part in parts for name in part.featured}
    styles = assign_styles([name for name in study.algorithms if name in featured])
    with house_style([*study.algorithms, *study.attempts["instance"].unique()]):
        contents = [_part_content(part, styles, draft / "figures") for part in parts]
    budgets, provenance = comparisons.budget_tables(study), provenance_tables(study)
    beaten = listings.beaten_values(study)
    listed = {
        "sequences": listings.sequence_table(study),
        "records": listings.record_table(study, beaten),
        "lost": listings.lost_table(study),
        "late": listings.late_table(study),
        "warned": listings.warning_table(study),
        "left_out": left_out_table(study),
    }
    compared = [table for content in contents for table in content.tables]
    every = [*budgets, *compared, *listed.values(), *provenance]
    _write_tables(draft / "tables", [table for table in every if table.rows])
    study.deviations.write_parquet(draft / "tables" / "deviations.parquet")
    group_summary(study).write_parquet(draft / "tables" / "groups.parquet")
    if flags := study.filters.flags:
        (draft / "tables" / Path(layout.REPORT_FILTERS).name).write_text(
            command_line(*flags), "utf-8"
        )

    page = render(
        "page.html",
        name=folder.name,
        folder=folder,
        study=study,
        contents=contents,
        budgets=budgets,
        how_to_add=listings.how_to_add(beaten, "FOLDER"),
        new_records=beaten["doubt"].null_count(),
        provenance=provenance,
        config=config,
        software=software(),
        **listed,
    )
    (draft / "index.html").write_text(page, "utf-8", errors="replace")


def _part_content(part: Part, styles: Styles, figures: Path) -> PartContent:
    pictures = []
    for drawing in drawings(part, styles):
        canvas.save(drawing.figure, figures / drawing.name)
        png = base64.b64encode((figures / f"{drawing.name}.png").read_bytes()).decode()
        inches = (drawing.figure.get_figwidth(), drawing.figure.get_figheight())
        pictures.append(Picture(drawing.section, drawing.name, drawing.caption, png, inches))
    summaries = (
        apart_table,
        comparisons.published_table,
        comparisons.suite_table,
        comparisons.group_table,
        comparisons.best_front_table,
    )
    return PartContent(
        part,
        standings=comparisons.standings_table(part),
        summaries=[table_of(part) for table_of in summaries],
        by_instance=comparisons.instance_tables(part),
        effects=significance.effect_table(part),
        pairs=significance.pair_table(part),
        pictures=pictures,
    )


def _write_tables(folder: Path, every: Sequence[Table]) -> None:
    for table in every:
        whole = table.original or table
        header = [f"{each.group} {each.heading or each.key}".strip() for each in whole.columns]
        # Excel takes a file without the byte-order mark for the local code page.
        with (folder / f"{table.name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            write_csv(file, header, whole.rows)
        (folder / f"{table.name}.tex").write_text(latex_table(table), "utf-8")
    (folder / "all.tex").write_text(latex_document(every), "utf-8")
