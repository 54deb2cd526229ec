"""The clock of a user's algorithm: it leaves out compilation, wherever that happens."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class Clock(event.Listener):  # type: ignore[misc]
    """The CPU seconds that `read` gives, less those that any thread has spent in a pause.

    `on_change` hears when a pause begins (None) and ends (all the seconds left out so far).
    """

    def __init__(
        self, read: Callable[[], float], on_change: Callable[[float | None], None] | None = None
    ) -> None:
        self._read, self._on_change = read, on_change
        self._left_out = self._latest = self._paused_at = 0.0
        self.paused_wall_s = 0.0
        self._pauses: dict[int, list[float]] = {}  # for each thread, when its nested pauses began
        self._lock = threading.RLock()

    def __call__(self) -> float:
        with self._lock:
            # It stands still during a pause, and then catches up with the other threads' time.
            if not self._pauses:
                self._latest = max(self._latest, self._read() - self._left_out)
            return self._latest

    @contextmanager
    def running(self) -> Iterator[None]:
        """Starts from 0. Numba holds its compiler's lock to compile, and to load cached code."""
        self._leave_out(self._read())
        with event.install_listener("numba:compiler_lock", self):
            yield

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.on_start()
        try:
            yield
        finally:
            self.on_end()

    def on_start(self, _: Any = None) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
                if self._on_change:
                    self._on_change(None)
            self._pauses.setdefault(threading.get_ident(), []).append(time.thread_time())

    def on_end(self, _: Any = None) -> None:
        with self._lock:
            began = self._pauses.get(threading.get_ident(), [])
            if len(began) == 1:
                del self._pauses[threading.get_ident()]
                self._leave_out(time.thread_time() - began[0])
                if not self._pauses:
                    self.paused_wall_s += time.perf_counter() - self._paused_at
            del began[-1:]

    def _leave_out(self, seconds: float) -> None:
        self._left_out += seconds
        if not self._pauses and self._on_change:
            self._on_change(self._left_out)
