"""The numbers that a sweep is given to compare with: best-known values and published ones.

Both stay in the folder, so a later sweep that does not repeat them still has them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polars as pl

from dabo_dist.benchmarks import canonical_name
from dabo_dist.engine.bounds import lower_bound
from dabo_dist.errors import InputError
from dabo_dist.experiment.design.instances import ChosenInstances
from dabo_dist.experiment.design.source import Request
from dabo_dist.experiment.design.value_tables import ValueRow, check_value, read_values
from dabo_dist.formats.loading import resolve_path
from dabo_dist.problem import Instance, Objective
from dabo_dist.results import PUBLISHED_SCHEMA, layout, read_custom_best_known, read_published
from dabo_dist.results.deferred import ListedInstance
from dabo_dist.wording import counted

_NAMING = "An instance from a file is named by its stem."


class _Matched(NamedTuple):
    """A row that has a value for one of the sweep's instances."""

    digest: str
    value: float
    source: str
    row: ValueRow


def _some(items: Sequence[str]) -> str:
    return ", ".join(items[:5]) + (f" and {len(items) - 5:,} more" if len(items) > 5 else "")


class References:
    """Each method gives all that the folder is to hold, and adds to `notes` what it left out."""

    def __init__(self, request: Request, instances: ChosenInstances) -> None:
        self._request, self._instances = request, instances
        self._resuming = layout.holds_sweep(request.out)
        self._by_name = {
            name: instance
            for naming in (canonical_name, str)
            for instance in instances.by_digest.values()
            if (name := naming(instance.name))
        }
        self.notes: list[str] = []

    def best_known(self) -> dict[tuple[str, str], float]:
        config = self._request.config
        if isinstance(config.best_known, dict):
            rows = self._matched("best_known", "best_known", list(self._typed(config.best_known)))
        else:
            rows = list(self._from_files("best_known", config.best_known))
        given = {(each.digest, each.row.objective.value): each.value for each in _once_each(rows)}
        earlier = read_custom_best_known(self._request.out) if self._resuming else {}
        ours = {key: value for key, value in earlier.items() if key[0] in self._instances.by_digest}
        if "best_known" in config.model_fields_set and not config.best_known:
            self._say_of(list(ours), "Dropping {values} that an earlier sweep gave")
            return {key: value for key, value in earlier.items() if key not in ours}
        changed = [key for key, value in ours.items() if given.get(key, value) != value]
        self._say_of(changed, "Replacing {values} that an earlier sweep gave")
        self._say_of(
            [key for key in ours if key not in given],
            "Keeping {values} that an earlier sweep gave, which `best_known = {{}}` would drop",
        )
        return earlier | given

    def published(self) -> pl.DataFrame:
        values = _once_each(self._from_files("published", self._request.config.published))
        rows = [
            (row.instance, digest, row.objective.value, row.algorithm, value, source)
            for digest, value, source, row in values
        ]
        given = pl.DataFrame(rows, PUBLISHED_SCHEMA, orient="row")
        if not self._resuming:
            return given
        config = self._request.config
        read_again = pl.col("instance_digest").is_in(list(self._instances.by_digest))
        if config.published or "published" not in config.model_fields_set:
            read_again &= pl.col("source").is_in([Path(name).name for name in config.published])
        return pl.concat([given, read_published(self._request.out).filter(~read_again)])

    def _typed(self, table: dict[str, dict[Objective, float]]) -> Iterator[ValueRow]:
        for name, values in table.items():
            known = self._instance(name) or canonical_name(name) in self._instances.missing
            if not known and not self._request.instances_overridden:
                names = _some([each.name for each in self._instances.by_digest.values()])
                raise InputError(
                    f"best_known names {name!r}, which is not among the instances ({names}). "
                    + _NAMING
                )
            for objective, value in values.items():
                try:
                    yield ValueRow("best_known", name, objective, check_value(value, objective))
                except InputError as error:
                    raise InputError(f"best_known, {name}: {error}") from None

    def _from_files(self, key: str, names: list[str]) -> Iterator[_Matched]:
        for name in names:
            path = resolve_path(name, self._request.base_of(key))
            rows = read_values(path, key == "published", self.notes)
            if not rows:
                raise InputError(f"{path} has no row under its headings")
            named = any(self._instance(row.instance) for row in rows)
            if not named and not self._request.instances_overridden:
                first = _some(list(dict.fromkeys(row.instance for row in rows)))
                raise InputError(f"{path} names none of the sweep's instances: {first}. {_NAMING}")
            yield from self._matched(key, path.name, rows)

    def _instance(self, name: str) -> ListedInstance | None:
        return self._by_name.get(name) or self._by_name.get(canonical_name(name) or "")

    def _matched(self, key: str, source: str, rows: list[ValueRow]) -> list[_Matched]:
        """A value is for one flow, so `--flow` does not carry a config's values over to another."""
        written_for = None if key in self._request.given else self._request.written_flow
        matched: list[_Matched] = []
        left_out: dict[str, list[str]] = {}
        for row in rows:
            if (instance := self._instance(row.instance)) is None:
                cause = "for instances that the sweep does not have"
            elif (row.flow or written_for or instance.flow) != instance.flow:
                cause = "for another flow"
            elif row.value is None:
                cause = "without a value"
            else:
                named = replace(row, instance=instance.name)
                matched.append(_Matched(instance.problem_digest, row.value, source, named))
                continue
            left_out.setdefault(cause, []).append(row.instance)
        for cause, names in left_out.items():
            listed = _some(list(dict.fromkeys(names)))
            self.notes.append(f"{source}: left out {counted(len(names), 'row')} {cause}: {listed}")
        self._warn_of_impossible(source, matched)
        return matched

    def _warn_of_impossible(self, source: str, matched: list[_Matched]) -> None:
        """Such a value is often a deviation in percent, or has lost its thousands."""
        least: dict[tuple[str, Objective], float] = {}
        for digest, value, _, row in matched:
            key = digest, row.objective
            least[key] = min(value, least.get(key, value))
        impossible = []
        for (digest, objective), value in least.items():
            instance = self._instances.by_digest[digest]
            if isinstance(instance, Instance) and not objective.needs_due_dates:
                bound = instance.in_units(lower_bound(instance.problem(objective)), objective)
                if value < bound:
                    impossible.append(f"{instance.name} ({objective} {value:.15g} < {bound})")
        if impossible:
            self.notes.append(
                f"{source}: check these values, which are below a lower bound, so that no "
                f"sequence has them: {_some(impossible)}"
            )

    def _say_of(self, keys: list[tuple[str, str]], sentence: str) -> None:
        if keys:
            names = [f"{self._instances.by_digest[digest].name} {goal}" for digest, goal in keys]
            values = counted(len(keys), "best-known value")
            self.notes.append(f"{sentence.format(values=values)}: {_some(names)}")


def _once_each(matched: Iterable[_Matched]) -> list[_Matched]:
    first: dict[tuple[str, str, str], _Matched] = {}
    for each in matched:
        row = each.row
        other = first.setdefault((each.digest, row.objective, row.algorithm), each)
        if other.value != each.value:
            raise InputError(
                f"{row.place}: {row.instance} has the {row.objective} {each.value:.15g} here, "
                f"but {other.value:.15g} in {other.row.place}"
            )
    return list(first.values())
