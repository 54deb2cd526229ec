"""What titles and footnotes say about the table: the unit of its times, and its size."""

import re
from collections.abc import Iterator

from dabo_dist.errors import InputError
from dabo_dist.formats.grids.grid import Row, shorten
from dabo_dist.formats.reading import seems_turned
from dabo_dist.formats.words.headings import Measure, read_heading
from dabo_dist.formats.words.vocabulary import Word, words_of
from dabo_dist.wording import counted

_AXES = ("row", "column", "station", "job")
_ABOUT_ELSE = ("capacity", "due", "release", "total", "setup")


def _per(text: str) -> int | None:
    """Of "Times per piece", but not of "Price per piece"."""
    units = _units_of_times(text)
    about_times = units or any(word.is_a("time") for word in words_of(text))
    fits = about_times and len(units) < 2 and not _is_about_else(text)
    return read_heading(text).measure.per if fits else None


def _is_about_else(text: str) -> bool:
    return any(word.is_a(*_ABOUT_ELSE) for word in words_of(text))


def _units_of_times(text: str) -> list[str]:
    return [] if _is_about_else(text) else units_in(text)


def units_in(text: str) -> list[str]:
    """Of "All times in minutes" and "Unit: h", but not of "Plan for 5 days"."""
    words = words_of(text)
    about_times = any(word.is_a("time", "unit", "setup") for word in words)
    about_times |= read_heading(text).measure.per is not None
    found = []
    for at, word in enumerate(words):
        before = words[at - 1] if at else word
        is_time_word = word.is_a("time") and not word.bracketed
        if not word.unit or before.text.isdigit() or before.is_a("per") or is_time_word:
            continue
        if _is_letter(word) and sum(map(_is_letter, words[max(0, at - 1) : at + 2])) > 1:
            continue  # The indexes of "p(j, m)".
        spelled_out = len(word.text) > 2 and not word.is_a("short") and word.unit != "days"
        spelled_out |= word.text in ("分钟", "小时") or (word.bracketed and word.text in "hs分秒")
        announced = word.bracketed or (before.is_a("filler", "unit") and at > 0)
        if (about_times and (spelled_out or announced)) or (
            spelled_out and (announced or len(words) == 1)
        ):
            found.append(word.unit)
    return list(dict.fromkeys(found))


def _is_letter(word: Word) -> bool:
    return word.bracketed and len(word.text) == 1 and word.text.isascii() and word.text.isalpha()


def unit_for(heading: str, caption: Row) -> str | None:
    """Of a caption about one machine: "Oven time in hours", or "* in hours" below "Oven*"."""
    text = _text(caption)
    named = [word.text for word in read_heading(text).words if not word.is_a("detail")]
    is_named = bool(named) and named == [word.text for word in read_heading(heading).words]
    is_marked = text[:1] in ("*", "†") and heading.endswith(text[0])
    return read_heading(text).measure.unit if is_named or is_marked else None


def says_rows_are_machines(text: str) -> bool:
    """As "Each row is a machine", "Jobs in columns" and "machines x jobs" do."""
    # "is" and "of" are words for a job in Turkish and French.
    words = [word for word in words_of(text) if word.text not in ("is", "of")]
    kinds = [
        next(kind for kind in _AXES if word.is_a(kind)) for word in words if word.is_a(*_AXES)
    ][:2]
    if any(word.text.isdigit() for word in words):
        return False
    is_product = kinds == ["station", "job"] and re.search(r" x |×|\]\[", text)
    return bool(is_product) or set(kinds) in ({"row", "station"}, {"column", "job"})


def table_measure(captions: list[Row], must_agree: bool) -> Measure:
    """How times are counted whose headings do not say."""
    texts = list(map(_text, captions))
    units = {unit: text for text in texts for unit in _units_of_times(text)}
    if len(units) > 1 and must_agree:
        raise InputError(
            f"the sheet speaks of {' and '.join(units)} ({shorten([*units.values()][-1])}): "
            'write each unit into its heading, as in "Oven (h)"'
        )
    per = next(filter(None, map(_per, texts)), None)
    return Measure(next(iter(units)) if len(units) == 1 else None, per)


def _text(row: Row) -> str:
    return " ".join(filter(None, row.cells))


def size_notes(captions: list[Row], jobs: int, machines: int, ask: bool) -> Iterator[str]:
    """On stated sizes that are not those read. With `ask`, swapped ones are an error."""
    stated = {what: (size, row) for row in captions for what, size in _sizes(row)}
    sizes = {what: size for what, (size, _) in stated.items()}
    if ask and jobs != machines and sizes == {"job": machines, "machine": jobs}:
        raise seems_turned(f"{shorten(_text(stated['job'][1]))!r} gives {counted(machines, 'job')}")
    for what, count in (("job", jobs), ("machine", machines)):
        if sizes.get(what, count) != count:
            size, row = stated[what]
            yield f"{shorten(_text(row))!r} gives {counted(size, what)}, but {count} were read"


def _sizes(row: Row) -> Iterator[tuple[str, int]]:
    """From "4 jobs, 3 machines", "Jobs: 4" and "n = 4"; not from "Order 4711"."""
    text = _text(row)
    words = [word for word in words_of(text) if not word.is_a("filler")]
    kinds = [_counted_thing(word, "=" in text) for word in words]
    first = next((at for at, kind in enumerate(kinds) if kind), 0)
    number_leads = first > 0 and words[first - 1].text.isdigit()
    labelled = ":" in text or "=" in text or sum(map(bool, row.cells)) > 1
    for at, kind in enumerate(kinds):
        beside = words[at - 1 : at] if number_leads else words[at + 1 : at + 2] if labelled else []
        if kind and beside and beside[0].text.isdigit() and len(beside[0].text) < 6:
            yield kind, int(beside[0].text)


def _counted_thing(word: Word, has_symbols: bool) -> str | None:
    if word.is_a("job") or (has_symbols and word.text == "n"):
        return "job"
    return "machine" if word.is_a("station") or (has_symbols and word.text == "m") else None
