"""Runs or resumes the paper's study, then writes docs/paper.md and its figures.

Options that are not listed here, such as --workers, go to `dabo sweep`.
"""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dabo_dist import Result, load, solve
from dabo_dist.analysis import Study, group_summary, load_study, suite_summary
from dabo_dist.analysis.deviations import OK, new_records
from dabo_dist.analysis.statistics import pairwise
from dabo_dist.benchmarks import best_known_table
from dabo_dist.cli.main import main as dabo
from dabo_dist.errors import InputError
from dabo_dist.formats.export.handout import Handout
from dabo_dist.report import canvas, wording
from dabo_dist.report.figures import PAPER_FIGURES
from dabo_dist.report.gantt import save_gantt
from dabo_dist.report.plots import draw_sizes
from dabo_dist.report.styles import assign_styles

SCRIPTS = Path(__file__).resolve().parent
TIME_FACTOR = 0.005
SEEDS = 10
NAMES = {"dabo": "DABO", "htlbo": "HTLBO", "psovns": "PSOvns", "neh": "NEH"}
OBJECTIVES = ("makespan", "flowtime")
HOLDS, PARTLY, TIE, FAILS = "holds", "holds in part", "only a tie", "does not hold"

# Section 4.3 of the paper: the instances on which each has the best BRD and the best ARD.
PUBLISHED_COUNTS: dict[tuple[str, str], dict[str, tuple[int, int | None]]] = {
    ("carlier", "makespan"): {"dabo": (8, 8), "htlbo": (8, 6), "psovns": (7, None)},
    ("reeves", "makespan"): {"dabo": (20, 19), "htlbo": (8, 3)},
    ("taillard", "makespan"): {"dabo": (34, 36), "htlbo": (17, 5)},
    ("taillard", "flowtime"): {"dabo": (33, 39), "htlbo": (14, 1)},
}
# Section 4.3.1: the figure's number and the value on the extrusion line.
PUBLISHED_EXTRUSION = {
    ("makespan", "dabo"): (12, 1796),
    ("makespan", "neh"): (13, 1802),
    ("flowtime", "dabo"): (14, 10299),
    ("flowtime", "neh"): (15, 10366),
}


@dataclass(frozen=True)
class Claim:
    subject: str
    text: str
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Experiment:
    """One of the paper's four: a suite under an objective."""

    suite: str
    objective: str
    study: Study

    @property
    def title(self) -> str:
        return f"{wording.suite_name(self.suite)}, {wording.objective_name(self.objective)}"

    @property
    def figure(self) -> int:
        return PAPER_FIGURES[self.suite, self.objective]

    @property
    def published(self) -> dict[str, tuple[int, int | None]]:
        return PUBLISHED_COUNTS[self.suite, self.objective]

    @property
    def ours(self) -> dict[str, dict[str, Any]]:
        return {row["algorithm"]: row for row in suite_summary(self.study).to_dicts()}


@dataclass(frozen=True)
class Extrusion:
    figure: int
    published: int
    result: Result


def paper_instances() -> set[str]:
    return {
        row.instance
        for row in best_known_table()
        if row.suite in ("carlier", "reeves")
        or (row.suite == "taillard" and row.instance <= "ta040")
    }


def paper_runs(folder: Path, time_factor: float, seeds: int) -> pl.DataFrame:
    """The study's successful runs, without whatever else the folder holds."""
    study = load_study(folder)
    for name in NAMES:
        variants = [label for label in study.algorithms if label.startswith(f"{name} (")]
        if variants and name not in study.algorithms:
            raise InputError(f"{folder} mixes {wording.listed(variants)}: choose a new --out")
    return study.runs.filter(
        OK,
        pl.col("time_factor") == time_factor,
        pl.col("algorithm").is_in(list(NAMES)),
        pl.col("instance").is_in(paper_instances()),
        pl.col("seed").is_between(1, seeds),
    )


