"""The cluster of chaos.py: a head here, and four one-core nodes in network namespaces."""

import json
import os
import secrets
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

HEAD_IP = "198.18.0.1"
ADDRESS = f"{HEAD_IP}:6379"
RAY_START = [sys.executable, "-u", "-m", "dabo_dist.experiment.execution.ray_start", "--block"]
OWN_PROCESS_TABLE = ["unshare", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child"]
SOLVER = "dabo_dist.runner.solver_process"
# As the sick node's sitecustomize.py, this ends each solver as it starts.
SICKNESS = f"import os, sys\nif {SOLVER!r} in str(sys.orig_argv): os._exit(1)\n"


def ip(words: str) -> str:
    return subprocess.check_output(["ip", *words.split()], text=True)


def _plug(link: str, connected: bool) -> None:
    """Unplugged, a machine's packets vanish, and neither side is told."""
    ip(f"link set {link} {'master br0' if connected else 'nomaster'}")


def family(process: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [process, *process.children(recursive=True)]
    return []


def signal_all(processes: Iterable[psutil.Process], name: str) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(signal.Signals[f"SIG{name}"])


class Node:
    def __init__(self, number: int, logs: Path, scratch: str, sick: bool) -> None:
        self.name = "sick" if sick else f"node{number}"
        self.disturbed = False
        self.log = logs / f"{self.name}.log"
        self._link, address = f"v{number}", f"198.18.0.{number + 1}"
        self._options = [f"--address={ADDRESS}", f"--node-ip-address={address}", "--num-cpus=1"]
        self._options += [f"--temp-dir={scratch}/{number}", f"--object-store-memory={2**27}"]
        self._environment = dict(os.environ)
        if sick:
            (logs / "sitecustomize.py").write_text(SICKNESS)
            self._environment["PYTHONPATH"] = f"{logs}:{os.getenv('PYTHONPATH', logs)}"
        ip(f"netns add {self.name}")
        ip(f"link add {self._link} up type veth peer name eth0 netns {self.name}")
        for setting in (f"addr add {address}/24 dev eth0", "link set eth0 up", "link set lo up"):
            ip(f"-n {self.name} {setting}")
        self.plug(True)
        self.start()

    def start(self) -> None:
        named = ["sh", "-c", f'hostname {self.name} && "$@"', "-"]
        command = ["ip", "netns", "exec", self.name, *OWN_PROCESS_TABLE, *named]
        with self.log.open("a") as log:
            self.process = psutil.Popen(
                [*command, *RAY_START, *self._options],
                stdout=log,
                stderr=log,
                env=self._environment,
            )

    def plug(self, connected: bool) -> None:
        _plug(self._link, connected)

    def solver_and_worker(self) -> tuple[psutil.Process, psutil.Process] | None:
        """None while it has no solver, or either is frozen."""
        for process in family(self.process):
            with suppress(psutil.Error):
                if SOLVER in str(process.cmdline()):
                    worker = psutil.Process(process.ppid())
                    if psutil.STATUS_STOPPED not in (process.status(), worker.status()):
                        return process, worker
        return None


class Cluster:
    def __init__(self, logs: Path, sick: bool) -> None:
        if [link["ifname"] for link in json.loads(ip("-json link show up")) if link] != ["lo"]:
            sys.exit("This makes and cuts network links: run it under tests/isolated.")
        self._logs, self._sick = logs, sick
        self._pending: list[tuple[float, Callable[[], None]]] = []

    def __enter__(self) -> Self:
        self._logs.mkdir(parents=True, exist_ok=True)
        # Ray's sockets need a short path.
        self._scratch = tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True)
        scratch = self._scratch.name
        os.environ.update(RAY_AUTH_TOKEN=secrets.token_hex(16), RAY_TMPDIR=scratch)
        # All share this machine's cores, so the workers must not give way to the rest.
        os.environ["RAY_worker_niceness"] = "0"  # noqa: SIM112
        subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)
        # Else the bridge would answer for the head's address, which lives in the same namespace.
        ip("link add br0 up arp off type bridge")
        ip("link add head up type veth peer name v0")
        ip("link set v0 up master br0")
        ip(f"addr add {HEAD_IP}/24 dev head")
        options = ["--head", f"--node-ip-address={HEAD_IP}", "--num-cpus=0"]
        with (self._logs / "head.log").open("w") as log:
            command = [*RAY_START, *options, "--include-dashboard=false"]
            self._head = psutil.Popen(command, stdout=log, stderr=log)
        _until_started(self._logs / "head.log")
        self.nodes = [Node(n, self._logs, scratch, self._sick and n == 4) for n in (1, 2, 3, 4)]
        for node in self.nodes:
            _until_started(node.log)
        return self

    def __exit__(self, *_: object) -> None:
        for process in [self._head, *(node.process for node in self.nodes)]:
            signal_all(family(process), "KILL")
            process.wait()
        for number, node in enumerate(self.nodes, 1):
            ip(f"link delete v{number}")
            ip(f"netns delete {node.name}")
        ip("link delete head")
        ip("link delete br0")
        self._scratch.cleanup()

    def plug(self, connected: bool) -> None:
        _plug("v0", connected)

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        self._pending.append((time.monotonic() + seconds, action))

    def tend(self) -> None:
        """Ends the outages that are over. Restarts nodes that have died, as an autoscaler would."""
        for due, action in list(self._pending):
            if time.monotonic() >= due:
                self._pending.remove((due, action))
                action()
        for node in self.nodes:
            if not node.disturbed and node.process.poll() is not None:
                node.start()


def _until_started(log: Path) -> None:
    deadline = time.monotonic() + 300
    while "Ray runtime started" not in log.read_text():
        if time.monotonic() > deadline:
            sys.exit(f"Ray did not start:\n{log.read_text()[-3000:]}")
        time.sleep(0.25)
