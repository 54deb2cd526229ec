"""From a config to a design, through Ray, into the store.

Four kinds of process take part. The *driver* (`driver.py`) plans, and alone writes the folder.
Its child, the *dispatcher*, talks to Ray. A Ray *worker* hands each task to its own child, the
*solver*, and watches it. Each of them imports this package, so it must load nothing heavy.
"""

from dabo_dist.experiment.api import sweep
from dabo_dist.experiment.summary import SweepResult

__all__ = ["SweepResult", "sweep"]
