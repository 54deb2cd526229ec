"""What titles and footnotes say about the table: the unit of its times, and its size."""

import re
from collections.abc import Iterable, Iterator

from dabo_dist.formats.words.headings import read_heading
from dabo_dist.formats.words.vocabulary import Word, words_of

_AXES = ("row", "column", "station", "job")


def measure_of_times(text: str) -> tuple[list[str], int | None]:
    """The units that a caption gives the times, and the pieces that it counts them per."""
    words = words_of(text)
    if any(word.is_a("capacity", "due", "release", "total", "setup") for word in words):
        return [], None
    units = units_in(text)
    is_about_times = len(units) == 1 or (not units and speaks_of_time(text))
    return units, read_heading(text).measure.per if is_about_times else None


def unit_of_times(captions: Iterable[str]) -> str | None:
    units = {u for text in filter(speaks_of_time, captions) for u in measure_of_times(text)[0]}
    return units.pop() if len(units) == 1 else None


def speaks_of_time(text: str) -> bool:
    return any(word.is_a("time") for word in words_of(text))


def units_in(text: str) -> list[str]:
    """Of "All times in minutes" and "Unit: h", but not of "Plan for 5 days"."""
    words = words_of(text)
    about_times = any(word.is_a("time", "unit", "setup") for word in words)
    about_times |= read_heading(text).measure.per is not None
    found = []
    for at, word in enumerate(words):
        if _may_be_unit(words, at):
            announced = word.bracketed or (at > 0 and words[at - 1].is_a("filler", "unit"))
            signs = about_times + _is_spelled_out(word) + announced
            if signs > 1 or (len(words) == 1 and _is_spelled_out(word)):
                found.append(str(word.unit))
    return list(dict.fromkeys(found))


def _may_be_unit(words: tuple[Word, ...], at: int) -> bool:
    word, before = words[at], words[max(0, at - 1)]
    is_time_word = word.is_a("time") and not word.bracketed
    is_index = _is_letter(word) and sum(map(_is_letter, words[max(0, at - 1) : at + 2])) > 1
    is_counted = before.text.isdigit() or before.is_a("per")
    return word.unit is not None and not (is_time_word or is_index or is_counted)


def _is_spelled_out(word: Word) -> bool:
    if word.text in ("分钟", "小时") or (word.bracketed and word.text in "hs分秒"):
        return True
    return len(word.text) > 2 and not word.is_a("short") and word.unit != "days"


def _is_letter(word: Word) -> bool:
    """Such as an index of "p(j, m)"."""
    return word.bracketed and len(word.text) == 1 and word.text.isascii() and word.text.isalpha()


def unit_for(heading: str, text: str) -> str | None:
    """Of a caption about one machine: "Oven time in hours", or "* in hours" below "Oven*"."""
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


def sizes_in(text: str, in_cells: bool) -> Iterator[tuple[str, int]]:
    """From "4 jobs, 3 machines", "Jobs: 4" and "n = 4"; not from "Order 4711"."""
    words = [word for word in words_of(text) if not word.is_a("filler")]
    kinds = [_counted_thing(word, "=" in text) for word in words]
    first = next((at for at, kind in enumerate(kinds) if kind), 0)
    number_leads = first > 0 and words[first - 1].text.isdigit()
    labelled = ":" in text or "=" in text or in_cells
    for at, kind in enumerate(kinds):
        beside = words[at - 1 : at] if number_leads else words[at + 1 : at + 2] if labelled else []
        if kind and beside and beside[0].text.isdigit() and len(beside[0].text) < 6:
            yield kind, int(beside[0].text)


def _counted_thing(word: Word, has_symbols: bool) -> str | None:
    if word.is_a("job") or (has_symbols and word.text == "n"):
        return "job"
    return "machine" if word.is_a("station") or (has_symbols and word.text == "m") else None
