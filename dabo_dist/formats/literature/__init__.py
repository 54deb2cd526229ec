"""Reads the text layouts in which researchers publish instances."""

from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.literature.matrices import read_matrices
from dabo_dist.formats.literature.matrix_lines import matrix_lines
from dabo_dist.formats.reading import Reading, ReadOptions


def read_literature(text: str, path: Path, options: ReadOptions) -> list[Reading] | None:
    """The file's instances, or None if it is a table."""
    if text.lstrip()[:1] in ("{", "[") and text.rstrip()[-1:] in ("}", "]"):
        raise InputError("this looks like JSON: save the times as CSV, with a row for each job")
    lines = matrix_lines(text, path.suffix.lower() in (".csv", ".tsv"), options)
    return read_matrices(lines, path.stem, options) if lines else None
