"""Moved to `engine.child`."""

from dabo_dist.engine.child import import_path, start_child

__all__ = ["import_path", "start_child"]
