"""CSV in which text stays text when a spreadsheet opens it."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

_FORMULA_START = re.compile(r"[\t\r]|\s*[=+@-]")


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)


def inert(value: Any) -> Any:
    """CSV has no types, so an apostrophe keeps a spreadsheet from running text as a formula."""
    return "'" + value if isinstance(value, str) and _FORMULA_START.match(value) else value
