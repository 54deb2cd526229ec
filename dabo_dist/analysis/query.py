"""SQL over a study."""

import re

import polars as pl

from dabo_dist.analysis.study import Study
from dabo_dist.analysis.summaries import group_summary
from dabo_dist.errors import InputError

_DESCRIBE = re.compile(r"\s*desc(?:ribe)?\s+(\w+)[\s;]*", re.IGNORECASE)
_CHANGE = re.compile(r"\s*(alter|create|delete|drop|insert|truncate|update)\b", re.IGNORECASE)


def run_query(study: Study, sql: str) -> pl.DataFrame:
    tables = {"runs": study.runs, "deviations": study.deviations, "groups": group_summary(study)}
    hint = f'The tables are {", ".join(tables)}; "DESCRIBE runs" lists the columns of one.'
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
