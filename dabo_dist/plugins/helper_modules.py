"""Finds the modules beside a user's file that it imports, and imports them from their text.

They travel with the algorithm and are part of its identity, so a run never reads them from disk.
"""

import ast
import codecs
import linecache
import sys
import tokenize
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from importlib.util import resolve_name
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from dabo_dist.errors import InputError

MAX_SOURCE_BYTES = 2**20
_NEVER_HELPERS = sys.stdlib_module_names | {"dabo_dist"}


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


def imported_by(source: str, package: str = "") -> set[str]:
    """The dotted names in a text's import statements, wherever these stand."""
    names: set[str] = set()
    with suppress(SyntaxError, ValueError, ImportError):  # Running the text will name the fault.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                names |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
    return names


def _files_of(module: str) -> list[str]:
    stem = module.replace(".", "/")
    return [f"{stem}/__init__.py", f"{stem}.py"]


def find_helpers(names: Iterable[str], folder: Path) -> dict[str, str]:
    """The texts of the named modules that are in `folder`, and of those that they import."""
    found: dict[str, str] = {}
    waiting = set(names)
    while waiting:
        name = waiting.pop()
        if name.partition(".")[0] in _NEVER_HELPERS:
            continue
        if "." in name:
            waiting.add(name.rpartition(".")[0])
        file = next((file for file in _files_of(name) if (folder / file).is_file()), None)
        if file and file not in found:
            found[file] = read_source(folder / file)
            waiting |= imported_by(found[file], ".".join(PurePosixPath(file).parent.parts))
    return dict(sorted(found.items()))


def run_text(text: str, filename: str, module: ModuleType) -> None:
    linecache.cache[filename] = len(text), None, text.splitlines(keepends=True), filename
    exec(compile(text, filename, "exec"), module.__dict__)


class _Importer:
    """A finder and loader for `sys.meta_path`."""

    def __init__(self, helpers: Mapping[str, str], home: Path, shown_in: Path) -> None:
        self._helpers, self._home, self._shown_in = helpers, home, shown_in

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        file = next((file for file in _files_of(name) if file in self._helpers), None)
        folder = name.replace(".", "/")
        is_package = any(path.startswith(f"{folder}/") for path in self._helpers)
        if not file and not is_package:
            return None
        loader: Any = self
        spec = ModuleSpec(name, loader, loader_state=file)
        # A package's other files, such as compiled extensions, are found where they are.
        spec.submodule_search_locations = [str(self._home / folder)] if is_package else None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if file := module.__spec__ and module.__spec__.loader_state:
            module.__file__ = str(self._home / file)
            run_text(self._helpers[file], str(self._shown_in / file), module)


@contextmanager
def importable(helpers: Mapping[str, str], home: Path, shown_in: Path = Path()) -> Iterator[None]:
    """Within it, the helpers come before other modules of their names. They leave no trace.

    Their `__file__` is in `home`, and tracebacks place them in `shown_in`.
    """
    roots = {file.partition("/")[0].removesuffix(".py") for file in helpers}

    def take_out() -> dict[str, ModuleType]:
        names = [name for name in list(sys.modules) if name.partition(".")[0] in roots]
        return {name: sys.modules.pop(name) for name in names}

    importer: Any = _Importer(helpers, home, shown_in)
    namesakes = take_out()
    sys.meta_path.insert(0, importer)
    try:
        yield
    finally:
        sys.meta_path.remove(importer)
        take_out()
        sys.modules.update(namesakes)
