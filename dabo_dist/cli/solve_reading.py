"""How `dabo solve` shows what it read: a small table of the first rows, and the notes."""

import shutil
import sys
from pathlib import Path
from unicodedata import east_asian_width

from dabo_dist.benchmarks import recognise
from dabo_dist.cli.solve_output import listed, say
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.loading import read
from dabo_dist.formats.reading import Reading, ReadOptions, ShownColumn
from dabo_dist.wording import counted

_WIDEST_CELL = 20
_MOST_BANDS = 3


def read_and_show(
    source: str, options: ReadOptions, flow: str | None, *, save_to: Path | None, to_stderr: bool
) -> Reading:
    reading = read(source, options, flow)
    print_reading(reading, to_stderr=to_stderr)
    return reading


def print_reading(reading: Reading, *, to_stderr: bool) -> None:
    instance = reading.instance
    entry = recognise(instance)
    facts = [counted(instance.jobs, "job"), counted(instance.machines, "machine")]
    if reading.unit and not instance.clock:
        facts.append(f"times in {reading.unit}")
    if instance.flow != "free":
        facts.append(f"{instance.flow} flow")
    known = f" (the benchmark {entry.name})" if entry and entry.name != instance.name else ""
    lines = [f"{instance.name}: {', '.join(facts)}{known}"]
    if instance.machine_names != tuple(f"M{n}" for n in range(1, instance.machines + 1)):
        lines += listed("  machines: ", instance.machine_names)
    lines += [f"  {note}" for note in reading.notes]
    say([*lines, *_table(reading.preview)], sys.stderr if to_stderr else sys.stdout)


def _table(columns: tuple[ShownColumn, ...]) -> list[str]:
    """Each column with its role above it. A wide sheet is cut into bands that fit the terminal."""
    room = shutil.get_terminal_size((100, 24)).columns - 1
    headed = any(column.heading for column in columns)
    bands: list[list[str]] = []
    for at, column in enumerate(columns):
        texts = [
            shorten(text, _WIDEST_CELL) for text in (*[column.heading] * headed, *column.cells)
        ]
        texts.insert(0, f"[{column.role}]")
        width = max(map(_width, texts))
        if not bands or _width(bands[-1][0]) + 2 + width > room:
            if len(bands) == _MOST_BANDS:
                bands[-1].append(f"  and {counted(len(columns) - at, 'more column')}")
                break
            bands.append([""] * len(texts))
        padded = (text + " " * (width - _width(text)) for text in texts)
        bands[-1] = [f"{line}  {text}" for line, text in zip(bands[-1], padded, strict=True)]
    return [line.rstrip() for band in bands for line in ("", *band)]


def _width(text: str) -> int:
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
