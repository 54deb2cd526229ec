"""How `dabo solve` reads: it asks in a terminal, shows what it read, and may save that."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from unicodedata import east_asian_width

from dabo_dist.benchmarks import recognise
from dabo_dist.cli.solve_output import listed, say
from dabo_dist.formats.grids.grid import shorten
from dabo_dist.formats.loading import read, resolve_path
from dabo_dist.formats.reading import Question, Reading, ReadOptions, ShownColumn, typed
from dabo_dist.formats.saving import reading_text
from dabo_dist.formats.writing import check_output, write_whole
from dabo_dist.wording import counted

_WIDEST_CELL = 20
_MOST_BANDS = 3


def read_and_show(
    source: str, options: ReadOptions, flow: str | None, *, save_to: Path | None, to_stderr: bool
) -> Reading:
    """Reads the instance, prints how, and keeps that in `save_to`."""
    if save_to:
        save_to = resolve_path(str(save_to))
        check_output(save_to, [".toml"], [resolve_path(source)])
    reading, options = _read_asking(source, options, flow)
    print_reading(reading, to_stderr=to_stderr)
    if save_to:
        write_whole(save_to, reading_text(reading, options, flow, save_to.parent).encode())
        told = f"Saved the reading: give --reading {typed(str(save_to))} next time."
        say(["", told], sys.stderr if to_stderr else sys.stdout)
    return reading


def _read_asking(
    source: str, options: ReadOptions, flow: str | None
) -> tuple[Reading, ReadOptions]:
    """Also gives the options with the answers."""
    answers = []
    while True:
        try:
            reading = read(source, options, flow)
            break
        except Question as question:
            names = (source, source.rpartition("#")[0])
            is_rereadable = any(os.path.isfile(resolve_path(name)) for name in names)  # No pipe is.
            if not (is_rereadable and _someone_is_there() and (flags := _answer_to(question))):
                raise
            answers.append(flags)
            options = options.answered(flags)
    if answers:
        say([f"To read it so with no question, give: {' '.join(answers)}", ""], sys.stderr)
    return reading, options


def _someone_is_there() -> bool:
    """A job in the background has a terminal too, and would be stopped if it read from that."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    with suppress(OSError):
        return sys.platform == "win32" or os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True


def _answer_to(question: Question) -> str | None:
    """The flags that the user chooses, or None to stop."""
    choices = {str(number): flags for number, flags in enumerate(question.answers, 1)}
    lines = [f"  {n}  {flags} {question.answers[flags]}".rstrip() for n, flags in choices.items()]
    say([question.cause, *lines], sys.stderr)
    while choices:
        print("Type a number, or only Enter to stop: ", end="", file=sys.stderr, flush=True)
        if not (choice := sys.stdin.readline().strip()) or choice in choices:
            return choices.get(choice)
    return None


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
