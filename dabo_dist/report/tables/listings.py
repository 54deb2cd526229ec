"""The tables that list runs: the best ones, those below a known value, and the lost and late."""

import re

import polars as pl

from dabo_dist.analysis import Study
from dabo_dist.analysis.coverage import late_runs, lost_runs, warned_runs
from dabo_dist.analysis.deviations import JUDGED, LOWEST_KNOWN, best_runs, new_records
from dabo_dist.analysis.labels import PLAIN
from dabo_dist.benchmarks import best_known
from dabo_dist.report.tables.table import (
    ALGORITHM,
    INSTANCE,
    RUNS,
    SIZE,
    SIZED,
    Column,
    Table,
    plain_table,
)
from dabo_dist.report.wording import quantity, seconds, spans
from dabo_dist.wording import command_line, counted

_LONGEST_CAUSE = 300
# Sources whose values nobody has pushed far, so that going below one sets no record.
_LOOSE_SOURCES = ("brum-ritt-table", "peer-run")

_BUDGET = Column("budget", "Budget")
_SEED = Column("seed", "Seed", str)
_SEQUENCE = Column("sequence", "Sequence", prose=True, own_line=True)
_AS_TEXT = pl.col("sequence").cast(pl.List(pl.String)).list.join(" ")


def _problem(study: Study) -> list[Column]:
    shops = [Column("shop", "Shop")] if (study.attempts["shop"] != PLAIN).any() else []
    return [Column("objective", "Objective"), *shops]


def _comparison(study: Study) -> list[Column]:
    return [*([_BUDGET] if study.attempts["budget"].n_unique() > 1 else []), *_problem(study)]


def sequence_table(study: Study) -> Table:
    best = best_runs(study.runs).with_columns(best_known=LOWEST_KNOWN)
    budget, below = pl.col("budget"), (best["value"] < best["best_known"]).any()
    return plain_table(
        "best-sequences",
        "Best sequences",
        "The lowest value of any run, beside the listed best-known value. Jobs are numbered from 1 "
        "in the order of the input. "
        "Runs counts all that found this value, and the row names the quickest of them."
        + " A value below the listed one need not be a record: see the table of those." * below
        + " Where a run chose the machines too, the query table `best_sequences` has its queues."
        * bool(best["queues"].count()),
        best.with_columns(
            SIZED,
            _AS_TEXT,
            optimal=pl.when("optimal").then(pl.lit("proven")),
            budget=pl.when("extra_time").then(budget + ", overrun").otherwise(budget),
        ),
        [
            *(INSTANCE, SIZE, *_problem(study)),
            Column("value", "Value", quantity),
            *([Column("then_value", "Then", quantity)] if best["then_value"].count() else []),
            Column("best_known", "Listed", quantity),
            Column("optimal", "Optimal"),
            *(ALGORITHM, _SEED, _BUDGET),
            Column("runs_equal", "Runs", str),
            _SEQUENCE,
        ],
    )


def beaten_values(study: Study) -> pl.DataFrame:
    """`new_records`, with each value's `source` and the `doubt`, if any, that it is a record.

    It is `addable` if the project's table of records would take it.
    """
    records = new_records(study.runs)
    lowest = study.published.sort("value", "algorithm", descending=True)
    papers = {
        (row["instance_digest"], row["objective"]): row for row in lowest.iter_rows(named=True)
    }
    notes = []
    for digest, objective, value, known in records.select(
        "instance_digest", JUDGED, "value", "best_known"
    ).iter_rows():
        entry, paper = best_known(digest, objective), papers.get((digest, objective))
        shipped = entry if entry and entry.value == known else None
        doubt, addable = None, bool(entry and not entry.proven_optimal)
        if entry and entry.proven_optimal:
            doubt = "the listed value is reported optimal, so one of the two is wrong"
        elif paper and paper["value"] <= value:
            doubt = f"no record: {quantity(paper['value'])} is published for {paper['algorithm']}"
        elif shipped and shipped.suite.startswith("sdst"):
            doubt = "no record: the table is old, and later papers beat it"
        elif shipped and (shipped.own or shipped).source in _LOOSE_SOURCES:
            doubt = "no record: the listed value is not tight"
        notes.append((shipped.source if shipped else "the sweep's own value", doubt, addable))
    return records.hstack(
        pl.DataFrame(
            notes, {"source": pl.String, "doubt": pl.String, "addable": pl.Boolean}, orient="row"
        )
    )


def how_to_add(beaten: pl.DataFrame, folder: str) -> str:
    """Empty if there is nothing to add."""
    if not (count := int(beaten["addable"].sum())):
        return ""
    return (
        f"To add {'it' if beaten.height == 1 else counted(count, 'value')} to "
        "instances/records.csv, run this in a checkout of dabo-dist: "
        f"python scripts/add_records.py {command_line(folder)}"
    )


def record_table(study: Study, beaten: pl.DataFrame) -> Table:
    return plain_table(
        "beaten",
        "Runs below a listed value",
        "The best run on each, with its jobs numbered from 1. Runs counts all that went below.",
        beaten.with_columns(_AS_TEXT),
        [
            *(INSTANCE, *_problem(study)),
            Column("best_known", "Listed", quantity),
            Column("value", "Found", quantity),
            *(ALGORITHM, _SEED),
            Column("runs_below", "Runs", str),
            _SEQUENCE,
            Column("source", "Source"),
            Column("doubt", "Remark", prose=True),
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
            *(Column("status", "Status"), *_comparison(study), INSTANCE, ALGORITHM, RUNS),
            Column("seeds", "Seeds", prose=True),
            Column("error", "Cause", prose=True),
        ],
    )


def late_table(study: Study) -> Table:
    what = (
        pl.when("over_budget")
        .then(pl.lit("over budget"))
        .when("extra_time")
        .then(pl.lit("extra time"))
        .when("overran")
        .then(pl.lit("ran on"))
        .when("waited")
        .then(pl.lit("waited"))
        .otherwise(pl.lit("late value"))
    )
    late = late_runs(study).with_columns(what=what)
    times = {"time_limit_s": "Limit (s)", "cpu_s": "CPU (s)", "time_to_best_s": "To best (s)"}
    times |= {"wall_s": "Wall (s)"} if late["waited"].any() else {}
    return plain_table(
        "overruns",
        "Overruns and late results",
        "These went past their time limit and its grace. Extra time: the value itself took that "
        "long, and counts all the same. Ran on: the value came in time. Over budget: nothing came "
        "in time, so the run failed. Waited: late by the wall clock, with the CPU nearly idle. A "
        "late value counts nowhere.",
        late,
        [
            *(Column("what", "What"), *_comparison(study), INSTANCE, ALGORITHM, _SEED),
            *(Column(key, title, seconds) for key, title in times.items()),
            Column("value", "Value", quantity),
            Column("late_value", "Late value", quantity),
        ],
    )


def warning_table(study: Study) -> Table:
    return plain_table(
        "warnings",
        "Runs that may have been handicapped",
        "Their values count, but may understate the algorithm. A row names the first such run.",
        warned_runs(study),
        [
            *_comparison(study),
            ALGORITHM,
            RUNS,
            INSTANCE,
            _SEED,
            Column("warning", "Warning", prose=True),
        ],
    )


def _shortened(cause: str) -> str:
    """Keeps both ends, since a traceback names its cause last."""
    line, half = re.sub(r"\s+", " ", cause).strip(), _LONGEST_CAUSE // 2
    return line if len(line) <= _LONGEST_CAUSE else f"{line[:half]} ... {line[-half:]}"
