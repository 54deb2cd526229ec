"""What a heading says about its column: what it holds, and in which unit."""

import re
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from dabo_dist.formats.words.vocabulary import Word, fold, words_of


class Role(Enum):
    MACHINE = "a machine"
    UNKNOWN = "not known"
    DOUBTFUL = "a machine or something else"
    SETUP = "a setup time"
    ID = "an id"
    QUANTITY = "a quantity"
    DATE = "a date"
    DUE = "a due date"
    RELEASE = "a release date"
    WEIGHT = "a weight"
    DETAIL = "not a processing time"
    TOTAL = "a total"

    @property
    def may_be_time(self) -> bool:
        return self in (Role.MACHINE, Role.UNKNOWN, Role.DOUBTFUL, Role.SETUP)


SYMBOLS = {"r": Role.RELEASE, "d": Role.DUE, "w": Role.WEIGHT}
PER_BATCH = 0

# A word of several kinds has the first of these roles that fits.
_ROLES = {
    "total": Role.TOTAL,
    "mean": Role.TOTAL,
    "release": Role.RELEASE,
    "due": Role.DUE,
    "id": Role.ID,
    "quantity": Role.QUANTITY,
    "date": Role.DATE,
    "weight": Role.WEIGHT,
    "detail": Role.DETAIL,
    "job": Role.ID,
}
_MACHINES = ("machine", "station", "step")
_SYMBOL = re.compile(r"([rdw]) ?[_(\[]?\{?[ij][)\]}]?( ?\(.*\))?")
_CLOCK = re.compile(r"\[?\b(h+|m+|min)\]?:(mm?|min|ss?|sec)(:ss)?\b", re.IGNORECASE)


class Measure(NamedTuple):
    """How a time is counted. "min/100 pcs" is minutes per 100; "pcs/h" is a rate in hours."""

    unit: str | None = None
    per: int | None = None  # A number of pieces, or PER_BATCH.
    is_rate: bool = False

    def or_else(self, other: "Measure") -> "Measure":
        per = other.per if self.per is None else self.per
        return Measure(self.unit or other.unit, per, self.is_rate if self.unit else other.is_rate)


@dataclass(frozen=True)
class Heading:
    role: Role
    measure: Measure
    words: tuple[Word, ...]  # Without those that only say that it is a time, and its unit.
    says_time: bool

    def has(self, *kinds: str) -> bool:
        return any(word.is_a(*kinds) for word in self.words)

    def only(self, *kinds: str) -> bool:
        return all(word.is_a(*kinds) for word in self.words)

    @property
    def is_firm(self) -> bool:
        """Whether it has a word that no machine's name would end in."""
        return any(map(_firm_role, self.words))

    @property
    def lists_machines(self) -> bool:
        """As "Work center" and "Operation no" do, above the names or numbers of machines."""
        general = self.has("station", "step") and self.only("station", "step", "id", "detail")
        return general and not self.says_time

    @property
    def is_plain_time(self) -> bool:
        """As "Minutes" and "Setup time" are, which name no machine."""
        parts = ("setup", "prepare", "run")
        return (self.says_time or self.has(*parts)) and self.only(*parts, "station", "step")


def role_of(text: str) -> Role:
    return read_heading(text).role


@lru_cache(maxsize=2**14)
def read_heading(text: str) -> Heading:
    text = re.sub(r"\$(.+?)\$", r"\1", text[:200])  # LaTeX, not dollars.
    text = re.sub(r"(?i)\b[bpu]ph\b", "pcs/h", text).replace("S/U", "setup")
    text = _CLOCK.sub(lambda clock: "hours" if clock[1][0] in "hH" else "seconds", text.strip())
    measure, rest = _split_measure(words_of(text))
    says_time = measure != Measure() or any(word.is_a("time") for word in rest)
    rest = [word for word in rest if word.text != "/" and not _only_says_time(word)]
    if says_time or len(rest) > 1:
        rest = [word for word in rest if not word.is_a("filler")]
    words = [word for word in rest if not word.bracketed or word.is_a("setup", "prepare", "run")]
    if not words and (not says_time or text.startswith("(")):
        words = rest
    if symbol := _SYMBOL.fullmatch(fold(text)):
        role = SYMBOLS[symbol[1]]
    elif text == "#":
        role = Role.ID
    elif re.fullmatch(r"(?i)line|plant|site|machine|operation|(days|weeks)\b.*", text):
        role = Role.DOUBTFUL
    else:
        role = Role.UNKNOWN if text.startswith("=") else _role(words, rest)
    return Heading(role, measure, tuple(words), says_time)


def _only_says_time(word: Word) -> bool:
    return word.is_a("time") and word.kinds <= {"time", "hours"}


