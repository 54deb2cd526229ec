"""Runs or resumes the paper's study and its two checks, then writes docs/paper.md and its figures.

Options that are not listed here, such as --workers, go to `dabo sweep`.
"""

import argparse
import sys
from pathlib import Path

import polars as pl
import reproduce_paper_checks as checks
import reproduce_paper_claims as paper
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from reproduce_paper_claims import NAMES, READINGS, Experiment, Extrusion
from reproduce_paper_sweeps import SEEDS, TIME_FACTOR, label, sweeps_in, write_generated

from dabo_dist import drawing
from dabo_dist.analysis import Study, group_summary
from dabo_dist.analysis.deviations import new_records
from dabo_dist.analysis.statistics import pairwise
from dabo_dist.errors import InputError
from dabo_dist.handout.facts import Handout
from dabo_dist.handout.gantt import save_gantt
from dabo_dist.report import wording
from dabo_dist.report.figures import canvas
from dabo_dist.report.figures.plots import draw_sizes
from dabo_dist.report.figures.styles import assign_styles
from dabo_dist.wording import counted

SCRIPTS = Path(__file__).resolve().parent
# What the page calls each label of the sweeps.
TITLES = {label("dabo", params): f"DABO, {reading}" for reading, params in READINGS.items()}
TITLES |= {name: title for name, title in NAMES.items() if name != "dabo"}


def draw_panels(runs: pl.DataFrame, panels: list[tuple[Experiment, str]], stem: Path) -> None:
    """Each panel is an experiment's `barpd` or `aarpd`, with both readings of DABO."""
    styles = assign_styles(list(TITLES))
    with drawing.house_style():
        figure, all_axes = canvas.panels(len(panels), 2.7)
        figure.set_figwidth(9)
        for axes, (experiment, line) in zip(all_axes, panels, strict=True):
            part = runs.filter(suite=experiment.suite, objective=experiment.objective)
            draw_sizes(axes, group_summary(Study(part, missing=part.clear())), line, styles)
            axes.set(title=experiment.title, xlabel="Jobs × machines", ylabel=f"{line.upper()} (%)")
        canvas.add_legend(figure, {TITLES[name]: style for name, style in styles.items()})
        canvas.save(figure, stem, ["png"])


def draw_figures(
    runs: pl.DataFrame, experiments: list[Experiment], cases: list[Extrusion], folder: Path
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for each in experiments:
        stem = folder / f"{each.suite}-{each.objective}"
        draw_panels(runs, [(each, "barpd"), (each, "aarpd")], stem)
    # The README's figure leaves out Carlier, whose small instances tell little apart.
    larger = [each for each in experiments if each.suite != "carlier"] or experiments
    draw_panels(runs, [(each, "aarpd") for each in larger], folder / "study")
    for case in cases:
        result = case.result
        title = f"{NAMES[result.algorithm]} for {wording.objective_name(result.objective)}"
        name = f"extrusion-{result.objective}-{result.algorithm}.png"
        save_gantt(Handout(result.schedule()), folder / name, title=title)


def write_page(out: Path, docs: Path, time_factor: float, seeds: int, draft: bool) -> Path:
    sweeps = sweeps_in(out, time_factor, seeds)
    # A draft may lack the checks, but not the study.
    runs = {
        name: sweep.read()
        for name, sweep in sweeps.items()
        if name == "study" or sweep.folder.exists()
    }
    done = sum(each.height for each in runs.values())
    planned = sum(sweep.planned for sweep in sweeps.values())
    experiments = {reading: paper.experiments_of(runs["study"], reading) for reading in READINGS}
    if not experiments["child"] or (done < planned and not draft):
        advice = "finish the study" + (", or pass --draft" if experiments["child"] else "")
        raise InputError(
            f"{out} holds {done:,} of the study's {planned:,} runs at "
            f"--time-factor {time_factor:g}: {advice}"
        )
    cases = {reading: paper.extrusion_cases(reading, time_factor, seeds) for reading in READINGS}
    claims = {
        reading: [
            *(claim for each in experiments[reading] for claim in paper.claims_of(each)),
            *map(paper.extrusion_claim, cases[reading][::2], cases[reading][1::2]),
        ]
        for reading in READINGS
    }
    draw_figures(runs["study"], experiments["child"], cases["child"], docs / "figures")
    benchmark_runs = pl.concat(each for name, each in runs.items() if name != "choices")
    templates = Environment(
        loader=FileSystemLoader(SCRIPTS),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    page = templates.get_template("reproduce_paper.md.jinja").render(
        wording=wording,
        counted=counted,
        pairwise=pairwise,
        checks=checks,
        names=NAMES,
        titles=TITLES,
        verdicts=(paper.HOLDS, paper.PARTLY, paper.TIE, paper.FAILS),
        sweeps=sweeps,
        runs=runs,
        done=done,
        planned=planned,
        time_factor=time_factor,
        seeds=seeds,
        options=(f" --time-factor {time_factor:g}" if time_factor != TIME_FACTOR else "")
        + (f" --seeds {seeds}" if seeds != SEEDS else ""),
        experiments=experiments,
        claims=claims,
        cases=cases["child"],
        records=new_records(benchmark_runs).to_dicts(),
    )
    (docs / "paper.md").write_text(page, "utf-8")
    return docs / "paper.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--out", type=Path, default=Path("results/reproduction"), help="where the sweeps go")
    add("--time-factor", type=float, default=TIME_FACTOR, help="the paper's is 0.1")
    add("--seeds", type=int, default=SEEDS, help="the paper's is 10")
    add("--page-only", action="store_true", help="use the runs in --out, and start no sweep")
    add("--draft", action="store_true", help="write the page, marked so, though runs are missing")
    add("--docs", type=Path, default=SCRIPTS.parent / "docs", help="where the page goes")
    options, for_sweep = parser.parse_known_args()
    if options.page_only and for_sweep:
        parser.error(f"unrecognized arguments: {' '.join(for_sweep)}")
    try:
        if not options.page_only:
            write_generated(options.out)
            for sweep in sweeps_in(options.out, options.time_factor, options.seeds).values():
                sweep.run(for_sweep)
        print(
            write_page(options.out, options.docs, options.time_factor, options.seeds, options.draft)
        )
    except InputError as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
