"""What tuning says at its end. Only the instances that the search never saw decide."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

import polars as pl

from dabo_dist.analysis import load_study
from dabo_dist.analysis.deviations import instance_deviations
from dabo_dist.analysis.statistics import compare
from dabo_dist.experiment.design.config import Variant
from dabo_dist.experiment.tuning.search import Search
from dabo_dist.problem import Objective
from dabo_dist.wording import counted


def units_of(baseline: list[float], objective: Objective) -> list[float]:
    """What counts as 100% on each instance. A tardiness may be near 0, so there it is the mean."""
    units = [fmean(baseline)] * len(baseline) if objective.needs_due_dates else baseline
    return [unit or 1.0 for unit in units]


def _against_defaults(percent: float) -> str:
    if not percent:
        return "the same as the defaults"
    return f"{abs(percent):.3g}% {'below' if percent < 0 else 'above'} the defaults"


def describe_search(search: Search) -> str:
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
        text += f"\nIn training, the best was {_against_defaults(best.mean)}"
        text += ", which flatters it, since it was picked for that." if best.mean < 0 else "."
    return text


def judge(folder: Path, planned: pl.DataFrame) -> tuple[str, bool]:
    """The verdict, and whether the tuned setting won. `planned` has the defaults' runs first."""
    stored = load_study(folder).runs
    defaults, tuned = (
        planned.filter(algorithm=label)
        .select("run_id")
        .join(stored, on="run_id", maintain_order="left")
        for label in planned["algorithm"].unique(maintain_order=True)
    )
    lost = [side.filter(status="failed").height for side in (defaults, tuned)]
    if any(lost):
        return (
            f"No verdict: {lost[1]:,} of its test runs failed, and {lost[0]:,} of the defaults'.",
            False,
        )
    ours, theirs = tuned["algorithm"][0], defaults["algorithm"][0]
    pair = compare(instance_deviations(pl.concat([defaults, tuned])), ours, theirs)
    units = units_of(defaults["value"].to_list(), Objective(planned["objective"][0]))
    percent = fmean(100 * (tuned["value"] - defaults["value"]) / pl.Series(units))
    won = pair.winner == ours and percent < 0
    if won:
        verdict = "It is better than the defaults"
    elif pair.winner == theirs:
        verdict = "It is worse than the defaults"
    else:
        verdict = "It is not shown to be better than the defaults"
    reason = pair.statement or f"Wilcoxon signed-rank test, p = {pair.p:.2g}"
    text = (
        f"On {counted(tuned.height, 'unseen instance')} it was {_against_defaults(percent)} on "
        f"average: better on {pair.wins:,}, equal on {pair.ties:,}, worse on {pair.losses:,}.\n"
        f"{verdict}: {reason}."
    )
    on_these = stored.filter(pl.col("instance_digest").is_in(tuned["instance_digest"].implode()))
    if (earlier := on_these["algorithm"].n_unique() - 2) > 0:
        text += (
            f"\nThese instances have judged {counted(earlier, 'other setting')} in this folder "
            "before, so a win by chance is likelier than p says."
        )
    return text, won


def config_to_use(variant: Variant, label: str, params: Mapping[str, Any]) -> str:
    entry = variant.model_dump(exclude_defaults=True) | {"label": label, "params": params}
    return f"algorithms = [\n  {_toml(entry)},\n]"


def _toml(value: object) -> str:
    """On one line, which tomli-w cannot be told to keep to."""
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
        )
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if key.isascii() else _toml(key)
