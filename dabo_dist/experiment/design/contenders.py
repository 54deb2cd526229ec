"""A sweep's algorithms under their labels, and how their runs stay apart from earlier revisions'.

A built-in algorithm is *revised* when the same seed and iterations give another result. Its earlier
code is then gone, so a folder's runs of that revision can be kept, but not added to.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from dabo_dist.errors import InputError
from dabo_dist.experiment.design import grids
from dabo_dist.experiment.design.config import Variant
from dabo_dist.experiment.design.source import Request
from dabo_dist.results import layout, read_design, read_runs, to_frame
from dabo_dist.runner.registry import BUILT_IN, Algorithm, resolve_algorithm
from dabo_dist.wording import counted

# The parameters of the first release, which ids hold whatever their values. Never add to these: any
# other parameter of a built-in algorithm enters an id only when it differs from its default.
_ANNEALING = "t0 tf cr k_max acceptance reheat population"
_ALWAYS_IN_IDS = {
    "auto": "memory_mb",
    "beam": "guide merge memory_mb",
    "dabo": f"{_ANNEALING} sunspot_start sunspot_end min_sunspots crossover_segment insert_last "
    "greedy_free_flight",
    "htlbo": _ANNEALING,
    "ig": "remove_min remove_max tau descend_partial reach",
    "psovns": "population c1 c2 inertia inertia_decay min_inertia x_max v_max",
}
_COLUMNS = ("solver", "algorithm_digest", "params", "default_params")


@dataclass(frozen=True)
class Contender:
    """One algorithm with one set of parameters, as the columns of its runs describe it."""

    solver: str
    algorithm_digest: str
    params: str
    default_params: str | None
    algorithm: Algorithm | None = None
    """None for an earlier revision, all of whose planned runs are done."""

    @classmethod
    def of(cls, algorithm: Algorithm) -> "Contender":
        left_out = {}
        if algorithm.built_in:
            always = _ALWAYS_IN_IDS.get(algorithm.name, "").split()
            left_out = {
                key: default
                for key, default in resolve_algorithm(algorithm.name).params.items()
                if key not in always and algorithm.params[key] == default
            }
        hashed = {key: value for key, value in algorithm.params.items() if key not in left_out}
        defaults = _canonical(left_out) if left_out else None
        return cls(algorithm.name, algorithm.fingerprint, _canonical(hashed), defaults, algorithm)

    @property
    def identity(self) -> tuple[str, str, str]:
        return self.solver, self.algorithm_digest, self.params

    @property
    def columns(self) -> dict[str, str | None]:
        return {name: getattr(self, name) for name in _COLUMNS}

    @property
    def all_params(self) -> dict[str, Any]:
        return {**json.loads(self.params), **json.loads(self.default_params or "{}")}

    @property
    def revision(self) -> str:
        return self.algorithm_digest.rpartition("-")[2]


def _canonical(params: Mapping[str, object]) -> str:
    return json.dumps(params, sort_keys=True, separators=(",", ":"))


def label_of_revision(label: str, algorithm_digest: str) -> str:
    return f"{label} (revision {algorithm_digest.rpartition('-')[2]})"


class Lineup:
    """`planned_ids` gives the ids of the runs that the sweep would make for a contender."""

    def __init__(self, request: Request, planned_ids: Callable[[Contender], pl.Series]) -> None:
        self._request, self._planned_ids = request, planned_ids
        self.notes: list[str] = []

    def by_label(self) -> dict[str, Contender]:
        config = self._request.config
        variants = grids.with_settings(config.algorithms, config.param)
        entries = [
            (label, contender, bool(grids.axes(variant)))
            for variant, base in zip(variants, self._request.algorithm_bases, strict=True)
            for label, contender in self._contenders(variant, base)
        ]
        # A point of a grid gives way to an entry of its own, such as the defaults.
        labels = {each.identity: label for label, each, in_grid in entries[::-1] if not in_grid}
        chosen: dict[str, Contender] = {}
        for label, contender, in_grid in entries:
            first = labels.setdefault(contender.identity, label)
            if first != label and not in_grid:
                raise InputError(
                    f"{first!r} and {label!r} are the same algorithm with the same "
                    "parameters: change or remove one"
                )
            if first != label:
                self.notes.append(f"{label}: the same as {first}, so it runs once")
            elif chosen.setdefault(label, contender).identity != contender.identity:
                raise InputError(f"two algorithms are called {label!r}: give each its own label")
        return chosen

    def _contenders(self, variant: Variant, base: Path | None) -> Iterator[tuple[str, Contender]]:
        lacking = ""
        if variant.label and (earlier := self._earlier_revision(variant)):
            ids = self._planned_ids(earlier)
            done = self._stored.filter(status="ok")["run_id"]
            if not (left := int((~ids.is_in(done.implode())).sum())):
                self.notes.append(
                    f"{variant.label}: its runs are all done, by revision {earlier.revision} of "
                    f"{earlier.solver}, which has since been revised. They stay as they are."
                )
                yield variant.label, earlier
                return
            lacking = f", and so its {counted(left, 'missing run')} cannot be made"
        for label, algorithm in grids.expand(variant, base):
            contender = Contender.of(algorithm)
            yield self._label_apart(label, contender, lacking), contender

    def _earlier_revision(self, variant: Variant) -> Contender | None:
        """What an entry of a folder's own config stood for, if that code has since been revised."""
        if not isinstance(variant.name, str) or variant.name not in BUILT_IN:
            return None
        today = resolve_algorithm(variant.name).fingerprint
        for columns in self._own.filter(algorithm=variant.label, solver=variant.name).rows():
            if (contender := Contender(*columns[1:])).all_params == variant.params:
                return None if contender.algorithm_digest == today else contender
        return None

    def _label_apart(self, label: str, contender: Contender, lacking: str) -> str:
        if contender.algorithm is None or not contender.algorithm.built_in:
            return label
        others = self._stored.filter(algorithm=label, solver=contender.solver)
        if others.is_empty():
            return label
        apart = label_of_revision(label, contender.algorithm_digest)
        self.notes.append(
            f"{label}: {contender.solver} has been revised since it made the "
            f"{counted(others.height, 'run')} stored under that label{lacking}. Those stay as they "
            f"are. Today's code does all of the runs anew as {apart!r}, so the two stay apart."
        )
        return apart

    @cached_property
    def _own(self) -> pl.DataFrame:
        folder = self._request.stored_in
        design = read_design(folder) if folder else to_frame([])
        return design.select("algorithm", *_COLUMNS).unique(maintain_order=True)

    @cached_property
    def _stored(self) -> pl.DataFrame:
        """The folder's runs by other revisions than today's."""
        columns = ["run_id", "status", "algorithm", "solver", "algorithm_digest"]
        out = self._request.out
        runs = read_runs(out, columns) if layout.holds_sweep(out) else to_frame([])
        built_in = runs.filter(pl.col("algorithm_digest").str.contains("-", literal=True))
        today = [
            resolve_algorithm(name).fingerprint
            for name in built_in["solver"].unique()
            if name in BUILT_IN
        ]
        return built_in.filter(~pl.col("algorithm_digest").is_in(today))
