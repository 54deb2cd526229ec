"""Prints a query's result as an aligned table, CSV or JSON."""

import json
import math
import sys
from datetime import date, time
from decimal import Decimal
from typing import Any

import polars as pl

from dabo_dist.report.terminal import text_table
from dabo_dist.spreadsheet import write_csv


def print_frame(frame: pl.DataFrame, style: str) -> None:
    rows = ([_plain(value) for value in row] for row in frame.iter_rows())
    if style == "json":
        objects = (json.dumps(dict(zip(frame.columns, row, strict=True))) for row in rows)
        print("[" + ",\n ".join(objects) + "]")
    elif style == "csv":
        write_csv(sys.stdout, frame.columns, ([_flat(value) for value in row] for row in rows))
    else:
        cells = [[_readable(value) for value in row] for row in rows]
        print(text_table(frame.columns, cells, [kind.is_numeric() for kind in frame.dtypes]))


def _plain(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, date | time):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)


def _flat(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict | bool) else value


def _readable(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1 else f"{value:.4f}".rstrip("0").rstrip(".")
    return "" if value is None else str(_flat(value))
