"""From a name and typed-in parameters to an algorithm that can travel to a worker."""

import dataclasses
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from dabo_dist.engine.parameters import fill_in
from dabo_dist.errors import InputError
from dabo_dist.plugins import user_files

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
    name: str
    params: Mapping[str, Any]
    source: str | None = None  # a plug-in's text

    @property
    def fingerprint(self) -> str:
        if self.source is None:
            return f"{self.name}-{built_in_module(self.name).REVISION}"
        return hashlib.sha256(self.source.encode()).hexdigest()[:16]

    @property
    def constructive(self) -> bool:
        """Whether it runs to its own end, whatever the budget."""
        return self.source is None and self.name == "neh"


def built_in_module(name: str) -> ModuleType:
    return import_module(f"dabo_dist.algorithms.{BUILT_IN[name]}")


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
    elif name in user_files.installed():
        path = user_files.installed_file(name)
    else:
        known = ", ".join([*BUILT_IN, *user_files.installed()])
        raise InputError(f"unknown algorithm {name!r}: choose from {known}, or give a .py file")
    source = user_files.read_source(path)
    return Algorithm(name, fill_in(name, user_files.defaults(name, source), params or {}), source)
