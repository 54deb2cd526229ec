"""What a lower package needs of a higher one. `dabo_dist/__init__.py` fills it in."""

from collections.abc import Callable
from typing import Any

split_frame: Callable[[Any, bool], tuple[Any, Any, Any]]
"""From a data frame, and whether all its numbers are times: its rows, jobs and machines."""
