"""Names that tell apart what must never be pooled, and the order in which tables list things."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import polars as pl

SUITES = ("carlier", "reeves", "heller", "taillard", "vrf", "extrusion")
ALGORITHMS = ("dabo", "htlbo", "psovns", "neh", "ig", "beam", "auto")
VARIANT = ["algorithm", "solver", "params", "algorithm_digest"]


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts `car2` before `car10`."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]


def in_order(names: Iterable[str], first: tuple[str, ...] = ()) -> list[str]:
    """The distinct `names`: those of `first` in its order, then the rest in natural order."""
    present = set(names)
    rest = sorted(present - set(first), key=lambda name: (natural_key(name), name))
    return [name for name in first if name in present] + rest


def sort_rows(frame: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Sorts by `keys`, with suites, algorithms and objectives in their customary order."""
    customary = {"suite": SUITES, "algorithm": ALGORITHMS, "objective": ("makespan",)}
    if "budget" in keys:
        customary["budget"] = tuple(sorted(frame["budget"].unique(), key=_budget_key))
    return frame.sort(
        pl.col(key).cast(pl.Enum(in_order(frame[key].unique(), customary.get(key, ()))))
        if frame.schema[key] == pl.String
        else pl.col(key)
        for key in keys
    )


def algorithm_labels(rows: pl.DataFrame) -> pl.DataFrame:
    """A distinct `label` for each variant. Those that share a name are told by what differs."""
    variants = rows.select(VARIANT).unique().sort(VARIANT)
    labels: list[str] = []
    for (name,), namesakes in variants.group_by("algorithm", maintain_order=True):
        labels += [name] if namesakes.height == 1 else _told_apart(str(name), namesakes)
    return variants.with_columns(label=pl.Series(_numbered(labels), dtype=pl.String))


def instance_labels(rows: pl.DataFrame) -> pl.DataFrame:
    """One `instance` name and `suite` for each matrix: those of its first row."""
    named = rows.select("instance_digest", "instance", "suite")
    name = pl.col("instance")
    return named.unique("instance_digest", keep="first").with_columns(
        instance=pl.when(name.is_duplicated())
        .then(name + " (" + pl.col("instance_digest").str.slice(0, 8) + ")")
        .otherwise(name)
    )


def _budget_key(budget: str) -> tuple[str, float]:
    """The unit and the amount of a label such as `0.1*n*m s`."""
    amount = re.match(r"\d+(\.\d+)?(e[-+]?\d+)?", budget)
    return (budget[amount.end() :], float(amount[0])) if amount else (budget, 0)


def _told_apart(name: str, namesakes: pl.DataFrame) -> list[str]:
    settings: list[dict[str, Any]] = [json.loads(text or "{}") for text in namesakes["params"]]
    if namesakes["solver"].n_unique() > 1:
        solvers = namesakes["solver"]
        if solvers.is_unique().all():
            return [f"{name} ({solver})" for solver in solvers]
        settings = [{**s, "solver": solver} for s, solver in zip(settings, solvers, strict=True)]
    keys = sorted({key for each in settings for key in each})
    differing = [key for key in keys if any(s.get(key) != settings[0].get(key) for s in settings)]
    notes = []
    for each, digest in zip(settings, namesakes["algorithm_digest"], strict=True):
        parts = [f"{key}={each[key]}" for key in differing if key in each]
        if not parts or settings.count(each) > 1:
            parts.append(f"code {str(digest)[:8]}")
        notes.append(", ".join(parts))
    return [f"{name} ({note})" for note in notes]


def _numbered(labels: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return distinct
