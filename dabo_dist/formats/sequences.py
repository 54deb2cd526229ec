"""A job order as a user types it: names or numbers, or a file of them."""

import csv
import os
import re
from contextlib import suppress

from dabo_dist.errors import InputError
from dabo_dist.formats.decoding import read_text
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.problem import Instance, Schedule


def parse_sequence(text: str, instance: Instance) -> Schedule:
    """Names where every item is one, else numbers from 1 in the file's order."""
    if text not in instance.job_names and os.path.isfile(text):
        text = read_text(text)
    items = _items(text.strip(), instance)
    numbers_of: dict[str, list[int]] = {}
    for number, name in enumerate(instance.job_names, 1):
        numbers_of.setdefault(name, []).append(number)
    by_name = all(item in numbers_of for item in items)
    if not by_name and all(re.fullmatch(r"[0-9]{1,9}", item) for item in items):
        return Schedule(instance, tuple(map(int, items)))
    for item in items:
        if item not in numbers_of:
            raise InputError(
                f"the sequence has {shorten(item)!r}, which is no job's name: "
                f"give all names, or all numbers from 1 to {instance.jobs}"
            )
        if len(numbers_of[item]) > 1:
            raise InputError(f"several jobs are named {item!r}: give the sequence as numbers")
    return Schedule(instance, tuple(numbers_of[item][0] for item in items))


def _items(text: str, instance: Instance) -> list[str]:
    """The split that gives the most names, since a name may hold a space or a comma."""
    names = set(instance.job_names)
    bare = text.strip("[]() ")
    splits = [text.splitlines(), re.split(r"[\s,;]+", bare)]
    for delimiter in ",;\t":
        with suppress(csv.Error):
            rows = csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True)
            splits.append([cell for row in rows for cell in row])
    if re.fullmatch(r"[0-9]+(-[0-9]+)+", bare):
        splits.append(bare.split("-"))
    tidied = [[item.strip() for item in split if item.strip()] for split in splits]
    return max(
        tidied,
        key=lambda items: (
            all(item in names for item in items),
            sum(item in names or item.isdigit() for item in items) / max(len(items), 1),
        ),
    )
