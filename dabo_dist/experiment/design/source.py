"""Finds the preset, file or folder that a sweep starts from, and lays the flags over it."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.config import BUDGET_KEYS, Config, as_list, validate
from dabo_dist.formats import read_text
from dabo_dist.formats.loading import resolve_path
from dabo_dist.problem import Flow
from dabo_dist.results import layout
from dabo_dist.results.files import check_format

_PRESET_FOLDER = Path(__file__).with_name("presets")
PRESETS = sorted(path.stem for path in _PRESET_FOLDER.glob("*.toml"))
_FIRST_PRESETS = ("quick", "paper", "taillard", "vrf")
_PRESET_LIST = ", ".join(PRESETS)
# The keys that say where and how a study runs, and not what it is.
_RUNNING_KEYS = {"out", "address", "workers", "tracking_uri", "mlflow", "dry_run"}
# The number is in the key, so that even the first release names it when it refuses the file.
FORMAT_KEY = "format_version_"


@dataclass(frozen=True)
class Request:
    config: Config
    out: Path
    algorithm_bases: list[Path | None]
    """For each of the config's algorithms, where its paths start; None for the current folder."""
    base: Path | None = None
    """The folder of the config file."""
    stored_in: Path | None = None
    """The sweep folder whose own config this is: its stored instances come first."""
    given: frozenset[str] = frozenset()
    """The keys that flags or arguments set. Their paths start from the current folder."""
    written_flow: Flow | None = None
    """The flow that the file was written for, if a flag sets one."""

    @property
    def instances_overridden(self) -> bool:
        return "instances" in self.given

    @property
    def resumes_as_stored(self) -> bool:
        return self.stored_in == self.out and self.given <= _RUNNING_KEYS

    def base_of(self, key: str) -> Path | None:
        """The folder that the relative paths under `key` start from; None for the current one."""
        return None if key in self.given else self.base


def read_request(source: str | os.PathLike[str] | None, flags: Mapping[str, Any]) -> Request:
    """`flags` has a config's keys; None means not given."""
    given = {key: value for key, value in flags.items() if value is not None}
    if source is None and "instances" not in given:
        raise InputError(f"give a preset ({_PRESET_LIST}), a TOML file, or --instances")
    path = None if source is None else _locate(os.fspath(source))
    written = read_settings(path) if path else {}
    base = None if path is None or path.parent == _PRESET_FOLDER else path.parent
    picked = []
    if "algorithms" in given:
        picked = _pick(written.get("algorithms", []), given["algorithms"])
        given["algorithms"] = [entry for entry, _ in picked]
    config = validate(Config, overlay(written, given), str(source or ""), given)
    bases = [base if from_file else None for _, from_file in picked]
    return Request(
        config,
        _out_folder(config, path, None if "out" in given else base),
        algorithm_bases=bases or [base] * len(config.algorithms),
        base=base,
        stored_in=_sweep_of(path),
        given=frozenset(given),
        written_flow=Flow.parse(written.get("flow", Flow.FREE)) if "flow" in given else None,
    )


def _sweep_of(path: Path | None) -> Path | None:
    """The folder whose own config this is, if it is one."""
    if path and path.name == layout.CONFIG and layout.holds_sweep(path.parent):
        return path.parent
    return None


def _out_folder(config: Config, path: Path | None, base: Path | None) -> Path:
    if config.out:
        return resolve_path(config.out, base)
    return _sweep_of(path) or Path("results", path.stem if path else "sweep")


def _locate(source: str) -> Path:
    path = Path(os.path.expanduser(source))
    # A sweep's folder may be older than a preset of its name.
    if source.lower() in PRESETS and (
        source.lower() in _FIRST_PRESETS or not layout.holds_sweep(path)
    ):
        return _PRESET_FOLDER / f"{source.lower()}.toml"
    if os.path.isdir(path):
        if not os.path.isfile(path / layout.CONFIG):
            raise InputError(f"{path} has no {layout.CONFIG}. To write there, give it as --out.")
        return path / layout.CONFIG
    if not os.path.exists(path):
        raise InputError(f"{source!r} is neither a preset ({_PRESET_LIST}) nor a file")
    return path


def read_settings(path: Path) -> dict[str, Any]:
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
    for key in [key for key in settings if re.fullmatch(f"{FORMAT_KEY}[0-9]{{1,9}}", key)]:
        check_format(path, int(key.removeprefix(FORMAT_KEY)))
        del settings[key]
    if isinstance(settings.get("no_mlflow"), bool) and "mlflow" not in settings:
        settings["mlflow"] = not settings.pop("no_mlflow")
    return settings


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text pasted from a web page has no-break spaces, which TOML allows only in strings.
        return tomllib.loads(text.replace("\xa0", " "))


def overlay(written: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    settings = dict(written)
    for rivals in (BUDGET_KEYS, ("tracking_uri", "mlflow")):
        if any(key in given for key in rivals):
            settings = {key: value for key, value in settings.items() if key not in rivals}
    return settings | dict(given)


def _variants_by_label(written: object) -> dict[str, list[object]]:
    entries = as_list(written)
    labelled: dict[str, list[object]] = {}
    for entry in entries if isinstance(entries, list) else ():
        table = entry if isinstance(entry, dict) else {"name": entry}
        command = table.get("command")
        name = command[0] if isinstance(command, list) and command else table.get("name")
        labelled.setdefault(str(table.get("label") or Path(str(name)).stem), []).append(entry)
    return labelled


def _pick(written: object, given: object) -> list[tuple[object, bool]]:
    """The entries that a flag stands for, and whether each is from the file.

    A flag may name a file's variants by label, and all the points of a grid by the grid's label.
    """
    labelled = _variants_by_label(written)
    entries = as_list(given)
    picked: list[tuple[object, bool]] = []
    for entry in entries if isinstance(entries, Iterable) else [entries]:
        pattern = re.escape(entry) + r"( \w+=.*)?" if isinstance(entry, str) else "(?!)"
        found = [each for key in labelled if re.fullmatch(pattern, key) for each in labelled[key]]
        picked += [(each, True) for each in found] or [(entry, False)]
    return picked
