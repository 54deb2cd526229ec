"""Values from papers, measured against our references. They change no reference and no test."""

import polars as pl

from dabo_dist.analysis.deviations import FAMILY, PROBLEM, gap, rpd
from dabo_dist.analysis.labels import sort_rows
from dabo_dist.analysis.study import Study


def published_deviations(study: Study) -> pl.DataFrame:
    """A row for each published value on an instance that has a run.

    They get no deviation index, since they may lie outside the range of the runs that defines it.
    """
    facts = ["shop", "suite", "instance", "jobs", "machines", "reference"]
    problems = study.runs.select(*PROBLEM, *facts, "measure").unique(PROBLEM)
    value = pl.col("value")
    rows = study.published.drop("instance").join(problems, on=PROBLEM)
    return sort_rows(
        rows.select(
            "objective",
            *facts,
            "algorithm",
            "source",
            "value",
            rpd=pl.when(pl.col("measure") == "rpd").then(rpd(value)),
            gap=gap(value),
        ),
        [*FAMILY, "suite", "instance", "algorithm"],
    )
