"""Overruns, failures and late results in words, and the mark of an algorithm that had them."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from dabo_dist.analysis import Study
from dabo_dist.analysis.summaries import faults
from dabo_dist.report.wording import listed, some
from dabo_dist.wording import counted

MARK = "†"
_MOST_TOLD = 6
_OVERRAN = "overran the time limit"
_WAITED = "waited past the time limit"


@dataclass(frozen=True)
class Faults:
    """For each algorithm, the most affected first, what went wrong: the kinds and their extent.

    The `unfair` ones had more time for a result than the limit, or failed, which may have dropped
    their worst runs. Wherever they are compared, they are marked.
    """

    counts: pl.DataFrame
    kinds: dict[str, dict[str, str]]
    unfair: set[str]

    def marked(self, name: str) -> str:
        return name + MARK if name in self.unfair else name

    @property
    def note(self) -> str:
        return f"{MARK} Overran the time limit or had failed runs, so not on equal terms."

    @property
    def sentences(self) -> list[str]:
        names = list(self.kinds)
        told = [
            f"{name} {listed(map(' '.join, self.kinds[name].items()))}."
            for name in names[:_MOST_TOLD]
        ]
        if rest := names[_MOST_TOLD:]:
            told.append(f"Also with overruns, failures or late results: {some(rest)}.")
        return told


def faults_of(study: Study) -> Faults:
    ratio = (pl.col("cpu_s") / pl.col("time_limit_s")).filter("overran")
    longest = study.runs.group_by("algorithm").agg(longest=ratio.max())
    counts = faults(study, ["algorithm"]).join(
        longest, on="algorithm", how="left", maintain_order="left"
    )
    unfair = pl.col("extra_time") + pl.col("failed")
    worst_first = counts.sort(unfair / pl.col("planned"), descending=True, maintain_order=True)
    kinds = {row["algorithm"]: _kinds(row) for row in worst_first.iter_rows(named=True)}
    return Faults(
        counts,
        {name: found for name, found in kinds.items() if found},
        set(counts.filter(unfair > 0)["algorithm"]),
    )


def _kinds(row: dict[str, Any]) -> dict[str, str]:
    counts = {
        _OVERRAN: row["overruns"],
        "failed as over budget": row["over_budget"],
        "failed otherwise" if row["over_budget"] else "failed": row["failed"] - row["over_budget"],
        "had a better result too late to count": row["late_results"],
        _WAITED: row["waited"],
    }
    runs = counted(row["planned"] - row["missing"], "run")
    kinds = {kind: f"in {count:,} of {runs}" for kind, count in counts.items() if count}
    if _OVERRAN in kinds:
        longest = f"{row['longest']:,.{2 if row['longest'] < 2 else 1}f}"
        results = "only what it found in time counts"
        if extra := row["extra_time"]:
            results = f"the extra time went into {counted(extra, 'counted result')}"
        kinds[_OVERRAN] += f" (up to {longest} times the limit; {results})"
    if _WAITED in kinds:
        kinds[_WAITED] += " (perhaps for work whose CPU time was not counted)"
    return kinds
