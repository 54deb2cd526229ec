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


@dataclass(frozen=True)
class Faults:
    """`clauses` say what went wrong for each algorithm, the most affected first.

    The `unfair` ones had more time for a result than the limit, or failed, which may have dropped
    their worst runs. Wherever they are compared, they are marked.
    """

    counts: pl.DataFrame
    clauses: dict[str, str]
    unfair: set[str]

    def marked(self, name: str) -> str:
        return name + MARK if name in self.unfair else name

    @property
    def note(self) -> str:
        return f"{MARK} Overran the time limit or had failed runs, so not on equal terms."

    @property
    def sentences(self) -> list[str]:
        names = list(self.clauses)
        told = [f"{name} {self.clauses[name]}." for name in names[:_MOST_TOLD]]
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
    affected = counts.filter(unfair + pl.col("overruns") + pl.col("late_results") > 0).sort(
        unfair / pl.col("planned"), descending=True, maintain_order=True
    )
    return Faults(
        counts,
        {row["algorithm"]: _clause(row) for row in affected.iter_rows(named=True)},
        set(counts.filter(unfair > 0)["algorithm"]),
    )


def _clause(row: dict[str, Any]) -> str:
    def share(count: int) -> str:
        return f"in {count:,} of {counted(row['planned'] - row['missing'], 'run')}"

    clauses = []
    if row["overruns"]:
        longest = f"{row['longest']:,.{2 if row['longest'] < 2 else 1}f}"
        extra = row["extra_time"]
        results = (
            f"{counted(extra, 'result')} needed the extra time and "
            f"{'counts' if extra == 1 else 'count'} all the same"
            if extra
            else "only what it found in time counts"
        )
        clauses.append(
            f"overran the time limit {share(row['overruns'])} "
            f"(up to {longest} times the limit; {results})"
        )
    if row["over_budget"]:
        clauses.append(f"failed as over budget {share(row['over_budget'])}")
    if other := row["failed"] - row["over_budget"]:
        clauses.append(f"failed {'otherwise ' if row['over_budget'] else ''}{share(other)}")
    if row["late_results"]:
        clauses.append(f"had a better result too late to count {share(row['late_results'])}")
    return listed(clauses)
