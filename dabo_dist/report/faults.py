"""What may have made a comparison unfair, in words, and the mark of an algorithm that gained."""

from dataclasses import dataclass

import polars as pl

from dabo_dist.analysis import Study
from dabo_dist.analysis.coverage import warned_runs
from dabo_dist.analysis.summaries import faults
from dabo_dist.report.wording import some
from dabo_dist.wording import counted

MARK = "†"
_MOST_TOLD = 6
_MOST_WARNINGS = 12
# By the column that counts the runs of each kind.
_SENTENCES = {
    "overruns": "{algorithm} overran the time limit in {runs}, by up to {longest:,.2f} times. "
    "Results that count though they came late: {extra_time:,}.",
    "over_budget": "{algorithm} failed as over budget in {runs}.",
    "other_failures": "{algorithm} failed in {runs}.",
    "late_results": "{algorithm} had a better result too late to count in {runs}.",
    "waited": "{algorithm} waited past the time limit in {runs}, perhaps for work whose CPU time "
    "was not counted.",
}


@dataclass(frozen=True)
class Faults:
    """`counts` has a row for each algorithm, with its runs of each kind.

    The `unfair` ones had more time for a result than the limit, or failed, which may have dropped
    their worst runs. Wherever they are compared, they are marked.
    """

    counts: pl.DataFrame
    unfair: set[str]
    warned: pl.DataFrame

    def marked(self, name: str) -> str:
        return name + MARK if name in self.unfair else name

    def having(self, *kinds: str) -> list[str]:
        """The algorithms with a run of one of these kinds, or of any that has a sentence."""
        found = pl.sum_horizontal(*(kinds or [*_SENTENCES, "warned"])) > 0
        return self.counts.filter(found)["algorithm"].to_list()

    @property
    def note(self) -> str:
        return f"{MARK} Overran the time limit or had failed runs, so not on equal terms."

    @property
    def sentences(self) -> list[str]:
        told = [sentence for kind in _SENTENCES for sentence in self._sentences_on(kind)]
        told += self._warnings()
        shared, stored = self.counts.select("shared_cores", "stored").sum().row(0)
        if shared:
            told.append(
                f"{_of(shared, stored)} may have shared a core with another "
                "run. A CPU second is worth less there, so equal time may not be equal work. "
                "Fewer --workers avoid that."
            )
        if names := self.having("order_only"):
            told.append(
                "Gave only job orders, and left the choice of machines to the booking rule: "
                f"{some(names)}. An algorithm that gives queues can reach more schedules."
            )
        return told

    def _sentences_on(self, kind: str) -> list[str]:
        """The most affected algorithms come first."""
        share = pl.col(kind) / pl.col("stored")
        rows = self.counts.filter(pl.col(kind) > 0)
        rows = rows.sort(share, descending=True, maintain_order=True)
        told = [
            _SENTENCES[kind].format(runs=_of(row[kind], row["stored"]), **row)
            for row in rows.head(_MOST_TOLD).iter_rows(named=True)
        ]
        if rest := rows["algorithm"][_MOST_TOLD:].to_list():
            told.append(f"Likewise: {some(rest)}.")
        return told

    def _warnings(self) -> list[str]:
        stored = dict(self.counts.select("algorithm", "stored").iter_rows())
        rows = self.warned.select("algorithm", "runs", "instance", "warning").rows()
        told = [
            f"{name} may have been handicapped in {_of(runs, stored[name])}, "
            f"as on {instance}: {text}"
            for name, runs, instance, text in rows[:_MOST_WARNINGS]
        ]
        if rest := len(rows[_MOST_WARNINGS:]):
            told.append(f"The report's table of warnings has {rest:,} more.")
        return told


def _of(count: int, runs: int) -> str:
    return f"{count:,} of {counted(runs, 'run')}"


def faults_of(study: Study) -> Faults:
    ratio = (pl.col("cpu_s") / pl.col("time_limit_s")).filter("overran")
    longest = study.runs.group_by("algorithm").agg(longest=ratio.max())
    counts = (
        faults(study, ["algorithm"])
        .join(longest, on="algorithm", how="left", maintain_order="left")
        .with_columns(
            stored=pl.col("planned") - pl.col("missing"),
            other_failures=pl.col("failed") - pl.col("over_budget"),
        )
    )
    unfair = counts.filter(pl.col("extra_time") + pl.col("failed") > 0)
    return Faults(counts, set(unfair["algorithm"]), warned_runs(study))
