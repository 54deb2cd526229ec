"""The instances that a request names: benchmarks, files, objects, and those a folder has kept."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from dabo_dist.benchmarks import canonical_name, recognise
from dabo_dist.errors import InputError
from dabo_dist.experiment.design.config import InstanceEntry, InstanceFile
from dabo_dist.experiment.design.source import Request
from dabo_dist.formats import ReadOptions, Selection, select_instances
from dabo_dist.formats.files import completed
from dabo_dist.formats.reading import Reading
from dabo_dist.formats.saving import with_saved_options
from dabo_dist.formats.selection import selected_benchmarks
from dabo_dist.problem import Flow, Instance
from dabo_dist.results import layout, read_instances
from dabo_dist.results.deferred import (
    DeferredInstance,
    ListedInstance,
    deferred_if_possible,
    loaded,
)
from dabo_dist.results.instances import StoredInstances

_READING_FLAG = re.compile(rf"--({'|'.join(each.name for each in fields(ReadOptions))})\b")
_SHOP_KEYS = {"shifts", "closed", "parallel", "lines", "first", "reading"}


class ChosenInstances(NamedTuple):
    by_digest: dict[str, ListedInstance]
    missing: list[str]
    """Benchmarks whose files cannot be had."""
    notes: list[str]


def choose_instances(request: Request) -> ChosenInstances:
    chooser = _Chooser(request)
    by_digest = _distinct(chooser.instances(), chooser.notes)
    if not by_digest:
        raise InputError(f"nothing to run: {', '.join(chooser.missing[:5])} cannot be found")
    chooser.note_changed(by_digest.values())
    return ChosenInstances(by_digest, chooser.missing, chooser.notes)


class _Chooser:
    def __init__(self, request: Request) -> None:
        self._request, self._config = request, request.config
        self._own = _stored(request.stored_in)
        self._in_out = self._own if request.out == request.stored_in else _stored(request.out)
        self.missing: list[str] = []
        self.notes: list[str] = []

    def instances(self) -> Iterator[ListedInstance]:
        """Neighbouring names and files are read together, so a download is tried only once."""
        for options, entries in groupby(self._config.instances, self._reading_options):
            if options is None:
                for entry in entries:
                    yield from map(self._described, map(self._with_flow, self._at_hand(entry)))
            else:
                specs = [str(getattr(entry, "file", entry)) for entry in entries]
                yield from self._read(specs, options)

    def note_changed(self, chosen: Iterable[ListedInstance]) -> None:
        stored = self._in_out
        taken = set(stored.table.select("name", "flow").rows())
        self.notes += [
            f"{each.name}: its numbers differ from those that the folder holds under that name, "
            "so it counts as another instance"
            for each in chosen
            if (each.name, each.flow) in taken and each.problem_digest not in stored
        ]

    def _reading_options(self, entry: InstanceEntry) -> ReadOptions | None:
        """None for an entry that needs no reading."""
        shared = self._config.reading
        if isinstance(entry, InstanceFile):
            return entry.options_over(shared)
        if isinstance(entry, Instance) or self._is_own(entry) or self._with_setups(entry):
            return None
        return shared

    def _is_own(self, name: str) -> bool:
        """In a flag, a benchmark's name does not mean the lines or hours that it last had here."""
        if self._request.instances_overridden and canonical_name(name):
            return _holds_benchmark(self._own, name)
        return name in self._own.digests

    def _described(self, instance: ListedInstance) -> ListedInstance:
        """With what the config says of the shop, for an instance that no reader has seen."""
        options, base = self._config.reading, self._request.base_of("instances")
        if _SHOP_KEYS.isdisjoint(options.given):
            return instance
        options = replace(with_saved_options(options, base), setups=None)
        return completed(Reading(loaded(instance)), options, base, flow=self._config.flow).instance

    def _with_setups(self, spec: str) -> list[DeferredInstance]:
        names = selected_benchmarks(spec, self._request.base_of("instances"))
        deferred = list(filter(None, map(DeferredInstance.named, names)))
        return deferred if len(deferred) == len(names) else []

    def _at_hand(self, entry: InstanceEntry) -> Iterable[ListedInstance]:
        if not isinstance(entry, str):
            assert isinstance(entry, Instance)
            return [deferred_if_possible(entry)]
        if not self._is_own(entry):
            return self._with_setups(entry)
        stored = self._own.listed(entry)
        # In a flag, a benchmark's name does not mean the flow that it last ran under here.
        if self._request.instances_overridden and canonical_name(entry):
            return [self._with_flow(stored, Flow.FREE)]
        return [stored]

    def _with_flow(self, instance: ListedInstance, default: Flow | None = None) -> ListedInstance:
        flow = self._config.flow or default or instance.flow
        if flow == instance.flow:
            return instance
        if isinstance(instance, DeferredInstance) and (
            digest := self._in_out.digest_of_benchmark(instance.benchmark, flow)
        ):
            return replace(instance, flow=flow, problem_digest=digest)
        return instance.with_flow(flow)

    def _read(self, specs: list[str], options: ReadOptions) -> Iterator[ListedInstance]:
        """The folder's stored instances stand in for benchmarks that are not on this machine."""
        selection = self._select(specs, options, self._config.skip_missing or bool(self._in_out))
        kept = [name for name in selection.missing if _holds_benchmark(self._in_out, name)]
        missing = [name for name in selection.missing if name not in kept]
        if missing and not self._config.skip_missing:
            self._select(missing, options, False)  # Raises, with the advice on where to get them.
        self.missing += missing
        self.notes += selection.notes
        yield from map(deferred_if_possible, selection.instances)
        for name in kept:
            yield self._described(self._with_flow(self._in_out.listed(name), Flow.FREE))

    def _select(self, specs: list[str], options: ReadOptions, skip_missing: bool) -> Selection:
        try:
            return select_instances(
                specs,
                base=self._request.base_of("instances"),
                skip_missing=skip_missing,
                options=options,
                flow=self._config.flow,
            )
        except InputError as error:
            if flag := _READING_FLAG.search(str(error)):
                raise InputError(
                    f"{error}\nA sweep takes {flag[0]} as the key `{flag[1]}` of its config file."
                ) from None
            raise


def _holds_benchmark(stored: StoredInstances, name: str) -> bool:
    """Whether it has an instance of that name to which no hours, lines or the like were added."""
    if name not in stored.digests:
        return False
    instance = stored.listed(name)
    if not isinstance(instance, Instance) or (
        (entry := recognise(instance)) and entry.name == name
    ):
        return True
    return instance.problem("makespan").is_classic and not instance.first


def _stored(folder: Path | None) -> StoredInstances:
    held = folder is not None and layout.holds_sweep(folder)
    return read_instances(folder) if folder and held else StoredInstances(None)


def _distinct(found: Iterable[ListedInstance], notes: list[str]) -> dict[str, ListedInstance]:
    """Each shop once, under a name of its own."""
    by_digest: dict[str, ListedInstance] = {}
    taken: set[str] = set()
    for instance in found:
        name, digest = instance.name, instance.problem_digest
        first = by_digest.setdefault(digest, instance)
        if first is not instance:
            if first.name != name:
                notes.append(f"{name}: the same shop as {first.name}, so it runs once")
        elif name in taken:
            by_digest[digest] = instance.renamed(f"{name}-{digest[:6]}")
            notes.append(f"{by_digest[digest].name}: renamed, as another instance is {name}")
        taken.add(by_digest[digest].name)
    return by_digest
