"""From a name, a file, a function or a command to an algorithm that can travel to a worker."""

import dataclasses
import hashlib
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from dabo_dist.engine.parameters import fill_in
from dabo_dist.errors import InputError
from dabo_dist.plugins import user_files
from dabo_dist.plugins.functions import FUNCTION_SUFFIX, PackedFunction, function_name
from dabo_dist.plugins.helper_modules import find_helpers, imported_by, read_source
from dabo_dist.plugins.programs import Program, find_program
from dabo_dist.problem import Problem

# Each is a module with `Parameters`, `search(context, parameters)` and `REVISION`. The revision is
# part of its run ids: raise it when the same seed and iterations give another result.
BUILT_IN = {
    "auto": "auto",
    "beam": "beam",
    "ig": "ig",
    "dabo": "paper.dabo",
    "htlbo": "paper.htlbo",
    "neh": "neh",
    "psovns": "paper.psovns",
}


@dataclass(frozen=True)
class Algorithm:
    """It is built in unless it has a `source`, a `function` or a `program`."""

    name: str
    params: Mapping[str, Any]
    source: str | None = None  # the text of a user's file
    helpers: Mapping[str, str] = field(default_factory=dict)  # texts, by path from that file
    path: str | None = None  # where that file was read; no part of its identity
    function: PackedFunction | None = None
    program: Program | None = None

    @property
    def built_in(self) -> bool:
        return self.source is None and self.function is None and self.program is None

    @property
    def constructive(self) -> bool:
        """Whether it runs to its own end, whatever the budget."""
        return self.built_in and self.name == "neh"

    @property
    def fingerprint(self) -> str:
        """Identifies its code, and is part of its runs' ids."""
        if packed := self.function or self.program:
            return packed.digest[:16]
        if self.source is None:
            return f"{self.name}-{built_in_module(self.name).REVISION}"
        helpers = json.dumps(self.helpers, sort_keys=True) if self.helpers else ""
        return hashlib.sha256((self.source + helpers).encode()).hexdigest()[:16]

    def with_params(self, given: Mapping[str, object]) -> "Algorithm":
        """The same code with some parameters changed. It reads no file again."""
        values = fill_in(self.name, self.params, given)
        if self.built_in:
            try:
                built_in_module(self.name).Parameters(**values)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
        return dataclasses.replace(self, params=values)

    def check(self, problem: Problem, *, counts_iterations: bool) -> None:
        """Raises InputError if it cannot run on this problem or under this kind of budget."""
        if self.program:
            self.program.check(self.name, problem, counts_iterations)

    def files(self) -> dict[str, bytes]:
        """What a sweep must keep to run it again, by path within a folder of its own."""
        if self.program:
            return dict(self.program.files)
        if self.function:
            return {self.name + FUNCTION_SUFFIX: self.function.to_bytes()}
        texts = {} if self.source is None else {f"{self.name}.py": self.source, **self.helpers}
        return {path: text.encode() for path, text in texts.items()}

    def config_entry(self, folder: str) -> dict[str, Any]:
        """The entry, without a label, that resolves to it when its `files` are in `folder`."""
        if self.program:
            entry = {"command": self.program.command_in(folder), "layout": self.program.layout}
            if self.program.value_line:
                entry["value_line"] = self.program.value_line
        else:
            suffix = FUNCTION_SUFFIX if self.function else ".py"
            entry = {"name": self.name if self.built_in else f"{folder}/{self.name}{suffix}"}
        return {**entry, "params": dict(self.params)}


def built_in_module(name: str) -> ModuleType:
    return import_module(f"dabo_dist.algorithms.{BUILT_IN[name]}")


def resolve_algorithm(
    name: str | os.PathLike[str] | Callable[..., Any],
    params: Mapping[str, object] | None = None,
    *,
    base: Path | None = None,
) -> Algorithm:
    """`name` is a built-in algorithm, an entry point, a function, or a file relative to `base`."""
    if callable(name):
        label = function_name(name)
        function = PackedFunction.of(name, label)
        algorithm = Algorithm(label, function.defaults, function=function)
    else:
        algorithm = _named(str(name).strip(), base or Path())
    return algorithm.with_params(params or {})


def resolve_command(
    command: Sequence[str | os.PathLike[str]],
    params: Mapping[str, object] | None = None,
    *,
    layout: str | None = None,
    value_line: str | None = None,
    base: Path | None = None,
) -> Algorithm:
    """An external program, whose files are relative to `base`. `params` fill its `{key}`s."""
    name, program = find_program(command, params or {}, layout, base or Path(), value_line)
    return Algorithm(name, dict(params or {}), program=program).with_params(params or {})


def _named(name: str, base: Path) -> Algorithm:
    if (key := name.lower()) in BUILT_IN:
        return Algorithm(key, dataclasses.asdict(built_in_module(key).Parameters()))
    path = base / os.path.expanduser(name)
    if key.endswith(FUNCTION_SUFFIX):
        function = PackedFunction.read(path)
        return Algorithm(path.stem, function.defaults, function=function)
    if key.endswith(".py"):
        name, source = path.stem, read_source(path)
        helpers = find_helpers(imported_by(source) - {name}, path.parent)
    elif name in user_files.installed():
        path = user_files.installed_file(name)
        source, helpers = read_source(path), {}
    else:
        known = ", ".join([*BUILT_IN, *user_files.installed()])
        raise InputError(f"unknown algorithm {name!r}: choose from {known}, or give a .py file")
    place = os.path.abspath(path)
    defaults = user_files.file_defaults(name, source, tuple(helpers.items()), place)
    return Algorithm(name, defaults, source, helpers, place)