def _role(words: list[Word], with_brackets: list[Word]) -> Role:
    names_machine = any(word.is_a(*_MACHINES) and not _firm_role(word) for word in words)
    measured = any(word.is_a("measure") for word in with_brackets)
    firm = [role for word in words if (role := _firm_role(word))]
    if any(word.is_a("setup") for word in words) and not firm and not measured:
        return Role.SETUP
    # "Press no 2" and "Task 1" may be machines, but not "Due date 2" and "Unnamed: 0".
    is_id = any(word.text in ("unnamed", "id") for word in words)
    if words and words[-1].text.isdigit() and set(firm) <= {Role.ID} and not (is_id or measured):
        return Role.MACHINE if names_machine else Role.UNKNOWN
    named = [word for word in words if not word.text.isdigit() and not word.is_a("measure")]
    if firm and firm[0] is Role.TOTAL:
        return Role.TOTAL
    role = _firm_role(named[-1]) if named else None
    if role is None:
        is_run = names_machine and bool(named) and named[-1].is_a("run")  # Also a word for "job".
        role = firm[0] if firm else _any_role(named[-1]) if named and not is_run else None
        role = role or (Role.DETAIL if measured else None)
        if role and names_machine:
            return Role.DOUBTFUL
    if role is None:
        suspect = any(_any_role(word) or word.is_a("loose") for word in with_brackets)
        return Role.MACHINE if names_machine else Role.DOUBTFUL if suspect else Role.UNKNOWN
    # "Date" in "Release date" and "priority" in "Priority weight" say less than the other word.
    all_roles = set(map(_any_role, named))
    if role in (Role.DATE, Role.DUE):
        return next((each for each in (Role.RELEASE, Role.DUE) if each in all_roles), role)
    if named and named[-1].is_a("job") and Role.QUANTITY in all_roles:
        return Role.QUANTITY
    if role in (Role.DETAIL, Role.WEIGHT) and Role.WEIGHT in all_roles:
        return Role.DETAIL if measured else Role.WEIGHT
    return role


def _any_role(word: Word) -> Role | None:
    role = next((role for kind, role in _ROLES.items() if kind in word.kinds), None)
    return role or (Role.DETAIL if word.is_a("capacity") and word.is_a("loose") else None)


def _firm_role(word: Word) -> Role | None:
    return (
        None if word.is_a("loose") or not word.is_a(*_ROLES.keys() - {"job"}) else _any_role(word)
    )


def _split_measure(all_words: tuple[Word, ...]) -> tuple[Measure, list[Word]]:
    """The unit and what it is counted per, and the other words."""
    words = list(all_words)
    per = None
    for at, word in enumerate(words):
        counted = at + 1 < len(words) and words[at + 1].text.isdigit()
        is_count = counted and at + 2 == len(words) and words[at + 1].text.rstrip("0") == "1"
        end = at + 2 + (counted and not is_count)
        if not (word.text == "/" or word.is_a("per")) or end > len(words):
            continue
        before, after = words[at - 1] if at else word, words[end - 1]
        after_time = bool(before.unit) or before.is_a("time")
        # Goods that we have no word for: "Filler (bottles/h)", "Print (s per sheet)".
        is_marked = before.bracketed or word.text != "/" or before.text.endswith("s")
        is_goods = at > 1 and is_marked and _may_be_goods(before)
        if after.unit and at and (before.is_a("piece") or _is_amount(before) or is_goods):
            return Measure(after.unit, 1, is_rate=True), words[: at - 1] + words[end:]
        if after.is_a("batch") and (after_time or word.text != "/"):
            per = PER_BATCH
        elif (
            after.is_a("piece")
            or (is_count and before.unit)  # "min/1000"
            or (word.text == "/" and after_time and _is_amount(after._replace(bracketed=True)))
            or (before.unit and before.bracketed == after.bracketed and _may_be_goods(after))
        ):
            per = max(1, int(words[at + 1].text[:9])) if counted else 1
        else:
            continue
        words[at:end] = []
        if at and before.unit:
            words[at - 1] = before._replace(bracketed=True)
        break
    if per is None and any(word.is_a("each", "cycle") for word in words):
        per = 1
    words = [word for word in words if not word.is_a("each", "cycle")]
    units = [at for at in range(len(words)) if _is_unit(words, at)]
    unit = words[units[-1]].unit if units else None
    return Measure(unit, per), [word for at, word in enumerate(words) if at not in units]


def _is_amount(word: Word) -> bool:
    return word.is_a("measure") or (word.bracketed and word.text in ("m", "t", "l"))


def _may_be_goods(word: Word) -> bool:
    return word.text.isalpha() and len(word.text) > 2 and word.kinds <= {"quantity", "loose"}


def _is_unit(words: list[Word], at: int) -> bool:
    """Short spellings are other things too: "Line D", "Second coat", "Std time"."""
    word, is_last = words[at], at == len(words) - 1
    if not word.unit or (word.is_a("time") and not word.bracketed):
        return False  # The Japanese for "hours" also means "time".
    if word.bracketed:
        return not (at and words[at - 1].bracketed and words[at - 1].text.isdigit())
    if len(word.text) == 1 or word.is_a("short"):
        follows_name = at > 1 or (at == 1 and len(words[0].text) > 1)
        marked = (word.after_underscore or words[at - 1].text == "/") and word.text != "j"
        return is_last and follows_name and (marked or word.text in "hsч")
    if word.is_a("date"):
        return is_last and at > 0
    return is_last or len(word.text) > 3 or word.text in ("min", "hrs", "ore")
