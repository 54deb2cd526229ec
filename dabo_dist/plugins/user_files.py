"""Loads a user's algorithm from its text, so that a worker needs neither file nor installation."""

import codecs
import hashlib
import inspect
import linecache
import sys
import tokenize
import traceback
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from dabo_dist.errors import InputError

ENTRY_POINT_GROUP = "dabo_dist.algorithms"
MAX_SOURCE_BYTES = 2**20


def installed() -> dict[str, str]:
    """The module of each algorithm that another package registers."""
    from importlib.metadata import entry_points

    return {entry.name: entry.module for entry in entry_points(group=ENTRY_POINT_GROUP)}


def installed_file(name: str) -> Path:
    module = installed()[name]
    try:
        spec = find_spec(module)
    except ImportError:
        spec = None
    if spec is None or not (spec.origin or "").endswith(".py"):
        raise InputError(f"the entry point {name} names {module}, which is not a Python file here")
    return Path(str(spec.origin))


def read_source(path: Path) -> str:
    """Neither the encoding nor the line ends reach the text, so neither changes run ids."""
    try:
        if path.stat().st_size > MAX_SOURCE_BYTES:
            raise InputError(f"{path} is larger than 1 MB, the limit for an algorithm")
        utf16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        with path.open(encoding="utf-16") if utf16 else tokenize.open(path) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"cannot read the algorithm {path}: {error.strerror}") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not UTF-8 text: save it as UTF-8") from None


@cache
def load_search(name: str, source: str) -> Callable[..., Any]:
    module = ModuleType(f"dabo_plugin_{hashlib.sha256(source.encode()).hexdigest()[:16]}")
    filename = f"{name}.py"
    linecache.cache[filename] = len(source), None, source.splitlines(keepends=True), filename
    sys.modules[module.__name__] = module  # Dataclasses look their module up here.
    try:
        exec(compile(source, filename, "exec"), module.__dict__)
    except SyntaxError as error:
        raise InputError(f"{filename}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        where = "".join([f", line {f.lineno}" for f in frames if f.filename == filename][-1:])
        raise InputError(f"{filename}{where}: {type(error).__name__}: {error}") from None
    search = getattr(module, "search", None)
    if not callable(search) or not inspect.signature(search).parameters:
        raise InputError(f"{filename} must define a function search(run)")
    if inspect.isgeneratorfunction(search):
        raise InputError(f"{filename}: search must call run.offer(order) instead of yielding")
    return search  # type: ignore[no-any-return]


def defaults(name: str, source: str) -> dict[str, Any]:
    """The parameters of `search` after the first."""
    _, *parameters = inspect.signature(load_search(name, source)).parameters.values()
    for parameter in parameters:
        if type(parameter.default) not in (bool, int, float, str):
            raise InputError(
                f"{name}.py: the parameter {parameter.name} of search needs a default "
                "that is a number, text, True or False"
            )
    return {parameter.name: parameter.default for parameter in parameters}
