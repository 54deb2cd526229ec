"""Joins the folders of sweeps that ran apart."""

import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from dabo_dist.errors import InputError
from dabo_dist.experiment.design.config import BUDGET_KEYS, seed_list
from dabo_dist.experiment.design.contenders import label_of_revision
from dabo_dist.experiment.design.folder import check_usable, config_text, keep_file
from dabo_dist.results import Store, existing_folder, inputs, layout, locked, read_runs
from dabo_dist.results.audit import wrong_rows
from dabo_dist.results.files import write_table, write_text
from dabo_dist.results.instances import copy_instances, prefer_instances, read_instances
from dabo_dist.results.retired import read_retired, write_retired
from dabo_dist.results.schema import named_like, one_row_a_run


@dataclass(frozen=True)
class Merged:
    runs: int
    repeated: int
    """Runs that succeeded in more than one folder."""
    differing: int
    """Those of them whose values differ, as they may under a time limit."""
    disputed: int
    """Best-known values that the folders were given differently."""


def merge(folders: Sequence[layout.Folder], out: layout.Folder) -> Merged:
    """`out` may hold a sweep already; it then counts as the first folder."""
    target = Path(os.path.expanduser(out))
    sources = [existing_folder(folder) for folder in folders]
    check_usable(target)
    checked = {source.resolve(): _checked_runs(source) for source in sources}
    try:
        with locked(target):
            if layout.holds_sweep(target):
                checked.pop(target.resolve(), None)
                checked = {target.resolve(): _checked_runs(target), **checked}
            return _write(checked, target)
    except OSError as error:
        raise InputError(f"cannot write to {target}: {error.strerror or error}") from None


def _checked_runs(folder: Path) -> pl.DataFrame:
    runs = read_runs(folder)
    if wrong := next(wrong_rows(runs, read_instances(folder)), None):
        raise InputError(f"{folder} was not merged, as it fails `dabo verify`: {wrong}")
    return runs


def _write(runs_in: dict[Path, pl.DataFrame], target: Path) -> Merged:
    # Which code and data are current follows from the folder that ran last.
    newest_first = sorted(runs_in, key=lambda folder: _last_finished(runs_in[folder]), reverse=True)
    plans = _revisions_apart(
        pl.concat(
            inputs.read_design(folder).with_columns(age=newest_first.index(folder))
            for folder in runs_in
        )
    )
    by_age = plans.sort("age", maintain_order=True).drop("age")
    design = named_like(by_age.filter(pl.col("run_id").is_first_distinct()), plans)
    # The first result stands. Taking the better of two would flatter the algorithm.
    runs = named_like(one_row_a_run(*runs_in.values()), design)
    names = dict(design.select("instance_digest", "instance").unique().iter_rows())
    best_known: dict[tuple[str, str], float] = {}
    disputed = set()
    for folder in reversed(runs_in):
        copy_instances(folder, target, names)
        given = inputs.read_custom_best_known(folder)
        disputed |= {key for key, value in given.items() if best_known.get(key, value) != value}
        best_known |= given
    prefer_instances(target, _meant_by_names(design, plans))
    texts = {folder: inputs.read_config_text(folder) for folder in runs_in}
    config = _joined_config(list(texts.values()), [texts[each] for each in newest_first], design)

    inputs.write_published(target, pl.concat(map(inputs.read_published, runs_in)))
    inputs.write_design(target, design)
    write_retired(target, set().union(*map(read_retired, runs_in)))
    inputs.write_custom_best_known(target, best_known)
    for folder in runs_in:
        for file in filter(Path.is_file, (folder / layout.PLUGINS).rglob("*")):
            keep_file(target / file.relative_to(folder), file.read_bytes())
    write_text(target / layout.CONFIG, config)
    Store(target).fold()
    write_table(target / layout.RUNS, runs)

    values = pl.concat(each.select("run_id", "value").drop_nulls() for each in runs_in.values())
    copies = values.group_by("run_id").agg(pl.len(), pl.col("value").n_unique())
    repeated, differing = (int((copies[column] > 1).sum()) for column in ("len", "value"))
    return Merged(runs.height, repeated, differing, len(disputed))


def _meant_by_names(design: pl.DataFrame, plans: pl.DataFrame) -> list[str]:
    """In the joined config, a name means its newest data under its first flow and budget."""
    first = plans.select("instance", "flow", "budget").unique("instance", keep="first")
    alike = design.join(first, on=first.columns, maintain_order="left")
    return alike.unique("instance", keep="first")["instance_digest"].to_list()


def _last_finished(runs: pl.DataFrame) -> int:
    return int(runs.select(pl.col("finished_at").dt.epoch().max()).item() or 0)


def _revisions_apart(design: pl.DataFrame) -> pl.DataFrame:
    """Where two revisions of a built-in algorithm share a label, the first one keeps it."""
    keys = ["algorithm", "solver", "algorithm_digest"]
    first: dict[tuple[str, str], str] = {}
    renames = [
        (label, solver, digest, label_of_revision(label, digest))
        for label, solver, digest in design.select(keys).unique(maintain_order=True).rows()
        if digest.startswith(f"{solver}-") and first.setdefault((label, solver), digest) != digest
    ]
    labels = pl.DataFrame(renames, dict.fromkeys([*keys, "label"], pl.String), orient="row")
    joined = design.join(labels, on=keys, how="left", maintain_order="left")
    return joined.with_columns(algorithm=pl.coalesce("label", "algorithm")).drop("label")


def _joined_config(texts: list[str], newest_first: list[str], design: pl.DataFrame) -> str:
    """One config that covers every folder with the first one's budgets and flow."""
    try:
        configs = [tomllib.loads(text) for text in texts]
        first = configs[0]
        alike = [
            c
            for c in configs
            if all(c.get(key) == first.get(key) for key in (*BUDGET_KEYS, "flow"))
        ]
        seeds = sorted({seed for config in alike for seed in seed_list(config["seeds"])})
        names = set(design["instance"])
        by_age = [config for config in map(tomllib.loads, newest_first) if config in alike]
        skips = any(config.get("skip_missing") for config in alike)
        instances = [name for name in _union(alike, "instances") if skips or name in names]
        best_known = {
            name: values
            for config in reversed(alike)
            for name, values in config.get("best_known", {}).items()
            if name in instances
        }
        joined = first | {
            "instances": instances,
            "objectives": _union(alike, "objectives"),
            "seeds": seeds,
            "skip_missing": skips,
            "algorithms": _joined_algorithms(alike, by_age, set(design["algorithm"])),
            "best_known": best_known,
        }
    except (ValueError, LookupError, TypeError):
        return texts[0]  # One was edited by hand. The runs do not depend on it.
    return config_text(joined)


def _joined_algorithms(
    configs: list[dict[str, Any]], newest_first: list[dict[str, Any]], labels: set[str]
) -> list[Any]:
    """For each of `labels` its first entry, or its newest if that has other code."""
    first: dict[str, Any] = {}
    for entry in (each for config in configs for each in config["algorithms"]):
        first.setdefault(entry["label"], entry)
    newest = {each["label"]: each for config in newest_first[::-1] for each in config["algorithms"]}

    def code(entry: dict[str, Any]) -> object:
        return entry.get("name"), entry.get("command")

    return [
        entry if code(entry) == code(newest[label]) else newest[label]
        for label, entry in first.items()
        if label in labels
    ]


def _union(configs: list[dict[str, Any]], key: str) -> list[str]:
    return list(dict.fromkeys(item for config in configs for item in config[key]))
