"""The report's tables."""

import re

import polars as pl

from dabo_dist.analysis import Study, group_summary, suite_summary
from dabo_dist.analysis.coverage import lost_runs
from dabo_dist.analysis.deviations import BEST_IN_SWEEP, new_records
from dabo_dist.analysis.statistics import ALPHA, Pair
from dabo_dist.analysis.summaries import standings
from dabo_dist.report.part import Part
from dabo_dist.report.table import Column, Table, plain_table, side_by_side
from dabo_dist.report.wording import p_value, percent, quantity, seconds, spans, suite_name

_LONGEST_CAUSE = 300

_ALGORITHM = Column("algorithm", "Algorithm")
_INSTANCE = Column("instance", "Instance")
_OBJECTIVE = Column("objective", "Objective")
_BUDGET = Column("budget", "Budget")
_SIZE = Column("size", "Size")
_INSTANCES = Column("instances", "Instances", str)
_RUNS = Column("runs", "Runs", str)
_DEVIATIONS = [Column(key, key.upper(), percent) for key in ("brd", "ard", "wrd")]
_COUNTS = [Column("best_brd", "Best BRD", str), Column("best_ard", "Best ARD", str)]
_SPREAD = [
    Column("sd", "SD", percent),
    Column("success_rate", "Success (%)", "{:.1f}".format),
    Column("time_to_best_s", "To best (s)", seconds),
]
_SIZED = pl.format("{}×{}", "jobs", "machines").alias("size")
_SPREAD_NOTE = (
    "SD is the standard deviation of the runs' deviations on an instance, Success the share of "
    "runs that reach the reference, and To best the mean CPU time until a run's last improvement."
)


def standings_table(part: Part) -> Table:
    return plain_table(
        part.file("standings"),
        part.titled("Standings"),
        "Deviations in percent, averaged over the instances on which every algorithm has a "
        f"result. {_SPREAD_NOTE}",
        standings(part.comparison),
        [
            _ALGORITHM,
            _INSTANCES,
            *_DEVIATIONS,
            *_SPREAD,
            Column("mean_rank", "Mean rank", "{:.2f}".format),
        ],
    )


def suite_table(part: Part) -> Table:
    return plain_table(
        part.file("suites"),
        part.titled("Deviations and counts by suite"),
        "Deviations in percent, averaged over instances. Best BRD and Best ARD count the "
        "instances on which no other algorithm is lower, so a tie counts for all.",
        suite_summary(part.comparison),
        [Column("suite", "Suite"), _ALGORITHM, _INSTANCES, _RUNS, *_DEVIATIONS, *_COUNTS],
    )


def group_table(part: Part) -> Table:
    groups = group_summary(part.comparison).with_columns(_SIZED)
    group = ["suite", "size"]
    # A mean over fewer instances than its neighbours' would look comparable and not be.
    whole = part.comparison.deviations.with_columns(_SIZED).group_by(group)
    groups = groups.join(
        whole.agg(in_group=pl.col("instance").n_unique()), on=group, maintain_order="left"
    )
    partial = groups.filter(pl.col("instances") < pl.col("in_group")).height
    return side_by_side(
        part.file("groups"),
        part.titled("BARPD and AARPD by size"),
        "The means of BRD and of ARD over a group's instances, in percent; the lowest in bold."
        + (" Some algorithms lack results on part of a group." if partial else ""),
        groups,
        [Column("suite", "Suite"), _SIZE],
        [Column("barpd", "BARPD", percent), Column("aarpd", "AARPD", percent)],
        part.comparison.algorithms,
    )


def instance_tables(part: Part) -> list[Table]:
    tables = []
    cells = part.comparison.deviations.with_columns(_SIZED)
    for (suite,), rows in cells.group_by("suite", maintain_order=True):
        index = [_INSTANCE, _SIZE, Column("reference", "Reference", quantity)]
        if BEST_IN_SWEEP in rows["reference_kind"]:
            index.append(Column("reference_kind", "Which is"))
        tables += [
            side_by_side(
                part.file(f"{suite}-instances"),
                part.titled(f"{suite_name(str(suite))}: deviations by instance"),
                "The best, average and worst deviation of the runs from the reference, in "
                "percent; the lowest in bold.",
                rows,
                index,
                _DEVIATIONS,
                part.comparison.algorithms,
            ),
            plain_table(
                part.file(f"{suite}-details"),
                part.titled(f"{suite_name(str(suite))}: values, spread and time"),
                _SPREAD_NOTE,
                rows,
                [
                    _INSTANCE,
                    _ALGORITHM,
                    _RUNS,
                    Column("best", "Best", quantity),
                    Column("mean", "Mean", lambda mean: quantity(float(f"{mean:.7g}"))),
                    Column("worst", "Worst", quantity),
                    *_SPREAD,
                ],
            ),
        ]
    return tables


def pair_table(part: Part) -> Table:
    return Table(
        part.file("wilcoxon"),
        part.titled("Pairwise Wilcoxon signed-rank tests"),
        "Two-sided, on the ARD of each instance that both have, ties dropped, with Holm's "
        f"correction at {ALPHA:.0%}. Wins are A's. The effect size r is the matched-pairs "
        "rank-biserial correlation: 1 if A wins wherever they differ, -1 if B does.",
        [
            Column("a", "A"),
            Column("b", "B"),
            *(Column(key, key.capitalize(), str) for key in ("wins", "ties", "losses")),
            Column("effect", "r", "{:.2f}".format),
            Column("p", "p", p_value),
            Column("p_holm", "Holm p", p_value),
            Column("verdict", "Verdict", prose=True),
        ],
        [
            (p.first, p.second, p.wins, p.ties, p.losses, p.effect, p.p, p.p_holm, _verdict(p))
            for p in part.pairs
        ],
    )


def _verdict(pair: Pair) -> str:
    return f"{pair.winner} is better" if pair.winner else pair.statement or "not significant"


def record_table(study: Study) -> Table:
    records = new_records(study.runs).with_columns(
        pl.col("sequence").cast(pl.List(pl.String)).list.join(" ")
    )
    return plain_table(
        "beaten",
        "Best-known values that were beaten",
        "The best run on each, with its jobs numbered from 1. Runs counts all that went below.",
        records,
        [
            _INSTANCE,
            _OBJECTIVE,
            Column("best_known", "Best known", quantity),
            Column("value", "Found", quantity),
            _ALGORITHM,
            Column("seed", "Seed", str),
            Column("runs_below", "Runs", str),
            Column("sequence", "Sequence", prose=True),
        ],
    )


def lost_table(study: Study) -> Table:
    lost = lost_runs(study)
    lost = lost.with_columns(
        seeds=pl.Series([spans(seeds) for seeds in lost["seeds"].to_list()], dtype=pl.String),
        error=pl.Series([_shortened(cause) for cause in lost["error"]], dtype=pl.String),
    )
    return plain_table(
        "failed-and-missing",
        "Failed and missing runs",
        "They count in no deviation. Running the same sweep again does them.",
        lost,
        [
            Column("status", "Status"),
            *([_BUDGET] if study.attempts["budget"].n_unique() > 1 else []),
            _OBJECTIVE,
            _INSTANCE,
            _ALGORITHM,
            _RUNS,
            Column("seeds", "Seeds", prose=True),
            Column("error", "Cause", prose=True),
        ],
    )


def _shortened(cause: str) -> str:
    """Keeps both ends, since a traceback names its cause last."""
    line, half = re.sub(r"\s+", " ", cause).strip(), _LONGEST_CAUSE // 2
    return line if len(line) <= _LONGEST_CAUSE else f"{line[:half]} ... {line[-half:]}"
