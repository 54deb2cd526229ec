"""Times and ends all the processes below this one, and tells sleeping from waiting for a core."""

import ctypes
import os
import resource
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")
_SAMPLE_S = 0.25
_IDLE_SHARE = 0.02


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def end_with_parent(wanted: bool = True) -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL if wanted else 0)


def adopt_orphans() -> None:
    """On Linux, a process whose parent ends then stays below this one, to be timed and ended."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def descendants() -> list[psutil.Process]:
    """Each comes after its parent."""
    found = [psutil.Process()]
    if not _LISTS_CHILDREN:
        return list(found[0].children(recursive=True))  # This reads every process of the machine.
    for parent in found:
        with suppress(OSError):
            for thread in os.listdir(f"/proc/{parent.pid}/task"):
                with suppress(OSError):
                    listed = Path(f"/proc/{parent.pid}/task/{thread}/children").read_text()
                    for pid in listed.split():
                        with suppress(psutil.Error):
                            found.append(psutil.Process(int(pid)))
    return list(dict.fromkeys(found[1:]))


def cpu_s_of(processes: Iterable[psutil.Process]) -> float:
    """With the children that each has waited for. Parents go first, so none is counted twice."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            times = process.cpu_times()
            own = times.user + times.system
            if sys.platform == "linux":
                # The process's own clock is exact, where the times above move in steps of 10 ms.
                with suppress(OSError):
                    own = time.clock_gettime(~process.pid << 3 | 2)
            total += own + times.children_user + times.children_system
    return total


def _ended_children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def descendants_cpu_s() -> float:
    """Of all that were ever started below this process, living or not."""
    return _ended_children_cpu_s() + cpu_s_of(descendants())


def _may_have_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    except AttributeError:  # macOS has no waitid before Python 3.13.
        pass
    return True


class FamilyTime:
    """The CPU seconds of this process's threads and descendants, cheap enough to read often."""

    def __init__(self) -> None:
        self._descendants_s = self._next_look = 0.0

    def __call__(self) -> float:
        if not _may_have_children():
            self._descendants_s = max(self._descendants_s, _ended_children_cpu_s())
        elif time.monotonic() >= self._next_look:
            began = time.thread_time()
            self._descendants_s = max(self._descendants_s, descendants_cpu_s())
            # Looking is on the clock too, so it gets a twentieth of the time at most.
            self._next_look = time.monotonic() + 20 * (time.thread_time() - began)
        return time.process_time() + self._descendants_s


def send_signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(number)


def kill_group(leader: int) -> None:
    """Reaches processes whose parents have gone, and which nobody has adopted."""
    with suppress(OSError):
        os.killpg(leader, signal.SIGKILL)


def all_have_ended() -> bool:
    """Collects the exit codes of this process's children, and says whether none is left."""
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return True
    return False


def kill_descendants() -> None:
    while not all_have_ended():
        send_signal(descendants(), signal.SIGKILL)
        time.sleep(0.001)


def how_it_ended(code: int) -> str:
    if code >= 0:
        return f"exited with code {code}"
    if code == -signal.SIGKILL:
        return "was killed (SIGKILL), perhaps for lack of memory"
    return f"died of signal {-code} ({signal.strsignal(-code)})"


def _wants_a_core(process: psutil.Process) -> bool:
    """Only Linux says so: on macOS psutil calls every process running, a sleeping one too."""
    with suppress(psutil.Error):
        return sys.platform == "linux" and bool(process.status() == psutil.STATUS_RUNNING)
    return False


class Stopwatch:
    """Counts the time that processes compute or sleep, but not the time they wait for a core."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._sample: tuple[float, float] | None = None

    def resume(self) -> None:
        """The time since the last tick is not counted."""
        self._sample = None

    def tick(self, processes: Iterable[psutil.Process], cpu_s: float) -> None:
        now = time.monotonic()
        if self._sample:
            passed, used = now - self._sample[0], cpu_s - self._sample[1]
            if passed < _SAMPLE_S:
                return
            asleep = used < _IDLE_SHARE * passed and not any(map(_wants_a_core, processes))
            # After a longer gap it was this process that stood still, or the whole machine.
            self.seconds += min(passed, 2 * _SAMPLE_S) if asleep else used
        self._sample = now, cpu_s
