"""The driver's side of Ray: starts the dispatcher's process, talks to it, and ends it."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil

from dabo_dist.engine.child import start_child
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution import dispatcher_process
from dabo_dist.experiment.execution.environment import dispatcher_environment
from dabo_dist.experiment.execution.parcels import Packer
from dabo_dist.experiment.execution.task import MORE, Event, Notice, Target, Task, Workload

# Ray puts sockets some 75 bytes below its temporary folder, and a socket's path holds 107.
_LONGEST_SCRATCH_PARENT = 18
_LOG = "dispatcher.log"
_STARTS = 3
_START_LIMIT_S = 300
# The dispatcher speaks every second, unless it waits for a head that has frozen.
_SILENCE_S = 120
_SERVERS = ("raylet", "gcs_server")
# Ray's servers mark a fatal line with C or F, and an error with E.
_GRAVE_LINE = re.compile(r"^\[[^]]* ([CFE]) \d+ \d+\] (?:\(\w+\) )?(?:\S+:\d+: +)?(\w.*)", re.M)
_PREAMBLE = re.compile(r".*Check failed: (\S+has_value\(\) )?")


class _Link:
    """One dispatcher process, with the scratch folder that holds its logs and Ray's."""

    def __init__(self, target: Target) -> None:
        parent = tempfile.gettempdir()
        short = parent if len(os.fsencode(parent)) <= _LONGEST_SCRATCH_PARENT else "/tmp"
        self._scratch = Path(tempfile.mkdtemp(prefix="dabo-", dir=short))
        try:
            with (self._scratch / _LOG).open("wb") as log:
                self._process, self._connection = start_child(
                    dispatcher_process.__name__,
                    env=dispatcher_environment(target.address is None, self._scratch),
                    cwd=self._scratch,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        except BaseException:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise

    def send(self, message: object) -> None:
        # If the dispatcher has gone, the next `receive` says why.
        with suppress(OSError):
            self._connection.send(message)

    def receive(self, patience_s: float) -> Any:
        """Waits in steps of a second, so that a laptop's sleep does not use up the patience."""
        try:
            waited = 0
            while not self._connection.poll(1):
                waited += 1
                if waited > 1 and (server := self._dead_server()):
                    raise SweepError(f"Ray's {server} ended")
                if waited > patience_s:
                    raise SweepError(f"Ray gave no answer for {patience_s:g} s")
            message = self._connection.recv()
            if isinstance(message, Exception):
                raise message
            return message
        except (EOFError, OSError):
            said = self._read(self._scratch / _LOG).strip().rpartition("\n")[2][:300]
            cause = self._logged_cause() or self._fatal_signal() or said
            raise SweepError(f"the connection to Ray was lost. {cause}".strip()) from None
        except SweepError as error:
            raise SweepError(f"{str(error).rstrip('.')}. {self._logged_cause()}".strip()) from None

    def _fatal_signal(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            if (status := self._process.wait(timeout=1)) < 0:
                return f"Its process died of signal {-status} ({signal.strsignal(-status)})"
        return ""

    def _dead_server(self) -> str | None:
        """Ray itself takes over a minute to notice that a server of an embedded Ray has died."""
        with suppress(psutil.Error):
            for child in psutil.Process(self._process.pid).children():
                if child.status() == psutil.STATUS_ZOMBIE and child.name() in _SERVERS:
                    return str(child.name())
        return None

    def _logged_cause(self) -> str:
        """The first fatal line, or else error, that Ray's own code has logged here."""
        logs = self._scratch / "session_latest" / "logs"
        paths = [logs / f"{server}.{kind}" for server in _SERVERS for kind in ("err", "out")]
        lines = [
            (
                level == "E",
                f"{path.name if path in paths else 'Ray'} says: {_PREAMBLE.sub('', text)[:400]}",
            )
            for path in [*paths, *logs.glob("python-core-driver-*.log"), self._scratch / _LOG]
            for level, text in _GRAVE_LINE.findall(self._read(path))
        ]
        return min(lines, key=lambda line: line[0])[1] if lines else ""

    @staticmethod
    def _read(path: Path) -> str:
        try:
            return path.read_text(errors="replace")
        except OSError:
            return ""

    def close(self) -> None:
        self._connection.close()
        try:
            self._process.wait(timeout=dispatcher_process.GOODBYE_S + 0.5)
        except subprocess.TimeoutExpired:
            dispatcher_process.kill_descendants(psutil.Process(self._process.pid))
        finally:
            # Also after the dispatcher's own death, which would leave an embedded Ray behind.
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            shutil.rmtree(self._scratch, ignore_errors=True)


class Backend:
    """Carries out one workload after another on the same Ray."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._link: _Link | None = None
        self._packer = Packer()

    def run(self, count: int, tasks: Iterator[Task]) -> Iterator[Event]:
        if self._link is None:
            yield from self._start()
        assert self._link
        # Over ray:// the dispatcher is silent while it uploads, perhaps through a slow line.
        remote = (self._target.address or "").startswith("ray://")
        self._link.send(Workload(count))
        while (message := self._link.receive(_SILENCE_S * (5 if remote else 1))) is not None:
            if message == MORE:
                self._link.send(self._packer.pack(tasks))
            elif message:
                yield message

    def _start(self) -> Iterator[Notice]:
        for start in range(1, _STARTS + 1):
            self._link = _Link(self._target)
            self._link.send(replace(self._target, slow_machine=start > 1))
            try:
                self._link.receive(_START_LIMIT_S)
                return
            except SweepError as error:
                self.close()
                cause = str(error).rstrip(".")
                if start == _STARTS:
                    raise SweepError(f"Ray did not start in {_STARTS} attempts: {cause}") from None
                yield Notice(
                    f"Ray did not start: {cause}. Trying again ({start + 1} of {_STARTS})."
                )

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()
