"""Makes a folder ready for a design: keeps its inputs there, and finds what is left to run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.contenders import Contender
from dabo_dist.experiment.design.runs import Design
from dabo_dist.experiment.design.source import FORMAT_KEY, read_settings
from dabo_dist.plugins.functions import FUNCTION_SUFFIX
from dabo_dist.results import (
    DESIGN_SCHEMA,
    FORMAT_VERSION,
    Store,
    inputs,
    layout,
    read_runs,
    to_frame,
)
from dabo_dist.results.files import replacing, write_text
from dabo_dist.results.instances import add_instances
from dabo_dist.results.schema import NAMED_RUN, named_like

_CONFIG_HEADER = (
    "# Written by dabo sweep. `dabo sweep THIS_FOLDER` runs whatever of it is missing.\n"
)


def check_usable(folder: Path) -> None:
    """Refuses a folder in which a sweep would overwrite someone's own files."""
    if layout.holds_sweep(folder):
        return
    for name in (layout.CONFIG, "report"):
        if (folder / name).exists():
            raise InputError(
                f"{folder} holds no sweep, but has a {name} that one would overwrite: "
                "choose another --out"
            )


def stored_runs(folder: Path) -> pl.DataFrame:
    """Reads every column, so that damage anywhere is found before anything is written."""
    runs = read_runs(folder) if layout.holds_sweep(folder) else to_frame([])
    return runs.select(*DESIGN_SCHEMA, "status")


def left_to_run(planned: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    done = stored.filter(pl.col("status") == "ok")
    return planned.join(done, on="run_id", how="anti", maintain_order="left")


def prepare(store: Store, design: Design, planned: pl.DataFrame, stored: pl.DataFrame) -> None:
    """Writes only what has changed, so that a sweep with nothing to do changes no file."""
    folder = store.folder
    renamed = named_like(stored, planned)
    earlier = _newest_first(renamed.select(DESIGN_SCHEMA.names()), folder).join(
        planned, on="run_id", how="anti", maintain_order="left"
    )
    whole = pl.concat([planned, earlier])
    add_instances(folder, design.instances.values())
    inputs.write_custom_best_known(folder, design.best_known)
    inputs.write_published(folder, design.published)
    codes = {each.algorithm_digest: each for each in design.contenders.values()}.values()
    for contender in codes:
        for name, content in (contender.algorithm.files() if contender.algorithm else {}).items():
            keep_file(folder / _home_of(contender.algorithm_digest) / name, content)
    # An earlier version of the package described the same runs in other words. They stay, and
    # so does their order: resuming asks for nothing new.
    if not (design.resumes_as_stored and _same_runs(whole, inputs.read_design(folder))):
        inputs.write_design(folder, whole)
        write_text(folder / layout.CONFIG, config_text(_settings(design)))
        for contender in codes:
            if contender.algorithm and not contender.algorithm.built_in:
                entry = tomli_w.dumps(_entry("", contender))
                write_text(folder / f"{_home_of(contender.algorithm_digest)}.toml", entry)
    store.fold()
    if not renamed.equals(stored):
        store.rename(planned)


def _newest_first(stored: pl.DataFrame, folder: Path) -> pl.DataFrame:
    """In the order of the folder's design, which tells current code and data from earlier."""
    if not layout.holds_sweep(folder):
        return stored
    places = inputs.read_design(folder).select("run_id").with_row_index("place")
    placed = stored.join(places, on="run_id", how="left", maintain_order="left")
    return placed.sort("place", nulls_last=True, maintain_order=True).drop("place")


def _same_runs(first: pl.DataFrame, second: pl.DataFrame) -> bool:
    return first[NAMED_RUN].sort("run_id").equals(second[NAMED_RUN].sort("run_id"))


def keep_file(path: Path, content: bytes) -> None:
    # A function's bytes differ from session to session, though the function does not.
    if not path.is_file() or (path.suffix != FUNCTION_SUFFIX and path.read_bytes() != content):
        with replacing(path) as file:
            file.write(content)


def _home_of(algorithm_digest: str) -> str:
    return f"{layout.PLUGINS}/{algorithm_digest}"


def kept_entry(folder: Path, run: Mapping[str, Any]) -> dict[str, Any]:
    """The config entry for the code of a stored run, with paths that start from the folder."""
    solver, home = run["solver"], _home_of(run["algorithm_digest"])
    if run["algorithm_digest"].startswith(f"{solver}-"):
        return {"name": solver}
    if (path := folder / f"{home}.toml").is_file():
        return read_settings(path)
    # Formats 1 and 2 keep the code, but only the latest sweep's entries.
    for name in (f"{home}/{solver}.py", f"{home}/{solver}{FUNCTION_SUFFIX}"):
        if (folder / name).is_file():
            return {"name": name}
    for entry in read_settings(folder / layout.CONFIG).get("algorithms", []):
        if isinstance(entry, dict) and entry.get("label") == run["algorithm"]:
            return entry
    raise InputError(
        f"{folder} does not record the command of {run['algorithm']}. Run its config again with "
        f"this --out, and then --complete."
    )


def _entry(label: str, contender: Contender) -> dict[str, Any]:
    if contender.algorithm is None:
        return {"label": label, "name": contender.solver, "params": contender.all_params}
    entry = contender.algorithm.config_entry(_home_of(contender.algorithm_digest))
    return {"label": label} | {key: value for key, value in entry.items() if value is not None}


def _settings(design: Design) -> dict[str, Any]:
    """The study itself. Where and how it ran is left out: an address may hold a password."""
    best_known: dict[str, dict[str, float]] = {}
    for (digest, objective), value in design.best_known.items():
        if digest in design.instances:
            best_known.setdefault(design.instances[digest].name, {})[objective] = value
    amounts = [budget.amount for budget in design.budgets]
    return {
        "instances": [instance.name for instance in design.instances.values()] + design.missing,
        "objectives": design.objectives,
        "flow": design.flow and design.flow.value,
        "seeds": design.seeds,
        design.budgets[0].key: amounts if len(amounts) > 1 else amounts[0],
        "hang_timeout": design.hang_timeout,
        "skip_missing": bool(design.missing),
        "algorithms": [_entry(label, contender) for label, contender in design.contenders.items()],
        "best_known": best_known,
    }


def config_text(settings: dict[str, Any]) -> str:
    """A folder's sweep.toml. `settings` has a list of seeds, and may have keys with no value."""
    seeds = settings["seeds"]
    written = {f"{FORMAT_KEY}{FORMAT_VERSION}": True} | settings
    if seeds == list(range(1, len(seeds) + 1)):
        written["seeds"] = len(seeds)
    return _CONFIG_HEADER + tomli_w.dumps({key: value for key, value in written.items() if value})
