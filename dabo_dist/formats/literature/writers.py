"""Writes a shop as text: in ticks for an external program, or in the user's units for export."""

import json
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem import NO_DUE_DATE, Flow, Instance, Problem

WRITTEN_LAYOUTS = ("pairs", "jobs", "machines", "json")

_Shop = Instance | Problem
_Spell = Callable[[int], str]


def problem_text(problem: Problem, layout: str = "pairs") -> str:
    """Every number is in whole ticks. Only JSON states the flow and the objective."""
    check_layout(problem, layout)
    if layout == "json":
        return _json(problem, str, str, {"objective": problem.objective})
    return _text(problem, layout, str, str)


def instance_text(instance: Instance, layout: str) -> str:
    """Text that reads back as the same shop. Only JSON keeps the names of jobs and machines."""
    check_layout(instance, layout)

    def time(ticks: int) -> str:
        return str(ticks) if instance.scale == 1 else instance.format_number(ticks)

    def weight(ticks: int) -> str:
        return instance.format_value(ticks * instance.scale, "weighted_flowtime")

    if layout == "json":
        names = {key: getattr(instance, key) for key in ("job_names", "machine_names", "clock")}
        return _json(instance, time, weight, names)
    if instance.flow != Flow.FREE:
        raise InputError(_no_place(layout, f"the flow ({instance.flow})"))
    return _text(instance, layout, time, weight)


def check_layout(shop: _Shop, layout: str) -> None:
    """Raise if the layout has no place for some of the shop's numbers."""
    if layout not in WRITTEN_LAYOUTS:
        raise InputError(f"unknown layout {layout!r}: choose {', '.join(WRITTEN_LAYOUTS)}")
    if layout == "json":
        return
    if shop.release is not None and shop.release.any():
        raise InputError(_no_place(layout, "release dates"))
    if shop.due is None and shop.weights is not None:
        raise InputError(_no_place(layout, "weights without due dates"))
    if shop.due is not None and not 0 <= shop.due.min() <= shop.due.max() < NO_DUE_DATE:
        raise InputError(_no_place(layout, "due dates that are missing or negative"))


def _no_place(layout: str, what: str) -> str:
    return f"the layout {layout} has no place for {what}: use the layout json"


def _text(shop: _Shop, layout: str, time: _Spell, weight: _Spell) -> str:
    """`n m` and the times, then Ruiz's sections for setups and for due dates with weights."""

    def lines(table: NDArray[Any]) -> Iterable[str]:
        return (" ".join(map(time, row)) for row in table.tolist())

    text = [f"{shop.jobs} {shop.machines}"]
    if layout == "pairs":
        for row in shop.times.tolist():
            text.append(" ".join(f"{machine} {time(each)}" for machine, each in enumerate(row)))
    else:
        text += lines(shop.times if layout == "jobs" else shop.times.T)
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

    def due(ticks: int) -> str:
        return "null" if ticks == NO_DUE_DATE else time(ticks)

    spellings = {"times": time, "release": time, "due": due, "weights": weight, "setups": time}
    values = {
        key: json.dumps(value, ensure_ascii=False)
        for key, value in {**others, "flow": shop.flow}.items()
        if value is not None
    }
    for key, spell in spellings.items():
        if (array := getattr(shop, key)) is not None:
            values[key] = _brackets(array, spell, "  ")
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in values.items()) + "\n}\n"


def _brackets(array: NDArray[np.integer[Any]], spell: _Spell, indent: str) -> str:
    if array.ndim == 1:
        return f"[{','.join(map(spell, array.tolist()))}]"
    inner = indent + "  "
    rows = ",\n".join(inner + _brackets(row, spell, inner) for row in array)
    return f"[\n{rows}\n{indent}]"
