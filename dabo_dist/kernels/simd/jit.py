"""How kernels are compiled, and where the machine code is kept."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import intrinsic

from dabo_dist.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# DABO_LANES=1 builds the same kernels one value at a time, for benchmarks to compare with.
WIDTH = 1 if os.environ.get("DABO_LANES") == "1" else 16


@cache
def _machine_code_folder(source: str) -> Path | None:
    """Numba watches only a function's own file, so the name covers all that it may call."""
    digest = hashlib.sha256(f"{numba.__version__} {WIDTH}".encode())
    for path in [*sorted(Path(__file__).parents[1].rglob("*.py")), Path(source)]:
        digest.update(path.read_bytes())
    folder = cache_folder() / "kernels" / digest.hexdigest()[:16]
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Files code by its package and not by its full path, so that checkouts share their cache."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name


def _compile(function: Function, *, keep: bool, **options: bool) -> Function:
    folder = _machine_code_folder(function.__code__.co_filename) if keep else None
    config: Any = numba.config
    users = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder or ""), f"{__name__}.Locator"
    try:
        decorate = numba.jit(
            cache=folder is not None,
            error_model="numpy",
            no_cfunc_wrapper=True,
            _nrt=False,
            **options,
        )
        return cast(Function, decorate(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users


def kernel(function: Function) -> Function:
    """Compiled, and callable from Python, where it releases the GIL."""
    return _compile(function, keep=True, nogil=True)


def inner(function: Function) -> Function:
    """Compiled for other kernels alone, which saves building a wrapper. Python must not call it."""
    return _compile(function, keep=True, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Like `inner`, and always inlined, so that constant arguments fold away."""
    return _compile(function, keep=False, no_cpython_wrapper=True, forceinline=True)


def primitive(function: Callable[..., Any]) -> Callable[..., Any]:
    """Emits LLVM instructions. Kernels call it without its first argument, the typing context."""
    return cast(Callable[..., Any], intrinsic(function))


@contextlib.contextmanager
def compilation_lock() -> Iterator[None]:
    """Lets one process of a machine compile while the others wait for its result."""
    folder = _machine_code_folder(__file__)
    with FileLock(folder / "lock") if folder else contextlib.nullcontext():
        yield
