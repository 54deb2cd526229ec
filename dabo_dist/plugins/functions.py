"""A Python function as an algorithm: packed with all that it uses, so that it can travel."""

import functools
import io
import json
import pickle
import pkgutil
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.plugins.function_identity import CACHED, Identity, forward_name, global_random_name
from dabo_dist.plugins.helper_modules import importable
from dabo_dist.plugins.user_files import Search, advice, parameter_defaults

FUNCTION_SUFFIX = ".function"
MAX_FUNCTION_BYTES = 64 * 2**20

_PYTHON = "{}.{}".format(*sys.version_info)


def function_name(function: Search) -> str:
    named = function.func if isinstance(function, functools.partial) else function
    return re.sub(r"\W", "", getattr(named, "__name__", type(named).__name__))


@dataclass(frozen=True)
class PackedFunction:
    digest: str
    defaults: Mapping[str, Any]
    helpers: Mapping[str, str]  # the texts of the user's modules that it imports as it runs
    python: str
    pickled: bytes

    @classmethod
    def of(cls, function: Search, name: str) -> "PackedFunction":
        defaults = parameter_defaults(function, f"the algorithm {name}")
        try:
            identity = Identity(function)
            pickled = _pickle(function, identity.modules)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the function {name} uses something that cannot be sent to another process "
                f"({error}): create that inside the function"
            ) from None
        if len(pickled) > MAX_FUNCTION_BYTES:
            raise InputError(f"the function {name} and what it uses take over 64 MB, the limit")
        return cls(identity.digest, defaults, identity.helpers, _PYTHON, pickled)

    @classmethod
    def read(cls, path: Path) -> "PackedFunction":
        try:
            header, _, pickled = path.read_bytes().partition(b"\n")
            return cls(**json.loads(header), pickled=pickled)
        except OSError as error:
            raise InputError(f"cannot read the algorithm {path}: {error.strerror}") from None
        except (ValueError, TypeError):
            raise InputError(f"{path} is not a function that a sweep has kept") from None

    def to_bytes(self) -> bytes:
        """A line of JSON, which any Python can read, and then the pickle."""
        header = asdict(self)
        del header["pickled"]
        return json.dumps(header).encode() + b"\n" + self.pickled

    @contextmanager
    def loaded(self) -> Iterator[Search]:
        if self.python != _PYTHON:
            raise InputError(
                f"the function was packed by Python {self.python}, and this is {_PYTHON}: "
                "use that version, or put the algorithm in a .py file"
            )
        with importable(self.helpers, Path.cwd()):
            try:
                function = pickle.loads(self.pickled)
            except Exception as error:
                raise InputError(f"the function does not load: {error}{advice(error)}") from None
            yield function


def _cached_again(function: Search, settings: dict[str, Any]) -> Search:
    cached: Search = functools.lru_cache(**settings)(function)
    return cached


def _pickle(function: Search, own_modules: set[Any]) -> bytes:
    """The user's own modules go by value, as a worker cannot import them."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if name := global_random_name(value):
                return pkgutil.resolve_name, (name,)
            if name := forward_name(value):
                return type(value), (name,)
            if isinstance(value, CACHED) and sys.modules.get(value.__module__) in own_modules:
                return _cached_again, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    by_value = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in own_modules if module and module.__name__ not in by_value]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(file := io.BytesIO()).dump(function)
        return file.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
