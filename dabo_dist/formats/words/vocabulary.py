"""Splits a heading into words, and looks up their kinds in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

SECONDS_IN = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"  # Chinese and Japanese put no spaces between words.
_TOKEN = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|\d+|[/%€$£¥°()]")
_PLAINER = str.maketrans("\u0131ł[]【】", "il()()")
_LONGEST_PHRASE = 3
_LONGEST_UNSPACED = 8


class Word(NamedTuple):
    text: str
    kinds: frozenset[str]
    bracketed: bool = False
    after_underscore: bool = False

    def is_a(self, *kinds: str) -> bool:
        return not self.kinds.isdisjoint(kinds)

    @property
    def unit(self) -> str | None:
        return next((unit for unit in SECONDS_IN if unit in self.kinds), None)


def fold(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAINER)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _languages() -> list[dict[str, list[str]]]:
    tables = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
    return [{kind: fold(text).split() for kind, text in each.items()} for each in tables.values()]


@cache
def _entries() -> dict[str, frozenset[str]]:
    """Each spelling's kinds. One that ends in `?` in the file also has the kind "loose"."""
    entries: dict[str, frozenset[str]] = {}
    for language in _languages():
        for kind, spellings in language.items():
            for spelling in spellings if kind != "months" else ():
                key = spelling.rstrip("?")
                kinds = {kind} if key == spelling else {kind, "loose"}
                entries[key] = entries.get(key, frozenset()) | kinds
    return entries


def month_named(name: str) -> int | None:
    """From 1, for a month's name or its first letters, if they fit one month only."""
    numbers = {
        number
        for language in _languages()
        for number, month in enumerate(language.get("months", ()), 1)
        if len(name) >= 3 and month.startswith(name)
    }
    return numbers.pop() if len(numbers) == 1 else None


def unit_named(spelling: str) -> str | None:
    return Word(spelling, _entries().get(fold(spelling), frozenset())).unit


@lru_cache(maxsize=2**15)
def words_of(text: str) -> tuple[Word, ...]:
    """For "DueDate2 (min)": duedate, 2 and a bracketed min. A slash is a word too."""
    plain = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).replace("n°", "no ")
    tokens = list(_TOKEN.finditer(plain))
    words: list[Word] = []
    bracketed, at = False, 0
    while at < len(tokens):
        token = tokens[at]
        phrases = (
            "_".join(each[0] for each in tokens[at : at + length])
            for length in range(_LONGEST_PHRASE, 1, -1)
        )
        spelling = next((phrase for phrase in phrases if phrase in _entries()), token[0])
        at += spelling.count("_") + 1
        if spelling in "()":
            bracketed = spelling == "("
        else:
            joined = plain[token.start() - 1 : token.start()] == "_"
            words += [Word(part, _kinds(part), bracketed, joined) for part in _parts(spelling)]
    return tuple(words)


def _parts(spelling: str) -> Iterator[str]:
    """Words that are written together: 切割时间, "orderqty", "ovenhours"."""
    entries = _entries()
    if re.match(f"[{_UNSPACED}]", spelling):
        while spelling:
            sizes = range(min(len(spelling), _LONGEST_UNSPACED), 1, -1)
            size = next((size for size in sizes if spelling[:size] in entries), 1)
            yield spelling[:size]
            spelling = spelling[size:]
        return
    for cut in range(3, len(spelling) - 1) if spelling not in entries else ():
        head, tail = (entries.get(part, frozenset()) for part in (spelling[:cut], spelling[cut:]))
        if head & {"job", "machine", "release", "due", "run"} and tail & _TAILS:
            yield from (spelling[:cut], spelling[cut:])
            return
    yield spelling


_TAILS = {"id", "quantity", "date", "time", "total", "minutes", "hours", "seconds"}


def _kinds(word: str) -> frozenset[str]:
    entries = _entries()
    starts = [word[:size] + "*" for size in range(len(word), 2, -1)]
    if word in entries:
        return entries[word].union(*(entries.get(start, frozenset()) & {"job"} for start in starts))
    endings = ("*" + word[cut:] for cut in range(3, len(word) - 1))
    found = (
        next((entries[key] for key in keys if key in entries), ()) for keys in (starts, endings)
    )
    kinds = frozenset[str]().union(*found)
    return kinds | {"compound"} if kinds else kinds
