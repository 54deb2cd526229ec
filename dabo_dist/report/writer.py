"""Writes a report's files: the page, the figures and the tables."""

import base64
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from jinja2 import Environment, PackageLoader, StrictUndefined

from dabo_dist.analysis import Study, group_summary, load_study
from dabo_dist.errors import InputError
from dabo_dist.report import canvas, tables, wording
from dabo_dist.report.conclusion import conclude, friedman_sentence
from dabo_dist.report.figures import drawings
from dabo_dist.report.latex import latex_document, latex_table
from dabo_dist.report.part import Part, parts_of
from dabo_dist.report.provenance import provenance_tables, software
from dabo_dist.report.spreadsheet import write_csv
from dabo_dist.report.styles import assign_styles
from dabo_dist.report.table import Table
from dabo_dist.results import existing_folder, read_config_text

# A browser lays out this many cells of one table without a pause. Its CSV file has them all.
MOST_CELLS_SHOWN = 12_000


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
    pairs: Table
    pictures: list[Picture]

    @property
    def tables(self) -> list[Table]:
        return [self.standings, *self.summaries, *self.by_instance, self.pairs]


def write(folder: Path) -> Path:
    folder = existing_folder(folder)
    study, config = load_study(folder), read_config_text(folder)
    report = folder / "report"
    try:
        with _draft_of(report) as draft:
            _write_files(draft, study, folder.resolve().name, config)
    except OSError as error:
        raise InputError(f"cannot write the report to {report}: {error.strerror}") from None
    return report / "index.html"


@contextmanager
def _draft_of(report: Path) -> Iterator[Path]:
    """The old report stays whole until the new one is. Other files beside the page are kept."""
    report.mkdir(exist_ok=True)
    draft = report / ".draft"
    with FileLock(report.with_name(".report.lock")):
        shutil.rmtree(draft, ignore_errors=True)
        try:
            for name in ("figures", "tables"):
                (draft / name).mkdir(parents=True)
            yield draft
            for name in ("figures", "tables"):
                if (report / name).exists():
                    (report / name).rename(draft / f"old-{name}")
                (draft / name).rename(report / name)
            (draft / "index.html").replace(report / "index.html")
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _write_files(draft: Path, study: Study, name: str, config: str) -> None:
    contents = [_part_content(part, study, draft / "figures") for part in parts_of(study)]
    records, lost = tables.record_table(study), tables.lost_table(study)
    provenance = provenance_tables(study)
    every = [table for content in contents for table in content.tables]
    _write_tables(draft / "tables", [t for t in (*every, records, lost, *provenance) if t.rows])
    study.deviations.write_parquet(draft / "tables" / "deviations.parquet")
    group_summary(study).write_parquet(draft / "tables" / "groups.parquet")

    templates = Environment(
        loader=PackageLoader("dabo_dist.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        wording=wording,
        conclude=conclude,
        friedman_sentence=friedman_sentence,
        most_cells=MOST_CELLS_SHOWN,
    )
    page = templates.get_template("page.html").render(
        name=name,
        study=study,
        contents=contents,
        records=records,
        lost=lost,
        provenance=provenance,
        config=config,
        software=software(),
    )
    (draft / "index.html").write_text(page, "utf-8", errors="replace")


def _part_content(part: Part, study: Study, figures: Path) -> PartContent:
    pictures = []
    with canvas.house_style(study.algorithms):
        for drawing in drawings(part, assign_styles(study.algorithms)):
            canvas.save(drawing.figure, figures / drawing.name)
            png = base64.b64encode((figures / f"{drawing.name}.png").read_bytes()).decode()
            inches = (drawing.figure.get_figwidth(), drawing.figure.get_figheight())
            pictures.append(Picture(drawing.section, drawing.name, drawing.caption, png, inches))
    return PartContent(
        part,
        standings=tables.standings_table(part),
        summaries=[tables.suite_table(part), tables.group_table(part)],
        by_instance=tables.instance_tables(part),
        pairs=tables.pair_table(part),
        pictures=pictures,
    )


def _write_tables(folder: Path, every: Sequence[Table]) -> None:
    for table in every:
        header = [f"{column.group} {column.key}".strip() for column in table.columns]
        # Excel takes a file without the byte-order mark for the local code page.
        with (folder / f"{table.name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            write_csv(file, header, table.rows)
        (folder / f"{table.name}.tex").write_text(latex_table(table), "utf-8")
    (folder / "all.tex").write_text(latex_document(every), "utf-8")
