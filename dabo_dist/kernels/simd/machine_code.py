"""Keeps compiled kernels on disk, in a folder that many processes and machines may share.

Numba's own cache lists a function's signatures in an index, which writers overwrite for each
other and which a power cut can leave empty. Here each signature has a file of its own, with a
checksum. A file that is missing, half written or damaged is compiled again, and one that cannot
be written is done without. Reading takes no lock. A lock only saves processes from compiling the
same thing at once, so they also work where it cannot be had.
"""

import hashlib
import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

from dabo_dist.cache import versioned_folder

_LONGEST_WAIT_S = 60.0
_POLL_S = 0.2
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Numba's settings that change the code. One run with NUMBA_OPT=0 must not slow all later ones.
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")

_waiting_for_a_compile: list[Callable[[], None]] = []


@contextmanager
def on_first_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Within the block, calls back once if some kernel turns out not to be in the cache."""
    _waiting_for_a_compile.append(callback)
    try:
        yield
    finally:
        with suppress(ValueError):
            _waiting_for_a_compile.remove(callback)


class CachedFunction(CPUDispatcher):  # type: ignore[misc]
    """A Numba function whose machine code is kept."""

    def keep_code(self, sources: str) -> None:
        """`sources` is a digest of all that the function is compiled from."""
        self._cache = _Files(self.py_func, sources)

    def compile(self, signature: Any) -> Any:
        # Numba's lock comes first, or two threads could each hold what the other waits for.
        with global_compiler_lock, getattr(self._cache, "locks", ExitStack()):
            return super().compile(signature)


class _Files(NullCache):  # type: ignore[misc]
    """One function's files. Numba calls `load_overload`, and on a miss compiles and saves."""

    # After one wait in vain, the process that holds the locks is taken to be frozen.
    worth_waiting = True

    def __init__(self, function: Any, sources: str) -> None:
        self._function = function
        self._sources = sources
        self.locks = ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        content = _read(path) or self._wait_or_lock(path)
        # Unpickling can raise anything, and compiling again mends it all.
        with suppress(Exception):
            if content:
                saved_signature, parts = pickle.loads(content)
                if saved_signature == signature:
                    return CompileResult._rebuild(context, *parts)
        while _waiting_for_a_compile:
            _waiting_for_a_compile.pop()()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            name = self._function.__qualname__
            warnings.warn(f"{name} holds an address, so its code cannot be kept", stacklevel=1)
            return
        path = self._path(signature, result.codegen)
        # The annotation is a listing of the source with its types: long, and never read.
        content = dumps((signature, result._replace(type_annotation=None)._reduce()))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(hashlib.sha256(content).digest() + content)
        except OSError as error:
            _warn_once(path.parents[1], error.strerror)
            with suppress(OSError):
                path.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        key = hashlib.sha256(f"{place} {signature}".encode() + dumps(captured)).hexdigest()
        return _folder(self._sources, codegen.magic_tuple()) / f"{function.__name__}-{key[:20]}"

    def _wait_or_lock(self, path: Path) -> bytes | None:
        """What another process is compiling now, or None when it falls to this one to compile."""
        from filelock import FileLock, Timeout

        lock = FileLock(f"{path}.lock")
        deadline = time.monotonic() + _LONGEST_WAIT_S
        while _Files.worth_waiting:
            try:
                with warnings.catch_warnings(action="ignore"):  # of a file system without flock
                    self.locks.enter_context(lock.acquire(timeout=0))
                break
            except Timeout:
                time.sleep(_POLL_S)
            except OSError:
                break
            if content := _read(path):
                return content
            _Files.worth_waiting = time.monotonic() < deadline
        return _read(path)


@cache
def _folder(sources: str, cpu: tuple[str, ...]) -> Path:
    compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    settings = [getattr(numba.config, name) for name in _SETTINGS]
    return versioned_folder("kernels", (sources, cpu, compiler, settings))


def _read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


@cache
def _warn_once(folder: Path, cause: str | None) -> None:
    logging.getLogger(__name__).warning(
        f"dabo: cannot keep compiled code in {folder} ({cause}), so the next start will compile "
        "it again. DABO_CACHE chooses another folder."
    )
