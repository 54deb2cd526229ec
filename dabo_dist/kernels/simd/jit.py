"""The decorators that compile kernels. `machine_code` keeps what they compile."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import types
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from dabo_dist.kernels.simd.machine_code import CachedFunction

Function = TypeVar("Function", bound=Callable[..., Any])

# DABO_LANES=1 builds the same kernels one value at a time, for benchmarks to compare with.
WIDTH = 1 if os.environ.get("DABO_LANES") == "1" else 16

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


@cache
def _sources_digest(own_file: str) -> str:
    """Covers all that a kernel may call: the `kernels` package and the kernel's own file."""
    digest = hashlib.sha256(str(WIDTH).encode())
    package = sorted(Path(__file__).parents[1].rglob("*.py"))
    for path in dict.fromkeys([*package, Path(own_file)]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _cached(function: Function, **options: bool) -> Function:
    compiled = CachedFunction(function, targetoptions=_OPTIONS | options)
    compiled.keep_code(_sources_digest(function.__code__.co_filename))
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compiled, and callable from Python, where it releases the GIL."""
    return _cached(function, nogil=True)


def inner(function: Function) -> Function:
    """Compiled for other kernels alone, which saves building a wrapper. Python must not call it."""
    return _cached(function, no_cpython_wrapper=True)


class _Inlined(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, keywords: Any) -> Any:
        """Numba would compile it again for each constant argument, which inlining folds anyway."""
        return super().get_call_template(tuple(map(types.unliteral, args)), keywords)


def inline(function: Function) -> Function:
    """Like `inner`, and always inlined, so that constant arguments fold away."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, _Inlined(function, targetoptions=options))


def primitive(function: Callable[..., Any]) -> Callable[..., Any]:
    """Emits LLVM instructions. Kernels call it without its first argument, the typing context."""
    return cast(Callable[..., Any], intrinsic(function))
