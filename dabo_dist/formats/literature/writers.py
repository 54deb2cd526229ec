"""Writes a shop as text: in ticks for an external program, or in the user's units for export."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem import NO_DUE_DATE, Flow, Instance, Problem

WRITTEN_LAYOUTS = ("pairs", "jobs", "machines", "hybrid", "lines", "json")

_Shop = Instance | Problem
_Spell = Callable[[Any], str]


def problem_text(problem: Problem, layout: str = "pairs") -> str:
    """Every number is in whole ticks. Only JSON states the flow and the objective."""
    check_layout(problem, layout)
    if layout == "json":
        goal = str(problem.goal) if problem.second else None
        return _json(problem, str, str, {"objective": problem.objective, "goal": goal})
    return _text(problem, layout, str, str)


def instance_text(instance: Instance, layout: str) -> str:
    """Text that reads back as the same shop. Only JSON keeps the names of jobs and machines."""
    check_layout(instance, layout)
    time: _Spell = str if instance.scale == 1 else instance.format_number

    def weight(ticks: int) -> str:
        return instance.format_value(ticks * instance.scale, "weighted_flowtime")

    if layout == "json":
        names = {key: getattr(instance, key) for key in ("job_names", "machine_names", "clock")}
        first = [job + 1 for job in instance.first] or None
        return _json(instance, time, weight, {**names, "first": first})
    return _text(instance, layout, time, weight)


def check_layout(shop: _Shop, layout: str) -> None:
    """Raise if the layout cannot say all of the shop."""
    if layout not in WRITTEN_LAYOUTS:
        raise InputError(f"unknown layout {layout!r}: choose {', '.join(WRITTEN_LAYOUTS)}")
    if isinstance(shop, Problem) and (shop.first or shop.start):
        raise InputError(
            f"the layout {layout} has no place for jobs that are fixed first, nor has any other"
        )
    lacking = {what: place for what, place in _features(shop) if layout not in (place, "json")}
    if lacking:
        places = {place for _, place in _features(shop)}
        raise InputError(
            f"the layout {layout} has no place for {' or '.join(lacking)}: "
            f"use the layout {places.pop() if len(places) == 1 else 'json'}"
        )


def _features(shop: _Shop) -> Iterator[tuple[str, str]]:
    """What the shop has that not every layout can say, each with a layout that can."""
    due = [] if shop.due is None else shop.due.tolist()
    only_in_json = {
        "release dates": shop.release is not None and shop.release.any(),
        "weights without due dates": shop.weights is not None and not due,
        "due dates that are missing or negative": any(not 0 <= d < NO_DUE_DATE for d in due),
        "skipped steps": shop.skipped is not None,
        "closed time": shop.closed is not None,
        "unlimited machines": None in (shop.parallel or ()),
        "jobs that are fixed first": shop.first,
        # A program can be told the flow in its command.
        f"the flow ({shop.flow})": shop.flow != Flow.FREE and isinstance(shop, Instance),
    }
    yield from ((what, "json") for what, is_there in only_in_json.items() if is_there)
    if shop.parallel:
        yield "parallel machines", "hybrid"
    if shop.lines > 1:
        yield "several lines", "lines"


def _text(shop: _Shop, layout: str, time: _Spell, weight: _Spell) -> str:
    """The sizes and the times, then Ruiz's sections for setups and for due dates with weights."""

    def lines(table: NDArray[Any]) -> Iterable[str]:
        return (" ".join(map(time, row)) for row in table.tolist())

    text = [f"{shop.jobs} {shop.machines}"]
    if layout == "hybrid":
        counts = shop.parallel or [1] * shop.machines
        text = [str(shop.jobs), str(shop.machines), " ".join(map(str, counts))]
    elif layout == "lines":
        text.append(str(shop.lines))
    if layout in ("pairs", "lines"):
        for row in shop.times.tolist():
            text.append(" ".join(f"{machine} {time(each)}" for machine, each in enumerate(row)))
    else:
        text += lines(shop.times.T if layout == "machines" else shop.times)
    if shop.setups is not None:
        text.append("SSD")
        for machine, table in enumerate(shop.setups):
            text += [f"M{machine}", *lines(table)]
    if shop.due is not None:
        weights = ["1"] * shop.jobs if shop.weights is None else map(weight, shop.weights.tolist())
        text.append("Reldue")
        text += (f"-1 {time(d)} -1 {w}" for d, w in zip(shop.due.tolist(), weights, strict=True))
    return "\n".join(text) + "\n"


def _json(shop: _Shop, time: _Spell, weight: _Spell, others: dict[str, Any]) -> str:
    """Numbers are spelled here, since `json` would round decimals to floats."""

    def time_or_null(ticks: int) -> str:
        return "null" if ticks == NO_DUE_DATE else time(ticks)

    lines = shop.lines if shop.lines > 1 else None
    plain = {**others, "flow": shop.flow, "parallel": shop.parallel, "lines": lines}
    values = {key: json.dumps(each, ensure_ascii=False) for key, each in plain.items() if each}
    times = shop.times if shop.skipped is None else np.where(shop.skipped, NO_DUE_DATE, shop.times)
    for key, array, spell in (
        ("times", times, time_or_null),
        ("release", shop.release, time),
        ("due", shop.due, time_or_null),
        ("weights", shop.weights, weight),
        ("setups", shop.setups, time),
        ("closed", shop.closed, time),
    ):
        if array is not None:
            values[key] = _brackets(array, spell, "  ")
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in values.items()) + "\n}\n"


def _brackets(array: Any, spell: _Spell, indent: str) -> str:
    if np.ndim(array[0] if len(array) else 0) == 0:
        return f"[{','.join(map(spell, array.tolist()))}]"
    inner = indent + "  "
    rows = ",\n".join(inner + _brackets(row, spell, inner) for row in array)
    return f"[\n{rows}\n{indent}]"
