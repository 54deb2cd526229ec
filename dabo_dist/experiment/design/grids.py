"""Expands a config's algorithms: `--param` sets parameters, and a list of values makes a grid."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.config import Variant
from dabo_dist.runner.registry import Algorithm, resolve_algorithm, resolve_command

MAX_VARIANTS = 10_000
_SETTING = re.compile(r"(?:([^=]+|.+)\.)?([^.= ]+)\s*=([^=]*)")


def with_settings(variants: list[Variant], settings: list[str]) -> list[Variant]:
    """Each setting is like `ig.tau=0.2,0.4`. It names a label or, failing that, an algorithm."""
    changes: list[dict[str, Any]] = [{} for _ in variants]
    for setting in settings:
        if not (parts := _SETTING.fullmatch(setting)):
            raise InputError(f"--param {setting}: write it like ig.tau=0.4 or ig.tau=0.2,0.4")
        target, key = parts[1], parts[2]
        texts = [text.strip() for text in parts[3].split(",")]
        for index in _meant_by(target, variants, setting):
            values = list(map(_typed, texts)) if variants[index].command else list[Any](texts)
            if key.lower() in map(str.lower, changes[index]):
                raise InputError(f"--param sets {key} twice: give one list, such as {key}=1,2")
            changes[index][key] = values if len(values) > 1 else values[0]
    return [_changed(*pair) for pair in zip(variants, changes, strict=True)]


def _typed(text: str) -> object:
    """A program's parameter has no default to take its type from."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _meant_by(target: str | None, variants: list[Variant], setting: str) -> list[int]:
    labels = [variant.label or variant.stem for variant in variants]
    if target is None and len(variants) == 1:
        return [0]
    for names in (labels, [variant.stem for variant in variants]):
        wanted = (target or "").lower().removesuffix(".py")
        if found := [index for index, name in enumerate(names) if name.lower() == wanted]:
            return found
    raise InputError(
        f"--param {setting}: start it with one of the sweep's algorithms and a dot. "
        f"They are {', '.join(dict.fromkeys(labels))}"
    )


def _changed(variant: Variant, changes: Mapping[str, Any]) -> Variant:
    replaced = {key.lower() for key in changes}
    kept = {key: value for key, value in variant.params.items() if key.lower() not in replaced}
    return variant.model_copy(update={"params": {**kept, **changes}})


def axes(variant: Variant) -> dict[str, list[Any]]:
    """The parameters that have a list of values. A NumPy array counts as a list."""
    listed = {
        key: value.tolist() if hasattr(value, "tolist") else value
        for key, value in variant.params.items()
        if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1
    }
    if empty := [key for key, values in listed.items() if not values]:
        raise InputError(f"{variant.stem}: the list of values for {empty[0]} is empty")
    if (count := math.prod(map(len, listed.values()))) > MAX_VARIANTS:
        raise InputError(
            f"{variant.stem}: that grid has {count:,} variants, and the limit is {MAX_VARIANTS:,}"
        )
    return {key: list(values) for key, values in listed.items()}


def resolve(variant: Variant, params: Mapping[str, Any], base: Path | None) -> Algorithm:
    if variant.command:
        return resolve_command(
            variant.command, params, layout=variant.layout, value_line=variant.value_line, base=base
        )
    assert variant.name is not None
    return resolve_algorithm(variant.name, params, base=base)


def expand(variant: Variant, base: Path | None) -> Iterator[tuple[str, Algorithm]]:
    """An algorithm and its label for each point of the grid; just one if there is no grid."""
    grid = axes(variant)
    first = {key: _widest(values) for key, values in grid.items()}
    start = variant.params | first if variant.command else {}
    code = resolve(variant, start, base)
    for values in product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        algorithm = code.with_params(variant.params | point)
        yield label_at(variant.label or code.name, algorithm, list(grid)), algorithm


def _widest(values: list[Any]) -> Any:
    return next((value for value in values if isinstance(value, float)), values[0])


def label_at(label: str, algorithm: Algorithm, keys: list[str]) -> str:
    """Such as `ig tau=0.2 remove_max=4`. It has no comma, so that `--algorithms` can name it."""
    spelt = [key if key in algorithm.params else key.strip().lower() for key in keys]
    return " ".join([label, *(f"{key}={shown(algorithm.params[key])}" for key in spelt)])


def shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
