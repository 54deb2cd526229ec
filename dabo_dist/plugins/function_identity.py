"""A hash of a function's code and of everything that it uses.

A pickle will not do as an identity: its bytes change with line numbers, a notebook's cell names
and the order of sets. The user's own functions, classes and modules are hashed by their content,
and installed ones by their names.
"""

import copyreg
import dis
import functools
import hashlib
import random
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from enum import Enum
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from dabo_dist.plugins.helper_modules import find_helpers

CACHED: Any = type(functools.cache(len))

_SCRIPTS = ("__main__", "__mp_main__")
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")
# What Python and the standard library note in a class or module, and which no behaviour rests on.
_BOOKKEEPING = re.compile(
    r"__(annotat\w+|builtins|cached|classdictcell|dataclass_params|dict|doc|file|firstlineno"
    r"|loader|module|package|path|slotnames|spec|warningregistry|weakref)__|_abc_impl"
)


@functools.cache
def _is_own_file(file: str) -> bool:
    """Whether it is Python source of the user's, as opposed to an installed library's."""
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    path = Path(file).resolve()
    return (
        path.suffix == ".py"
        and not {"site-packages", "dist-packages"} & set(path.parts)
        and not any(
            path.is_relative_to(Path(str(folder)).resolve())
            for folder in [*libraries, Path(__file__).parents[1]]
        )
    )


def _own_source(spec: ModuleSpec | None) -> Path | None:
    """For a folder of modules without an `__init__.py`, where that file would be."""
    folders = spec.submodule_search_locations or () if spec else ()
    file = (spec and spec.origin) or next((f"{folder}/__init__.py" for folder in folders), None)
    return Path(file) if file and _is_own_file(file) else None


def global_random_name(value: object) -> str | None:
    """`shuffle` and its like are methods of a hidden generator, which a run seeds for itself."""
    if isinstance(getattr(value, "__self__", None), random.Random | np.random.RandomState):
        for module in random, np.random:
            if getattr(module, name := getattr(value, "__name__", ""), None) is value:
                return f"{module.__name__}:{name}"
    return None


def forward_name(value: Any) -> str | None:
    """The text of an annotation that Python 3.14 could not yet evaluate. It holds all its scope."""
    is_lazy = type(value).__module__ == "annotationlib"
    return getattr(value, "__forward_arg__", None) if is_lazy else None


def _code_parts(code: CodeType) -> list[Any]:
    if "__firstlineno__" in code.co_names:  # From Python 3.13 on, a class's body stores its line.
        steps = pairwise(dis.get_instructions(code))
        return [(a.opname, a.argval) for a, b in steps if b.argval != "__firstlineno__"]
    shape = code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_names
    return [code.co_code, code.co_consts, code.co_exceptiontable, shape]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _members(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: namespace[name] for name in sorted(namespace) if not _BOOKKEEPING.fullmatch(name)}


class Identity:
    def __init__(self, function: object) -> None:
        self.modules: set[ModuleType | None] = set()  # the user's own, as far as they are used
        self.helpers: dict[str, str] = {}  # the texts of those that are imported during a run
        # The value is kept beside its hash, so that no other takes its id.
        self._hashes: dict[int, tuple[str, object]] = {}
        self.digest = self._hash((function, self.helpers))

    def _hash(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return hashlib.sha256(value).hexdigest() if type(value) is bytes else ascii(value)
        if id(value) not in self._hashes:
            # A value that refers back to itself meets this stand-in.
            name = getattr(value, "__qualname__", "") if callable(value) else ""
            self._hashes[id(value)] = f"again {name}", value
            parts = " ".join(map(self._hash, self._parts(value)))
            self._hashes[id(value)] = hashlib.sha256(parts.encode()).hexdigest(), value
        return self._hashes[id(value)][0]

    def _is_own(self, module_name: str | None) -> bool:
        module = sys.modules.get(module_name or "")
        spec = getattr(module, "__spec__", None)
        own = module is None or module_name in _SCRIPTS or _own_source(spec) is not None
        if own:
            self.modules.add(module)
        return own

    def _is_installed(self, value: Any) -> bool:
        """Whether a function or class can be imported by its name from a library."""
        if self._is_own(value.__module__):
            return False
        found: Any = sys.modules[value.__module__]
        for part in getattr(value, "__qualname__", "").split("."):
            found = getattr(found, part, None)
        return found is value or (isinstance(value, type) and "<locals>" not in value.__qualname__)

    def _parts(self, value: Any) -> list[Any]:
        """What decides how the value behaves."""
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (dict, MappingProxyType):
            return ["dict", *value.items()]
        if isinstance(value, set | frozenset):
            return [kind, *sorted(map(self._hash, value))]
        if isinstance(value, ModuleType):
            return [value.__name__, _members(vars(value)) if self._is_own(value.__name__) else None]
        if isinstance(value, CodeType):
            return _code_parts(value)
        if isinstance(value, type | FunctionType | CACHED) and self._is_installed(value):
            return [value.__module__, value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            return [value.__name__, value.__bases__, _members(vars(value))]
        return self._object_parts(value)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        used, taken = {}, ()
        for step in _instructions(function.__code__):
            if step.opname in _READS_A_GLOBAL and step.argval in function.__globals__:
                used[step.argval] = function.__globals__[step.argval]
            elif step.opname == "IMPORT_NAME" and step.argval:
                self._note_import(step.argval, taken if isinstance(taken, tuple) else ())
            taken = step.argval  # The step before an import loads the names that it takes.
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, cells, _members(used), vars(function)]

    def _note_import(self, module: str, taken: tuple[str, ...]) -> None:
        root = module.partition(".")[0]
        if root != "__main__" and (source := _own_source(find_spec(root))):
            folder = source.parents[1 if source.name == "__init__.py" else 0]
            self.helpers |= find_helpers([module, *(f"{module}.{name}" for name in taken)], folder)

    def _object_parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if name := global_random_name(value) or forward_name(value):
            return [name]
        if isinstance(value, CACHED | staticmethod | classmethod):
            return [kind, value.__wrapped__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, Enum):
            return [kind, value.name, value.value]
        if kind.__module__.startswith("numba.") and (source := _compiled_from(value)):
            return [source, sorted(map(repr, getattr(value, "targetoptions", {}).items()))]
        if kind.__module__ == "builtins" and hasattr(value, "__objclass__"):
            return [value.__name__]  # A slot, or a method of a built-in type.
        reduce = copyreg.dispatch_table.get(kind)
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [kind, reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _compiled_from(value: Any) -> Any:
    """The Python function behind one of Numba's, which also holds a random id and its code."""
    return getattr(getattr(value, "_dispatcher", value), "py_func", None)
