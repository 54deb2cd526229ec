"""SQL over a study."""

import re
from collections.abc import Callable

import polars as pl

from dabo_dist.analysis.deviations import CELL, PROBLEM, best_runs
from dabo_dist.analysis.effects import effect_summary
from dabo_dist.analysis.fronts import on_best_front
from dabo_dist.analysis.published import published_deviations
from dabo_dist.analysis.study import Study
from dabo_dist.analysis.summaries import group_summary
from dabo_dist.errors import InputError

_INTERNAL = ("front_values", "best_front")


def _runs(study: Study) -> pl.DataFrame:
    runs = pl.concat([study.runs, study.left_out]).drop(_INTERNAL)
    return runs.join(study.fronts, on="run_id", how="left", maintain_order="left")


def _points(study: Study) -> pl.DataFrame:
    """A row for each point of each run's front, numbered from 1 along it."""
    values = pl.col("values")
    return (
        study.runs.select("run_id", *CELL, "seed", "instance_digest")
        .join(study.fronts.drop_nulls("front"), on="run_id", maintain_order="left")
        .explode("front")
        .unnest("front")
        .select(
            *("run_id", *CELL, "seed"),
            point=pl.int_range(1, pl.len() + 1).over("run_id"),
            value_1=values.list.first(),
            value_2=values.list.last(),
            on_best_front=values.map_batches(on_best_front, pl.Boolean).over(PROBLEM),
            sequence="sequence",
            queues="queues",
        )
    )


_TABLES: dict[str, Callable[[Study], pl.DataFrame]] = {
    "runs": _runs,
    "deviations": lambda study: study.deviations,
    "groups": group_summary,
    "effects": effect_summary,
    "published": published_deviations,
    "best_sequences": lambda study: best_runs(study.runs).drop(_INTERNAL),
    "points": _points,
}
_DESCRIBE = re.compile(r"\s*desc(?:ribe)?\s+(\w+)[\s;]*", re.IGNORECASE)
_CHANGE = re.compile(r"\s*(alter|create|delete|drop|insert|truncate|update)\b", re.IGNORECASE)


def run_query(study: Study, sql: str) -> pl.DataFrame:
    # Some take a while to make, so only those that the query may mean are made.
    words = re.findall(r"\w+", sql.lower())
    tables = {
        name: make(study) for name, make in _TABLES.items() if name in words or "show" in words
    }
    hint = f'The tables are {", ".join(_TABLES)}; "DESCRIBE runs" lists the columns of one.'
    if not sql.strip(" \t\r\n;"):
        raise InputError(f"the query is empty. {hint}")
    if change := _CHANGE.match(sql):
        raise InputError(f"a query only reads, so it cannot {change[1].upper()}: use SELECT")
    if described := _DESCRIBE.fullmatch(sql):
        if (table := tables.get(described[1].lower())) is None:
            raise InputError(f"there is no table {described[1]}. {hint}")
        return pl.DataFrame({"column": table.columns, "type": list(map(str, table.dtypes))})
    try:
        return pl.SQLContext(tables).execute(sql, eager=True)
    except (
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        OSError,
        UnicodeError,
    ) as error:
        # After its first line, Polars's message shows the query plan.
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(f"the query failed: {cause}. {hint}") from None
