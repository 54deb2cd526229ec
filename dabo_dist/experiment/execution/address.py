"""Which Ray a sweep uses: one of its own, or the cluster at an address."""

import os
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from dabo_dist.engine.cores import local_cores
from dabo_dist.errors import InputError
from dabo_dist.experiment.execution.origin import code_digest
from dabo_dist.experiment.execution.task import Target

CLIENT_PORT = 10001
"""Where a head listens for ray:// unless it was told otherwise."""


def choose_target(address: str | None, workers: int | None, timed: bool = True) -> Target:
    """The arguments are the user's. Without an address, RAY_ADDRESS counts, as it does for Ray.

    `timed` says that some run has a time limit. A CPU second is worth less on a shared core, so
    each run then gets a physical one.
    """
    inherited = os.environ.get("RAY_ADDRESS", "")
    # An http address there is meant for `ray job submit`, not for a driver.
    if inherited.startswith(("http:", "https:")):
        inherited = ""
    chosen = address or inherited
    if chosen == "auto" and inherited not in ("", "local"):
        chosen = inherited
    if not chosen or chosen == "local":
        return Target(None, workers or local_cores(physical=timed), code_digest())
    if chosen != "auto":
        endpoint(chosen)
    return Target(chosen, workers, code_digest())


def endpoint(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        if parts.scheme in ("", "ray") and parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError(
        f"bad Ray address {address!r}: give local, auto, the head's HOST:PORT (usually 6379) on a "
        f"node of the cluster, or ray://HOST:{CLIENT_PORT} on any other machine. "
        "The dashboard's http address is for `ray job submit`."
    )


def check_reachable(address: str | None) -> None:
    """Ray itself would go on trying for many minutes."""
    if address is None or address == "auto":
        return
    try:
        socket.create_connection(endpoint(address), timeout=5).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot join the Ray cluster at {address}: {cause}") from None
