"""Builds an instance anew, with setups or in a smaller unit."""

from decimal import Decimal
from typing import Any

import numpy as np

from dabo_dist.problem import NO_DUE_DATE, Instance
from dabo_dist.problem.ticks import Time


def rebuilt(instance: Instance, factor: int = 1, **changes: Any) -> Instance:
    """With times that are `factor` times as large, and other arguments of `Instance`."""
    # A third of an hour was rounded when it was read, and is to be 20 minutes again.
    grain = 10 ** len(str(factor)) if instance.rounded and factor > 1 else 1

    def multiplied(ticks: Any) -> Any:
        return (ticks * factor + grain // 2) // grain * grain

    def plain(ticks: Any) -> Any:
        """In the user's units, however the ticks are nested."""
        if isinstance(ticks, np.ndarray | list | tuple):
            return list(map(plain, ticks))
        is_absent = ticks is None or ticks == NO_DUE_DATE
        return None if is_absent else _exact(multiplied(int(ticks)), instance.scale)

    kept = ("name", "job_names", "machine_names", "clock", "flow", "parallel", "lines")
    arguments = {key: getattr(instance, key) for key in kept}
    arguments |= {key: plain(getattr(instance, key)) for key in ("release", "due", "closed")}
    if instance.weights is not None:
        arguments["weights"] = [_exact(w, instance.weight_scale) for w in instance.weights.tolist()]
    if instance.setups is not None:  # There may be millions, and floats hold short decimals.
        arguments["setups"] = multiplied(instance.setups.astype(float)) / instance.scale
    twin = Instance(plain(instance.rows()), **arguments | changes).changed(first=instance.first)
    twin.rounded |= instance.rounded and factor == 1
    twin.hours = instance.hours
    return twin


def _exact(ticks: int, scale: int) -> Time:
    return ticks if scale == 1 else Decimal(f"{ticks}e-{len(str(scale)) - 1}")
