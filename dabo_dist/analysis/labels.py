"""Names that tell apart what must never be pooled, and the order in which tables list things."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import polars as pl

from dabo_dist.problem import Objective

SUITES = (
    *("carlier", "reeves", "heller", "taillard", "vrf", "extrusion"),
    *("sdst10", "sdst50", "sdst100", "sdst125", "tardiness", "lines", "hfs", "random"),
)
PLAIN = "plain"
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
    customary = {
        "suite": SUITES,
        "algorithm": ALGORITHMS,
        "objective": tuple(map(str, Objective)),
        "shop": (PLAIN,),
    }
    if "budget" in keys:
        customary["budget"] = tuple(sorted(frame["budget"].unique(), key=_budget_key))
    return frame.sort(
        pl.col(key).cast(pl.Enum(in_order(frame[key].unique(), customary.get(key, ()))))
        if frame.schema[key] == pl.String
        else pl.col(key)
        for key in keys
    )


def algorithm_labels(distinct: pl.DataFrame) -> pl.DataFrame:
    """Makes each variant's `label` its own. Those that share one are told by what differs."""
    distinct = distinct.sort("label", *VARIANT)
    labels: list[str] = []
    for (name,), namesakes in distinct.group_by("label", maintain_order=True):
        labels += [name] if namesakes.height == 1 else _told_apart(str(name), namesakes)
    return distinct.with_columns(label=pl.Series(numbered(labels), dtype=pl.String))


def shop_kinds() -> pl.Expr:
    """From the columns of `read_shops`: `plain`, or a list such as `blocking, setups, 2 lines`."""
    flow, lines = pl.col("flow"), pl.col("lines")
    features = pl.concat_str(
        pl.when(flow != "free").then(flow),
        *(pl.when(key).then(pl.lit(key)) for key in ("setups", "releases", "skips", "closed")),
        pl.when(pl.col("parallel").is_not_null()).then(pl.lit("parallel")),
        pl.when(lines > 1).then(pl.format("{} lines", lines)),
        pl.when("first").then(pl.lit("first")),
        separator=", ",
        ignore_nulls=True,
    )
    return features.replace("", PLAIN)


def all_parameters(params: str | None, default_params: str | None) -> dict[str, Any]:
    """A run's `params` leave out those newer parameters that are at their default."""
    return {**json.loads(default_params or "{}"), **json.loads(params or "{}")}


def variants(*frames: pl.DataFrame) -> pl.DataFrame:
    """A row for each algorithm. Rows that an older version stored have no `default_params`."""
    rows = pl.concat(frame.select(*VARIANT, "default_params") for frame in frames)
    return sort_rows(rows.group_by(VARIANT).agg(pl.col("default_params").max()), ["algorithm"])


def _budget_key(budget: str) -> tuple[str, float]:
    """The unit and the amount of a label such as `0.1*n*m s`."""
    amount = re.match(r"\d+(\.\d+)?(e[-+]?\d+)?", budget)
    return (budget[amount.end() :], float(amount[0])) if amount else (budget, 0)


def _told_apart(name: str, namesakes: pl.DataFrame) -> list[str]:
    settings = [all_parameters(*row) for row in namesakes["params", "default_params"].rows()]
    settings = [
        s | {"solver": solver} for s, solver in zip(settings, namesakes["solver"], strict=True)
    ]
    keys = sorted({key for each in settings for key in each})
    differing = [key for key in keys if any(s.get(key) != settings[0].get(key) for s in settings)]
    notes = (", ".join(f"{key}={s[key]}" for key in differing if key in s) for s in settings)
    return [f"{name} ({note})" if note else name for note in notes]


def numbered(labels: list[str]) -> list[str]:
    """Makes repeated labels distinct: `a`, `a #2`."""
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        seen[label] += 1
        distinct.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return distinct