def experiments_of(runs: pl.DataFrame) -> list[Experiment]:
    """Each on the instances where all four algorithms have a result."""
    complete = runs.filter(
        pl.col("algorithm").n_unique().over("instance", "objective") == len(NAMES)
    )
    parts = {key: complete.filter(suite=key[0], objective=key[1]) for key in PUBLISHED_COUNTS}
    return [
        Experiment(suite, objective, Study(part, missing=part.clear()))
        for (suite, objective), part in parts.items()
        if part.height
    ]


def count_claim(experiment: Experiment, measure: str) -> Claim:
    counts = {name: row[f"best_{measure}"] for name, row in experiment.ours.items()}
    own = counts.pop("dabo")
    rival = max(counts, key=counts.__getitem__)
    place = ("brd", "ard").index(measure)
    shared = experiment.published["dabo"][place] == experiment.published["htlbo"][place]
    verdict = FAILS if own < counts[rival] else HOLDS if own > counts[rival] or shared else TIE
    how_often = "as often as any" if shared else "most often"
    return Claim(
        experiment.title,
        f"DABO has the best {measure.upper()} {how_often}",
        verdict,
        f"DABO {own}, {NAMES[rival]} {counts[rival]}",
    )


def figure_claim(experiment: Experiment, measure: str) -> Claim:
    """The paper calls DABO "the winner" of each of its line charts."""
    line = f"{measure[0]}arpd"
    groups = group_summary(experiment.study)
    lowest = groups.filter(pl.col(line) == pl.col(line).min().over("size"))
    won, sizes = lowest.filter(algorithm="dabo").height, groups["size"].n_unique()
    means = {name: row[measure] for name, row in experiment.ours.items()}
    own = means.pop("dabo")
    rival = min(means, key=means.__getitem__)
    if own > means[rival]:
        verdict = FAILS
    else:
        verdict = TIE if own == means[rival] else HOLDS if won == sizes else PARTLY
    return Claim(
        experiment.title,
        f"DABO wins on {line.upper()} (Figure {experiment.figure + (measure == 'ard')})",
        verdict,
        f"lowest or tied at {won} of {wording.counted(sizes, 'size')}; mean "
        f"{wording.percent(own)}%, {NAMES[rival]} {wording.percent(means[rival])}%",
    )


def claims_of(experiment: Experiment) -> list[Claim]:
    return [
        judge(experiment, measure)
        for judge in (count_claim, figure_claim)
        for measure in ("brd", "ard")
    ]


def extrusion_cases(time_factor: float, seeds: int) -> list[Extrusion]:
    line = load("extrusion")
    limit = time_factor * line.jobs * line.machines
    cases = []
    for (objective, algorithm), (figure, published) in PUBLISHED_EXTRUSION.items():
        results = [
            solve(line, objective=objective, algorithm=algorithm, seed=seed, time_limit=limit)
            for seed in range(1, seeds + 1)
        ]
        cases.append(Extrusion(figure, published, min(results, key=lambda run: run.value)))
    return cases


def extrusion_claim(dabo: Extrusion, neh: Extrusion) -> Claim:
    found = (dabo.result.value, neh.result.value)
    verdict = PARTLY if found[0] < found[1] else FAILS
    return Claim(
        f"Extrusion, {wording.objective_name(dabo.result.objective)}",
        f"DABO reaches {dabo.published} and NEH {neh.published}",
        HOLDS if found == (dabo.published, neh.published) else verdict,
        f"DABO {found[0]}, NEH {found[1]}",
    )


