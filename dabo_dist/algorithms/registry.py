"""From a name and typed-in parameters to an algorithm that can travel to a worker."""

import dataclasses
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from dabo_dist.algorithms import plugins
from dabo_dist.algorithms.parameters import fill_in
from dabo_dist.errors import InputError

# Each is a module of this package with `Parameters` and `search(run, parameters)`. The number is
# part of its run ids: raise it when the same seed and iterations give another result.
BUILT_IN = {"auto": 1, "beam": 1, "ig": 1, "dabo": 1, "htlbo": 1, "neh": 1, "psovns": 1}


@dataclass(frozen=True)
class Algorithm:
    name: str
    params: Mapping[str, Any]
    source: str | None = None  # a plug-in's text

    @property
    def fingerprint(self) -> str:
        if self.source is None:
            return f"{self.name}-{BUILT_IN[self.name]}"
        return hashlib.sha256(self.source.encode()).hexdigest()[:16]

    @property
    def constructive(self) -> bool:
        """Whether it runs to its own end, whatever the budget."""
        return self.source is None and self.name == "neh"


def built_in_module(name: str) -> ModuleType:
    return import_module(f"dabo_dist.algorithms.{name}")


def resolve_algorithm(
    name: str, params: Mapping[str, object] | None = None, *, base: Path | None = None
) -> Algorithm:
    """`name` is a built-in algorithm, an entry point, or a .py file, relative to `base`."""
    name = str(name).strip()
    if (key := name.lower()) in BUILT_IN:
        parameters = built_in_module(key).Parameters
        values = fill_in(key, dataclasses.asdict(parameters()), params or {})
        try:
            parameters(**values)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        return Algorithm(key, values)
    if key.endswith(".py"):
        path = (base or Path()) / Path(name).expanduser()
        name = path.stem
    elif name in plugins.installed():
        path = plugins.installed_file(name)
    else:
        known = ", ".join([*BUILT_IN, *plugins.installed()])
        raise InputError(f"unknown algorithm {name!r}: choose from {known}, or give a .py file")
    source = plugins.read_source(path)
    return Algorithm(name, fill_in(name, plugins.defaults(name, source), params or {}), source)
