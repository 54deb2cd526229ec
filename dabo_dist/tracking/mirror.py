"""The driver's side of logging: it hands rows to another process and never waits for it."""

import os
import pickle
import shlex
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from dabo_dist.results import Record
from dabo_dist.results.layout import Folder
from dabo_dist.tracking.destination import Destination

# Rows beyond this are dropped here and logged from disk when the sweep ends.
_MOST_WAITING = 5000
_BATCH_PAUSE_S = 1.0


class Mirror:
    """A context manager. Leaving it without `finish` stops the logging at once."""

    def __init__(self, folder: Folder, tracking_uri: str | None) -> None:
        self._folder = Path(folder)
        self._destination = Destination.of(folder, tracking_uri)
        self._waiting: deque[Record] = deque(maxlen=_MOST_WAITING)
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        self._destination.remember()
        arguments = [str(self._destination.folder), self._destination.uri or ""]
        self._writer = subprocess.Popen(
            [sys.executable, "-P", "-m", "dabo_dist.tracking.writer", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is the driver's to handle.
        )
        self._feeder = threading.Thread(target=self._feed, args=[self._writer.stdin], daemon=True)
        self._feeder.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.abort()

    def add(self, record: Record) -> None:
        self._waiting.append(record)

    def finish(self) -> str | None:
        """Logs what is left and the summaries. Returns a warning if MLflow is incomplete."""
        self._ended.set()
        assert self._writer.stdout
        # Only the last line is ours for certain: libraries may have printed before it.
        said = self._writer.stdout.read().decode(errors="replace").splitlines() or [""]
        if self._writer.wait() == 0:
            return said[-1] or None
        cause = said[-1] or "the logging process was stopped"
        return (
            f"MLflow at {self._destination} is incomplete: {cause}. No result is lost; "
            f"fill it in later with: dabo sync {shlex.quote(str(self._folder))}"
        )

    def abort(self) -> None:
        self._writer.kill()
        self._ended.set()
        self._writer.wait()
        self._feeder.join()
        assert self._writer.stdout
        self._writer.stdout.close()

    def _feed(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while not self._ended.wait(_BATCH_PAUSE_S):
                if batch := [self._waiting.popleft() for _ in range(len(self._waiting))]:
                    pickle.dump(batch, pipe)
                    pipe.flush()
            pickle.dump(None, pipe)
