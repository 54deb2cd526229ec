"""What tuning says at its end. Only the instances that the search never saw decide."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean

import polars as pl

from dabo_dist.analysis import Study, load_study
from dabo_dist.analysis.statistics import Pair, compare
from dabo_dist.experiment.design.config import Variant
from dabo_dist.experiment.tuning.measure import Measure
from dabo_dist.experiment.tuning.search import Search
from dabo_dist.problem import Goal
from dabo_dist.report.faults import faults_of
from dabo_dist.report.measures import gap_text
from dabo_dist.report.wording import objective_name
from dabo_dist.wording import counted


def _against_defaults(score: float, goal: Goal) -> str:
    if not score:
        return "the same as the defaults"
    unit = " points of hypervolume gap" if goal.is_front else "%"
    return f"{abs(score):.3g}{unit} {'below' if score < 0 else 'above'} the defaults"


def describe_search(search: Search, goal: Goal) -> str:
    failed = sum(setting.failed for setting in search.settings)
    dropped = sum(bool(each.waiting) and not each.failed for each in search.settings)
    text = (
        f"Tried {counted(len(search.settings), 'setting')} in {counted(search.runs, 'run')}, "
        f"and dropped {dropped:,} early."
    )
    if failed:
        text += f" {failed:,} had a run that failed."
    if search.refusals:
        text += f" {len(search.refusals):,} more were not allowed ({search.refusals[0]})."
    if search.exhausted:
        text += " It found no other setting to try."
    if best := search.best:
        text += f"\nIn training, the best was {_against_defaults(best.mean, goal)}"
        text += ", which flatters it, since it was picked for that." if best.mean < 0 else "."
    return text


def judge(folder: Path, planned: pl.DataFrame) -> tuple[str, bool]:
    """The verdict, and whether the tuned setting won. `planned` has the defaults' runs first."""
    whole, goal = load_study(folder), Goal.parse(planned["objective"][0])
    defaults, tuned = (
        side.select("run_id").join(whole.runs, on="run_id", maintain_order="left")
        for side in planned.partition_by("algorithm")
    )
    if retired := planned.height - defaults.height - tuned.height:
        return f"No verdict: the test has {counted(retired, 'retired run')}.", False
    lost = [side.filter(status="failed").height for side in (defaults, tuned)]
    if any(lost):
        return (
            f"No verdict: {lost[1]:,} of its test runs failed, and {lost[0]:,} of the defaults'.",
            False,
        )
    test = Study(pl.concat([defaults, tuned]), whole.missing.clear())
    pair = compare(test.deviations, tuned["algorithm"][0], defaults["algorithm"][0])
    score = _mean_score(goal, defaults, tuned)
    won = pair.winner == pair.first and score < 0
    lines = [
        f"On {counted(tuned.height, 'unseen instance')} it was {_against_defaults(score, goal)} on "
        f"average: better on {pair.wins:,}, equal on {pair.ties:,}, worse on {pair.losses:,}.",
        _finding(pair, won),
        *_second_objective(goal, defaults, tuned),
        *faults_of(test).sentences,
        *_judged_before(whole, tuned),
    ]
    return "\n".join(lines), won


def _mean_score(goal: Goal, defaults: pl.DataFrame, tuned: pl.DataFrame) -> float:
    """Fronts keep the gaps that they have in the report, from all runs of the folder."""
    if goal.is_front:
        return fmean(tuned["hv_gap"] - defaults["hv_gap"])
    measure = Measure(goal, defaults["value"].to_list())
    return fmean(measure.scores(index, [value])[0] for index, value in enumerate(tuned["value"]))


def _finding(pair: Pair, won: bool) -> str:
    reason = pair.statement or f"Wilcoxon signed-rank test, p = {pair.p:.2g}"
    if won:
        return f"It is better than the defaults: {reason}."
    if pair.winner == pair.second:
        return f"It is worse than the defaults: {reason}."
    return f"It is not shown to be better than the defaults: {reason}."


def _second_objective(goal: Goal, defaults: pl.DataFrame, tuned: pl.DataFrame) -> list[str]:
    if goal.is_front or len(goal.objectives) == 1:
        return []
    ours, theirs = (gap_text(fmean(side["then_value"])) for side in (tuned, defaults))
    return [
        f"The {objective_name(goal.objectives[1])} breaks ties within a run, and is in no test. "
        f"Its mean is {ours}, against {theirs} for the defaults."
    ]


def _judged_before(whole: Study, tuned: pl.DataFrame) -> list[str]:
    """Earlier code and retired runs have had their chance on these instances too."""
    stored = pl.concat([whole.runs, whole.left_out])
    on_these = stored.filter(pl.col("instance_digest").is_in(tuned["instance_digest"].implode()))
    if not (others := on_these["algorithm"].n_unique() - 2):
        return []
    return [
        f"These instances have judged {counted(others, 'other setting')} in this folder before, "
        "so a win by chance is likelier than p says."
    ]


def advice(setting: Variant, won: bool) -> str:
    lead = "Use it in a sweep as:" if won else "Keep the defaults. The best setting was:"
    return f"{lead}\n\nalgorithms = [\n  {_toml(setting.model_dump(exclude_defaults=True))},\n]"


def _toml(value: object) -> str:
    """On one line, which tomli-w cannot be told to keep to."""
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
        )
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if key.isascii() else _toml(key)
