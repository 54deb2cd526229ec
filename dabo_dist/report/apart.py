"""What takes no part in the standings: runs that are left out, and algorithms listed apart."""

from pathlib import Path

import polars as pl

from dabo_dist.analysis import Study
from dabo_dist.analysis.history import EARLIER_CODE, EARLIER_DATA, RETIRED
from dabo_dist.analysis.labels import in_order, sort_rows
from dabo_dist.analysis.study import FILTERED_OUT
from dabo_dist.analysis.summaries import listed_apart
from dabo_dist.report.part import Part
from dabo_dist.report.tables.table import ALGORITHM, INSTANCES, RUNS, Column, Table, plain_table
from dabo_dist.report.wording import some
from dabo_dist.wording import command_line, counted

_MOST_TOLD = 6
_LEFT_OUT = {
    FILTERED_OUT: "The filters leave out {runs} of {algorithms} on {instances}.",
    EARLIER_CODE: "Left out, as the code has changed since: {runs} of {algorithms}. "
    "The flag --earlier of dabo report takes them in.",
    EARLIER_DATA: "Left out, as the data have changed since: {runs} on {instances}. "
    "The flag --earlier of dabo report takes them in.",
    RETIRED: "Left out, as retired: {runs} of {algorithms} on {instances}. "
    "The flag --undo of dabo retire brings them back.",
}


def left_out_sentences(study: Study) -> list[str]:
    flags = study.filters.flags
    told = [f"This report was asked for with {command_line(*flags)}."] if flags else []
    for reason, sentence in _LEFT_OUT.items():
        if (runs := study.left_out.filter(set_aside=reason)).height:
            names = {f"{key}s": some(in_order(runs[key])) for key in ("algorithm", "instance")}
            told.append(sentence.format(runs=counted(runs.height, "run"), **names))
    return told


def left_out_table(study: Study) -> Table:
    keys = ["set_aside", "algorithm", "objective", "budget"]
    rows = study.left_out.group_by(keys).agg(pl.col("instance").unique(), runs=pl.len())
    instances = [some(in_order(names)) for names in rows["instance"]]
    return plain_table(
        "left-out",
        "Runs that are left out",
        "They are still in the folder. Those that are filtered out count in the references, so "
        "that a filter changes no deviation. The others count nowhere.",
        sort_rows(rows.with_columns(instance=pl.Series(instances, dtype=pl.String)), keys),
        [
            *(Column("set_aside", "Why"), ALGORITHM),
            *(Column("objective", "Objective"), Column("budget", "Budget"), RUNS),
            Column("instance", "Instances", prose=True),
        ],
    )


def apart_sentences(part: Part, folder: Path | None) -> list[str]:
    """Each algorithm that is listed apart, and with a `folder` the command that completes them."""
    if not (names := part.whole.apart):
        return []
    compared, amount = counted(part.standings["instances"][0], "instance"), part.measure.amount
    rows = listed_apart(part.whole).sort(pl.col("ard") - pl.col("rival_ard"), nulls_last=True)
    told = []
    for row in rows.head(_MOST_TOLD).iter_rows(named=True):
        sentence = (
            f"{row['algorithm']} is listed apart: it has {row['instances']:,} of the {compared}."
        )
        if row["instances"]:
            sentence += (
                f" On those alone its mean is {amount(row['ard'])}, against "
                f"{amount(row['rival_ard'])} for {row['rival']}."
            )
        told.append(sentence)
    if rest := rows["algorithm"][_MOST_TOLD:].to_list():
        told.append(f"Likewise: {some(rest)}.")
    # Earlier code and data are not run again, so with them no command could promise this.
    if folder and not part.whole.filters.earlier:
        flags = (word for name in names for word in ("--complete", name))
        told.append(f"To run what is lacking: {command_line('dabo', 'sweep', folder, *flags)}")
    return told


def apart_table(part: Part) -> Table:
    measure = part.measure
    return plain_table(
        part.file("apart"),
        part.titled("Listed apart, with too few instances"),
        f"The mean {measure.name} {measure.scale}, over those instances of the standings that the "
        "algorithm has. Beside it is the algorithm of the standings that is lowest on the same "
        "instances. Compare only within a row.",
        listed_apart(part.whole),
        [
            *(ALGORITHM, INSTANCES, Column("ard", "Mean", measure.number)),
            Column("rival", "Lowest of the standings"),
            Column("rival_ard", "Its mean", measure.number),
        ],
    )
