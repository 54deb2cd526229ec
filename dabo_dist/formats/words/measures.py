"""How a heading says that its times are counted: in which unit, and per how many pieces."""

from collections.abc import Iterator
from typing import NamedTuple

from dabo_dist.formats.words.vocabulary import Word

PER_BATCH = 0


class Measure(NamedTuple):
    """How a time is counted. "min/100 pcs" is minutes per 100; "pcs/h" is a rate in hours."""

    unit: str | None = None
    per: int | None = None  # A number of pieces, or PER_BATCH.
    is_rate: bool = False

    def or_else(self, other: "Measure") -> "Measure":
        per = other.per if self.per is None else self.per
        return Measure(self.unit or other.unit, per, self.is_rate if self.unit else other.is_rate)

    def __str__(self) -> str:
        """In words that a heading could have."""
        if self.is_rate:
            return f"pieces/{self.unit}"
        pers = {None: "", PER_BATCH: "per batch", 1: "per piece"}
        return f"{self.unit or ''} {pers.get(self.per, f'per {self.per} pieces')}".strip()


class _Ratio(NamedTuple):
    """The words around a slash or a "per". The sign is at `at`, and the last word before `end`."""

    at: int
    end: int
    before: Word
    is_slash: bool
    number: str  # The 100 of "min/100 pcs".
    after: Word


def split_measure(all_words: tuple[Word, ...]) -> tuple[Measure, list[Word]]:
    """The unit and what it is counted per, and the other words."""
    words, per = list(all_words), None
    for ratio in _ratios(all_words):
        if _is_rate(ratio):
            del words[ratio.at - 1 : ratio.end]
            return Measure(ratio.after.unit, 1, is_rate=True), words
        if (per := _counted_per(ratio)) is not None:
            del words[ratio.at : ratio.end]
            if ratio.at and ratio.before.unit:
                words[ratio.at - 1] = ratio.before._replace(bracketed=True)
            break
    plain = [word for word in words if not word.is_a("each", "cycle")]
    if per is None and plain != words:
        per = 1
    units = [at for at in range(len(plain)) if _is_unit(plain, at)]
    unit = plain[units[-1]].unit if units else None
    return Measure(unit, per), [word for at, word in enumerate(plain) if at not in units]


def _ratios(words: tuple[Word, ...]) -> Iterator[_Ratio]:
    for at, sign in enumerate(words[:-1]):
        number = words[at + 1].text if words[at + 1].text.isdigit() else ""
        ends_in_count = at + 2 == len(words) and number.rstrip("0") == "1"  # "min/1000"
        end = at + 3 if number and not ends_in_count else at + 2
        if (sign.text == "/" or sign.is_a("per")) and end <= len(words):
            yield _Ratio(at, end, words[max(0, at - 1)], sign.text == "/", number, words[end - 1])


def _is_rate(ratio: _Ratio) -> bool:
    """As "pcs/h" and "m/min" are, and "Filler (bottles/h)", whose goods we have no word for."""
    before = ratio.before
    is_marked = before.bracketed or not ratio.is_slash or before.text.endswith("s")
    is_goods = ratio.at > 1 and is_marked and _may_be_goods(before)
    is_output = before.is_a("piece") or _is_amount(before) or is_goods
    return ratio.at > 0 and ratio.after.unit is not None and is_output


def _counted_per(ratio: _Ratio) -> int | None:
    before, after = ratio.before, ratio.after
    follows_time = bool(before.unit) or before.is_a("time")
    if after.is_a("batch") and (follows_time or not ratio.is_slash):
        return PER_BATCH
    is_count = ratio.end == ratio.at + 2 and bool(ratio.number)
    is_goods = before.bracketed == after.bracketed and _may_be_goods(after)  # "s per sheet"
    is_amount = ratio.is_slash and follows_time and _is_amount(after._replace(bracketed=True))
    if after.is_a("piece") or is_amount or (before.unit and (is_count or is_goods)):
        return max(1, int(ratio.number[:9] or 1))
    return None


def _is_amount(word: Word) -> bool:
    return word.is_a("measure") or (word.bracketed and word.text in ("m", "t", "l"))


def _may_be_goods(word: Word) -> bool:
    return word.text.isalpha() and len(word.text) > 2 and word.kinds <= {"quantity", "loose"}


def _is_unit(words: list[Word], at: int) -> bool:
    word, is_last = words[at], at == len(words) - 1
    if not word.unit:
        return False
    if word.bracketed:
        return not (at and words[at - 1].bracketed and words[at - 1].text.isdigit())
    if word.is_a("time"):
        return False  # The Japanese for "hours" also means "time".
    if len(word.text) == 1 or word.is_a("short"):
        return _ends_in_short_unit(words) and is_last
    if word.is_a("date"):
        return is_last and at > 0
    return is_last or len(word.text) > 3 or word.text in ("min", "hrs", "ore")


def _ends_in_short_unit(words: list[Word]) -> bool:
    """Short spellings are other things too: "Line D", "Second coat", "Std time"."""
    *name, last = words
    if len("".join(word.text for word in name)) < 2:
        return False
    is_marked = (last.after_underscore or name[-1].text == "/") and last.text != "j"
    return is_marked or last.text in "hsч"
