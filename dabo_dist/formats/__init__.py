"""Instance files in, schedules out."""

from dabo_dist.formats.decoding import read_text
from dabo_dist.formats.loading import load
from dabo_dist.formats.reading import ReadOptions
from dabo_dist.formats.selection import Selection, select_instances

__all__ = ["ReadOptions", "Selection", "load", "read_text", "select_instances"]
