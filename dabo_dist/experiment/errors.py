class SweepError(RuntimeError):
    """A sweep could not go on: its disk filled, or Ray was lost. What had finished is kept."""
