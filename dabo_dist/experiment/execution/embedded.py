"""Starts the Ray that a sweep without an address runs in.

Two functions here reach into Ray's private modules, for settings that `ray.init` does not offer.
With a Ray in which those have moved they do nothing, and Ray starts as it does by default.
"""

import random
import socket
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from inspect import signature
from typing import Any

import ray

# Ray's default is a third of the machine's memory. What does not fit goes to the scratch folder.
_OBJECT_STORE_BYTES = 256 * 2**20
# Above the ports of Ray's workers, and below those that the system hands to any program that asks.
_PORTS = range(20000, 32768)


def start_embedded(cores: int | None, scratch: str) -> None:
    # Nobody would read what the two monitors gather, and they run on the solvers' cores.
    _set_node_options(include_log_monitor=False, no_monitor=True)
    ray.init(
        "local",
        num_cpus=cores,
        num_gpus=0,
        include_dashboard=False,
        log_to_driver=False,
        object_store_memory=_OBJECT_STORE_BYTES,
        _temp_dir=scratch,
    )


def allow_slow_agents() -> None:
    """Lifts a time limit from the next Ray node that this process starts.

    A raylet gives its Python agents 15 s to say which ports they took, and then aborts. A crowded
    machine needs longer. A raylet that is told the ports does not wait for its agents at all.
    """
    ports = free_ports()
    _set_node_options(
        metrics_agent_port=next(ports),
        metrics_export_port=next(ports),
        runtime_env_agent_port=next(ports),
        dashboard_agent_listen_port=(listen_port := next(ports)),
    )
    # Ray tells this last port to the agent alone.
    with suppress(ImportError, AttributeError):
        services: Any = import_module("ray._private.services")
        start = services.start_ray_process

        def start_with_port(command: list[str], kind: str, *args: Any, **options: Any) -> Any:
            flags = [f"--dashboard_agent_listen_port={listen_port}"] if kind == "raylet" else []
            return start([*command, *flags], kind, *args, **options)

        services.start_ray_process = start_with_port


def _set_node_options(**options: object) -> None:
    with suppress(ImportError, AttributeError):
        parameters: Any = import_module("ray._private.parameter")
        make = parameters.RayParams
        known = {name: options[name] for name in options.keys() & signature(make).parameters}

        def make_with_options(**given: object) -> Any:
            return make(**given | known)

        make_with_options.__signature__ = signature(make)  # type: ignore[attr-defined]
        parameters.RayParams = make_with_options


def free_ports() -> Iterator[int]:
    for port in random.SystemRandom().sample(_PORTS, len(_PORTS)):
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        yield port
