"""Finds the preset, file or folder that a sweep starts from, and lays the flags over it."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.experiment.planning.config import BUDGET_KEYS, Config, Variant, as_list, validate
from dabo_dist.formats import read_text
from dabo_dist.results import layout

PRESETS = ("quick", "paper", "taillard", "vrf")
_PRESET_LIST = ", ".join(PRESETS)


@dataclass(frozen=True)
class Request:
    config: Config
    out: Path
    instance_base: Path | None = None
    """The folder that relative paths in `config.instances` start from; None for the current one."""
    algorithm_base: Path | None = None
    stored_in: Path | None = None
    """The sweep folder whose own config this is: its stored instances come first."""
    instances_overridden: bool = False


def read_request(source: str | os.PathLike[str] | None, flags: Mapping[str, Any]) -> Request:
    """`flags` has a config's keys; None means not given."""
    given = {key: value for key, value in flags.items() if value is not None}
    if source is None and "instances" not in given:
        raise InputError(f"give a preset ({_PRESET_LIST}), a TOML file, or --instances")
    path = None if source is None else _locate(os.fspath(source))
    written = _read_settings(path) if path else {}
    config = validate(_overlay(written, given), str(source or ""), frozenset(given))

    is_preset = path is not None and path.parent == Path(__file__).with_name("presets")
    base = None if path is None or is_preset else path.parent
    own = path is not None and path.name == layout.CONFIG and layout.holds_sweep(path.parent)
    if config.out:
        out = Path(os.path.expanduser(config.out))
        out = out if "out" in given or base is None else base / out
    else:
        out = base if own and base else Path("results", path.stem if path else "sweep")
    return Request(
        config,
        out,
        instance_base=None if "instances" in given else base,
        algorithm_base=base,
        stored_in=base if own else None,
        instances_overridden="instances" in given,
    )


def _locate(source: str) -> Path:
    if source.lower() in PRESETS:
        return Path(__file__).with_name("presets") / f"{source.lower()}.toml"
    path = Path(os.path.expanduser(source))
    if os.path.isdir(path):
        if not os.path.isfile(path / layout.CONFIG):
            raise InputError(f"{path} has no {layout.CONFIG}. To write there, give it as --out.")
        return path / layout.CONFIG
    if not os.path.exists(path):
        raise InputError(f"{source!r} is neither a preset ({_PRESET_LIST}) nor a file")
    return path


def _read_settings(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        table = _parse(text)
    except (ValueError, RecursionError) as error:
        curly = any(quote in text for quote in "\u201c\u201d\u2018\u2019")
        hint = '. It has curly quotes; TOML takes straight ones (")' if curly else ""
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None
    settings = {key.replace("-", "_"): value for key, value in table.items()}
    if len(settings) < len(table):
        raise InputError(f"{path} has one key twice, with a hyphen and with an underscore")
    if isinstance(settings.get("no_mlflow"), bool) and "mlflow" not in settings:
        settings["mlflow"] = not settings.pop("no_mlflow")
    return settings


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text pasted from a web page has no-break spaces, which TOML allows only in strings.
        return tomllib.loads(text.replace("\xa0", " "))


def _overlay(written: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    settings = dict(written)
    for rivals in (BUDGET_KEYS, ("tracking_uri", "mlflow")):
        if any(key in given for key in rivals):
            settings = {key: value for key, value in settings.items() if key not in rivals}
    settings.update(given)
    if "algorithms" in given and isinstance(names := as_list(given["algorithms"]), list | tuple):
        labelled = _variants_by_label(written.get("algorithms", []))
        settings["algorithms"] = [_choose(name, labelled) for name in names]
    return settings


def _variants_by_label(written: object) -> dict[str, object]:
    entries = as_list(written)
    labelled = {}
    for entry in entries if isinstance(entries, list) else ():
        table = entry if isinstance(entry, dict) else {"name": entry}
        labelled[str(table.get("label") or Path(str(table.get("name"))).stem)] = entry
    return labelled


def _choose(entry: object, labelled: Mapping[str, object]) -> object:
    """A flag may pick a file's variants by label. Its own paths start from the current folder."""
    if isinstance(entry, Variant):
        entry = entry.model_dump()
    if isinstance(entry, Mapping) and "name" in entry:
        return {**entry, "name": _choose(entry["name"], {})}
    if not isinstance(entry, str | os.PathLike):
        return entry
    name = os.fspath(entry)
    if name in labelled:
        return labelled[name]
    return os.path.abspath(os.path.expanduser(name)) if name.lower().endswith(".py") else name