def draw_panels(panels: list[tuple[Experiment, str, str]], stem: Path) -> None:
    """Each panel is an experiment, `barpd` or `aarpd`, and a title."""
    styles = assign_styles(list(NAMES))
    with canvas.house_style():
        figure, all_axes = canvas.panels(len(panels), 2.7)
        figure.set_figwidth(9)
        for axes, (experiment, line, title) in zip(all_axes, panels, strict=True):
            draw_sizes(axes, group_summary(experiment.study), line, styles)
            axes.set(title=title, xlabel="Jobs × machines", ylabel=f"{line.upper()} (%)")
        canvas.add_legend(figure, {NAMES[name]: style for name, style in styles.items()})
        canvas.save(figure, stem, ["png"])


def draw_figures(experiments: list[Experiment], cases: list[Extrusion], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for each in experiments:
        panels = [(each, line, each.title) for line in ("barpd", "aarpd")]
        draw_panels(panels, folder / f"{each.suite}-{each.objective}")
    # The README's figure leaves out Carlier, whose small instances tell little apart.
    larger = [each for each in experiments if each.suite != "carlier"] or experiments
    draw_panels([(each, "aarpd", each.title) for each in larger], folder / "study")
    for case in cases:
        result = case.result
        title = f"{NAMES[result.algorithm]} for {wording.objective_name(result.objective)}"
        name = f"extrusion-{result.objective}-{result.algorithm}.png"
        save_gantt(Handout(result.schedule()), folder / name, title=title)


def write_page(folder: Path, docs: Path, time_factor: float, seeds: int, draft: bool) -> Path:
    runs = paper_runs(folder, time_factor, seeds)
    planned = len(paper_instances()) * len(NAMES) * len(OBJECTIVES) * seeds
    experiments = experiments_of(runs)
    if not experiments or (runs.height < planned and not draft):
        advice = "finish the study" + (", or pass --draft" if experiments else "")
        raise InputError(
            f"{folder} holds {runs.height:,} of the study's {planned:,} runs at "
            f"--time-factor {time_factor:g}: {advice}"
        )
    cases = extrusion_cases(time_factor, seeds)
    draw_figures(experiments, cases, docs / "figures")
    claims = [claim for experiment in experiments for claim in claims_of(experiment)]
    claims += map(extrusion_claim, cases[::2], cases[1::2])
    templates = Environment(
        loader=FileSystemLoader(SCRIPTS),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    page = templates.get_template("reproduce_paper.md.jinja").render(
        wording=wording,
        pairwise=pairwise,
        names=NAMES,
        verdicts=(HOLDS, PARTLY, TIE, FAILS),
        runs=runs,
        planned=planned,
        time_factor=time_factor,
        seeds=seeds,
        options=(f" --time-factor {time_factor:g}" if time_factor != TIME_FACTOR else "")
        + (f" --seeds {seeds}" if seeds != SEEDS else ""),
        experiments=experiments,
        claims=claims,
        cases=cases,
        records=new_records(runs).to_dicts(),
    )
    (docs / "paper.md").write_text(page, "utf-8")
    return docs / "paper.md"


def run_sweep(arguments: list[str]) -> None:
    try:
        dabo(["sweep", "paper", *arguments])
    except SystemExit as ending:
        if ending.code:
            raise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--out", type=Path, default=Path("results/reproduction"), help="the sweep's folder")
    add("--time-factor", type=float, default=TIME_FACTOR, help="the paper's is 0.1")
    add("--seeds", type=int, default=SEEDS)
    add("--page-only", action="store_true", help="use the runs in --out, and start no sweep")
    add("--draft", action="store_true", help="write the page, marked so, though runs are missing")
    add("--docs", type=Path, default=SCRIPTS.parent / "docs", help="where the page goes")
    options, for_sweep = parser.parse_known_args()
    if options.page_only and for_sweep:
        parser.error(f"unrecognized arguments: {' '.join(for_sweep)}")
    try:
        if not options.page_only:
            size = ["--time-factor", str(options.time_factor), "--seeds", str(options.seeds)]
            run_sweep(["--out", str(options.out), *size, *for_sweep])
        print(
            write_page(options.out, options.docs, options.time_factor, options.seeds, options.draft)
        )
    except InputError as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
