"""The paper's claims, and the verdict on each for each reading of DABO."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import polars as pl
from reproduce_paper_sweeps import SURVIVOR, label

from dabo_dist import Result, load, solve
from dabo_dist.analysis import Study, group_summary, suite_summary
from dabo_dist.report import wording
from dabo_dist.report.figures.catalogue import PAPER_FIGURES
from dabo_dist.wording import counted

NAMES = {"dabo": "DABO", "htlbo": "HTLBO", "psovns": "PSOvns", "neh": "NEH"}
# Each reading's name on the page, and its parameters.
READINGS: dict[str, dict[str, Any]] = {"child": {}, "survivor": SURVIVOR}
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

    @cached_property
    def ours(self) -> dict[str, dict[str, Any]]:
        return {row["algorithm"]: row for row in suite_summary(self.study).to_dicts()}


@dataclass(frozen=True)
class Extrusion:
    figure: int
    published: int
    result: Result


def experiments_of(runs: pl.DataFrame, reading: str) -> list[Experiment]:
    """As in the paper, one DABO meets the three others, on the instances that all have run."""
    algorithm = pl.col("algorithm")
    runs = runs.filter(algorithm.n_unique().over("instance", "objective") == len(NAMES) + 1)
    names = {label("dabo", READINGS[reading]): "dabo"}
    names |= {name: name for name in NAMES if name != "dabo"}
    runs = runs.filter(algorithm.is_in(list(names))).with_columns(algorithm.replace(names))
    parts = {key: runs.filter(suite=key[0], objective=key[1]) for key in PUBLISHED_COUNTS}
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
        f"{own}, {NAMES[rival]} {counts[rival]}",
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
        f"{wording.percent(own)}, {NAMES[rival]} {wording.percent(means[rival])}; "
        f"{won} of {counted(sizes, 'size')}",
    )


def claims_of(experiment: Experiment) -> list[Claim]:
    return [
        judge(experiment, measure)
        for judge in (count_claim, figure_claim)
        for measure in ("brd", "ard")
    ]


def extrusion_cases(reading: str, time_factor: float, seeds: int) -> list[Extrusion]:
    line = load("extrusion")
    limit = time_factor * line.jobs * line.machines
    cases = []
    for (objective, algorithm), (figure, published) in PUBLISHED_EXTRUSION.items():
        params = READINGS[reading] if algorithm == "dabo" else {}
        run = partial(solve, line, objective=objective, algorithm=algorithm, params=params)
        results = [run(seed=seed, time_limit=limit) for seed in range(1, seeds + 1)]
        cases.append(Extrusion(figure, published, min(results, key=lambda run: run.value)))
    return cases


def extrusion_claim(dabo: Extrusion, neh: Extrusion) -> Claim:
    found = (dabo.result.value, neh.result.value)
    verdict = PARTLY if found[0] < found[1] else FAILS
    return Claim(
        f"Extrusion, {wording.objective_name(dabo.result.objective)}",
        f"DABO reaches {dabo.published} and NEH {neh.published}",
        HOLDS if found == (dabo.published, neh.published) else verdict,
        f"{found[0]}, NEH {found[1]}",
    )
