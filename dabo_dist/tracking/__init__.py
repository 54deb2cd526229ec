"""A sweep's folder mirrored into MLflow. Importing this package does not import MLflow."""

from dabo_dist.tracking.catch_up import sync
from dabo_dist.tracking.destination import TrackingError, check_tracking_uri, needs_sync
from dabo_dist.tracking.mirror import Mirror

__all__ = ["Mirror", "TrackingError", "check_tracking_uri", "needs_sync", "sync"]
