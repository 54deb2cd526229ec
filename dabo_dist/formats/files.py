"""Chooses the reader for a file."""

from pathlib import Path

from dabo_dist.formats.decoding import read_text
from dabo_dist.formats.matrices import read_matrices
from dabo_dist.formats.reading import Reading, ReadOptions


def read_file(path: Path, options: ReadOptions) -> list[Reading]:
    return read_matrices(read_text(path), path.stem, options)
