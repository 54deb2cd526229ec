"""Loads a user's algorithm from its text, so that a worker needs neither file nor installation."""

import hashlib
import inspect
import io
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from dabo_dist.cache import versioned_folder
from dabo_dist.errors import InputError
from dabo_dist.plugins.helper_modules import importable, run_text

ENTRY_POINT_GROUP = "dabo_dist.algorithms"

Search = Callable[..., Any]

# From Python 3.14 on, an annotation may name what is imported only for a type checker.
_ANNOTATIONS_UNREAD: dict[str, Any] = {}
if sys.version_info >= (3, 14):
    from annotationlib import Format

    _ANNOTATIONS_UNREAD["annotation_format"] = Format.FORWARDREF

_ADVICE = {
    ImportError: "A module must be installed on every machine, or lie beside the algorithm's file "
    "and be named in a plain `import helper` or `from helper import ...`",
    FileNotFoundError: "Data files do not travel with an algorithm: put the data in a module "
    "beside it, or at a full path that every machine has",
}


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


def advice(error: BaseException) -> str:
    """What to do about an error in a user's code, as a sentence to append, if we can tell."""
    return "".join(f". {text}" for kind, text in _ADVICE.items() if isinstance(error, kind))


def _on_disk(texts: Mapping[str, str]) -> Path:
    """Numba's `cache=True` wants real files. Unlike the user's own, these copies never change."""
    if not any("numba" in text and "cache" in text for text in texts.values()):
        return Path()
    folder = versioned_folder("algorithms", sorted(texts.items()))
    for file, text in texts.items():
        with suppress(OSError):
            (folder / file).parent.mkdir(exist_ok=True, parents=True)
            with open(folder / file, "x", encoding="utf-8") as copy:
                copy.write(text)
    return folder


@contextmanager
def loaded(
    name: str, source: str, helpers: Mapping[str, str], path: str | None
) -> Iterator[Search]:
    """Runs the file's top level afresh, and gives its `search`."""
    module = ModuleType(f"dabo_plugin_{hashlib.sha256(source.encode()).hexdigest()[:16]}")
    module.__file__ = path or os.path.abspath(f"{name}.py")
    sys.modules[module.__name__] = module  # Dataclasses and pickle look their module up here.
    folder = _on_disk({f"{name}.py": source, **helpers})
    with importable(helpers, Path(module.__file__).parent, folder):
        try:
            run_text(source, str(folder / f"{name}.py"), module)
        except (Exception, SystemExit) as error:
            files = {str(folder / file): file for file in [f"{name}.py", *helpers]}
            raise InputError(_load_failure(error, files)) from None
        if not callable(search := getattr(module, "search", None)):
            raise InputError(f"{name}.py must define a function search(run)")
        yield search


def _load_failure(error: BaseException, files: Mapping[str, str]) -> str:
    """Names the last line of the user's own that the error passed through."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = f"{type(error).__name__}: {error}{advice(error)}"
    if isinstance(error, SyntaxError):
        places, cause = [*places, (str(error.filename), error.lineno)], error.msg
    own = [f"{files[file]}, line {line}" for file, line in places if file in files]
    return f"{own[-1] if own else next(iter(files.values()))}: {cause}"


@cache
def file_defaults(
    name: str, source: str, helpers: tuple[tuple[str, str], ...], path: str
) -> Mapping[str, Any]:
    # Each run executes the top level again, so what it prints here would only be a repetition.
    with redirect_stdout(_nowhere()), loaded(name, source, dict(helpers), path) as search:
        return parameter_defaults(search, f"{name}.py")


def _nowhere() -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(), "utf-8", "replace")


def parameter_defaults(search: Search, place: str) -> dict[str, Any]:
    """The parameters of `search` after the first."""
    parameters = list(inspect.signature(search, **_ANNOTATIONS_UNREAD).parameters.values())
    if not parameters:
        raise InputError(f"{place} must define a function search(run)")
    if inspect.isgeneratorfunction(search):
        raise InputError(f"{place}: search must call run.offer(order) instead of yielding")
    for parameter in parameters[1:]:
        if type(parameter.default) not in (bool, int, float, str):
            raise InputError(
                f"{place}: the parameter {parameter.name} of search needs a default "
                "that is a number, text, True or False"
            )
    return {parameter.name: parameter.default for parameter in parameters[1:]}
