"""The ways in which a run fails, wherever that is noticed."""

from enum import Enum, auto


class Fault(Enum):
    SOLVER = auto()
    """It raised, crashed its process, or gave an invalid answer."""
    HANG = auto()
    OVER_BUDGET = auto()
    """It had no result within its time limit and the grace, or ignored the signal to stop."""
    WORKER = auto()
    """The worker's own code raised, as when its node has no room for another process."""
    LOST = auto()
    """The worker or its node went away, or stopped answering."""
