"""The errors that this package raises on purpose."""


class InputError(ValueError):
    """A name, file, option or config is wrong. The message names the cause."""


class SolverError(RuntimeError):
    """An algorithm gave no sequence, an invalid one, or a value that its sequence does not have."""
