"""Options of the form STEP=VALUE: which steps they name, and the counts of `--parallel`."""

import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import listed, shorten
from dabo_dist.formats.reading import about
from dabo_dist.formats.words.vocabulary import fold
from dabo_dist.problem import Instance
from dabo_dist.problem.table import is_list

_UNLIMITED = ("any", "unlimited", "none", "inf")


def entries(given: Any) -> list[str]:
    """An option's texts. Python and TOML may give one, a list, or a table by the steps' names."""
    if isinstance(given, Mapping):
        return [
            f"{name}={text}" for name, value in given.items() for text in entries(value) or [""]
        ]
    if is_list(given):
        return [str(each) for each in given]
    return [] if given is None else [str(given)]


def blaming(flag: str, entry: str) -> AbstractContextManager[None]:
    return about(f"{flag} {shorten(entry, 80)!r}")


def split_entry(entry: str, instance: Instance) -> tuple[list[int], str]:
    """From "Saw,Mill=VALUE", those steps and the value. A bare value names no step."""
    names, equals, value = entry.rpartition("=")
    if not equals:
        return [], value.strip()
    parts = [names] if _fitting(names, instance) else names.split(",")
    return [_step_named(part, instance) for part in parts], value.strip()


def _step_named(name: str, instance: Instance) -> int:
    steps = _fitting(name, instance)
    if len(steps) == 1:
        return steps[0]
    if steps:
        numbers = " or ".join(str(step + 1) for step in steps)
        raise InputError(f"{name.strip()!r} fits several steps: give its number, {numbers}")
    raise InputError(
        f"there is no step {name.strip()!r}: the steps are {listed(instance.machine_names, 20)}"
    )


def _fitting(name: str, instance: Instance) -> list[int]:
    """The steps with that name; or else that number; or else whose names begin with its words."""
    names = [_words(each) for each in instance.machine_names]
    wanted, without_unit = _words(name), _words(re.sub(r"[(\[][^(\[]*[)\]]\s*$", "", name))
    tries = (
        [step for step, each in enumerate(instance.machine_names) if each == name.strip()],
        [step for step, words in enumerate(names) if words and words in (wanted, without_unit)],
        [step for step in range(instance.machines) if name.strip() == str(step + 1)],
        [step for step, words in enumerate(names) if wanted and words[: len(wanted)] == wanted],
    )
    return next(filter(None, tries), [])


def _words(name: str) -> list[str]:
    return re.findall(r"\w+", fold(name))


def machine_counts(given: Any, instance: Instance) -> Any:
    """From 3, from "1,2,any" or a list with a count for each step, or from "CNC=2,Drying=any"."""
    if isinstance(given, Mapping):
        given = [f"{name}={count}" for name, count in given.items()]
    text = ",".join(entries(given))
    with blaming("--parallel", text):
        if "=" not in text:
            bare = [_count(each) for each in re.split(r"[\s,;]+", text.strip())]
            return bare[0] if len(bare) == 1 else bare
        counts: dict[int, int | None] = {}
        for entry in re.findall(r"([^=]*=[^,;]*|.+)[,;]?", text.strip(" ,;")):
            steps, value = split_entry(entry, instance)
            if not steps:
                raise InputError(f"{value!r} names no step or no count: write STEP=COUNT")
            for step in steps:
                if counts.setdefault(step, _count(value)) != _count(value):
                    raise InputError(f"{instance.machine_names[step]} has two counts")
    before = instance.parallel or [1] * instance.machines
    return [counts.get(step, count) for step, count in enumerate(before)]


def _count(text: str) -> int | None:
    if text.lower() in _UNLIMITED:
        return None
    if not re.fullmatch("0*[1-9][0-9]{0,8}", text):
        raise InputError(f"{text!r} is no number of machines: give 1 or more, or any")
    return int(text)
