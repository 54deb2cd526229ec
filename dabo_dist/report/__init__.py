"""Figures, tables and the HTML page."""

from os import PathLike
from pathlib import Path


def write_report(folder: str | PathLike[str]) -> Path:
    """Writes a sweep's report into its `report` folder, and returns the path of the page."""
    from dabo_dist.report.writer import write

    return write(Path(folder))
