"""In the dispatcher's process: starts an embedded Ray, or joins a cluster."""

import socket
from contextlib import suppress
from importlib import import_module

import ray

from dabo_dist.errors import InputError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.address import CLIENT_PORT, endpoint
from dabo_dist.experiment.execution.embedded import allow_slow_agents, start_embedded
from dabo_dist.experiment.execution.task import Target


def connect(target: Target, scratch: str) -> None:
    if target.address is None:
        if target.slow_machine:
            allow_slow_agents()
        start_embedded(target.workers, scratch)
        return
    try:
        if target.address != "auto" and not target.address.startswith("ray://"):
            _check_on_a_node(target.address)
        ray.init(target.address, log_to_driver=False)
    except Exception as error:
        cause = " ".join(str(error).split())
        # A head starts a server for each ray:// client. If that fails, it is tried again.
        kind = SweepError if "Initialization failure from server" in cause else InputError
        cause = cause.rpartition("RuntimeError: ")[2][:600]
        raise kind(f"cannot join the Ray cluster at {target.address}: {cause}") from None


def _check_on_a_node(address: str) -> None:
    """HOST:PORT needs a node on this machine. Ray would look for one for a minute, in silence."""
    try:
        nodes = (
            import_module("ray._raylet")
            .GcsClient(address=address)
            .get_all_node_info(timeout=30)
            .values()
        )
        hosts = {node.node_manager_address for node in nodes if node.state == node.ALIVE}
    except (ImportError, AttributeError, TypeError):
        return  # This is no public part of Ray. Without it the error only comes later.
    if hosts and not any(map(_is_this_machine, hosts)):
        host = endpoint(address)[0]
        host = f"[{host}]" if ":" in host else host
        raise InputError(
            "this machine is not one of its nodes. From outside the cluster, "
            f"use --address ray://{host}:{CLIENT_PORT}"
        )


def _is_this_machine(host: str) -> bool:
    with suppress(OSError), socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as s:
        s.bind((host, 0))
        return True
    return False
