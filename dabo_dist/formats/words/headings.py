"""What a heading says about its column: what it holds, and in which unit."""

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache

from dabo_dist.formats.words.measures import Measure, split_measure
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


@dataclass(frozen=True)
class Heading:
    role: Role
    measure: Measure
    words: tuple[Word, ...]  # Without those that only say that it is a time, and its unit.
    says_time: bool

    @cached_property
    def _kinds(self) -> set[str]:
        return {kind for word in self.words for kind in word.kinds}

    def has(self, *kinds: str) -> bool:
        return not self._kinds.isdisjoint(kinds)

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


def measure_in(words: str) -> Measure:
    """Of words that are all about the unit, such as "min/pc"."""
    return read_heading(f"({words})").measure


def names_machine(text: str) -> bool:
    return role_of(text) is Role.MACHINE


def role_of(text: str) -> Role:
    return read_heading(text).role


@lru_cache(maxsize=2**15)
def read_heading(text: str) -> Heading:
    text = re.sub(r"\$(.+?)\$", r"\1", text[:200])  # LaTeX, not dollars.
    text = re.sub(r"(?i)\b[bpu]ph\b", "pcs/h", text).replace("S/U", "setup")
    text = _CLOCK.sub(lambda clock: "hours" if clock[1][0] in "hH" else "seconds", text.strip())
    measure, rest = split_measure(words_of(text))
    says_time = measure != Measure() or any(word.is_a("time") for word in rest)
    rest = [word for word in rest if word.text != "/" and not _only_says_time(word)]
    if says_time or len(rest) > 1:
        rest = [word for word in rest if not word.is_a("filler")]
    words = [word for word in rest if not word.bracketed or word.is_a("setup", "prepare", "run")]
    if not words and (not says_time or text.startswith("(")):
        words = rest
    return Heading(_fixed_role(text) or _role(words, rest), measure, tuple(words), says_time)


def _fixed_role(text: str) -> Role | None:
    """Of the headings whose words would mislead."""
    if symbol := _SYMBOL.fullmatch(fold(text)):
        return SYMBOLS[symbol[1]]
    if re.fullmatch(r"(?i)line|plant|site|machine|operation|(days|weeks)\b.*", text):
        return Role.DOUBTFUL
    return Role.ID if text == "#" else Role.UNKNOWN if text.startswith("=") else None


def _only_says_time(word: Word) -> bool:
    return word.is_a("time") and word.kinds <= {"time", "hours"}


def _role(words: list[Word], with_brackets: list[Word]) -> Role:
    firm = list(filter(None, map(_firm_role, words)))
    is_measured = any(word.is_a("measure") for word in with_brackets)
    is_machine = any(word.is_a(*_MACHINES) and not _firm_role(word) for word in words)
    if not firm and not is_measured and any(word.is_a("setup") for word in words):
        return Role.SETUP
    if _is_numbered(words) and not is_measured:
        return Role.MACHINE if is_machine else Role.UNKNOWN
    if firm[:1] == [Role.TOTAL]:
        return Role.TOTAL
    if role := _role_of_data(words, is_measured, is_machine):
        return role
    return Role.MACHINE if is_machine else _doubtful_or_unknown(with_brackets)


def _is_numbered(words: list[Word]) -> bool:
    """As "Press no 2" and "Task 1" are, which may be machines; "Due date 2" is not."""
    is_id = any(word.text in ("unnamed", "id") for word in words)
    ends_in_number = bool(words) and words[-1].text.isdigit()
    return ends_in_number and not is_id and set(map(_firm_role, words)) <= {Role.ID, None}


def _role_of_data(words: list[Word], is_measured: bool, is_machine: bool) -> Role | None:
    """The last word decides if it is firm. Any other hint is in doubt beside a machine's name."""
    named = [word for word in words if not word.text.isdigit() and not word.is_a("measure")]
    if named and (role := _firm_role(named[-1])):
        return _refined(role, named, is_measured)
    # "Work" is a word for a job, and in "Saw work" for its run.
    hints = [_any_role(last) for last in named[-1:] if not (is_machine and last.is_a("run"))]
    hints = [*map(_firm_role, words), *hints, Role.DETAIL if is_measured else None]
    if role := next(filter(None, hints), None):
        return Role.DOUBTFUL if is_machine else _refined(role, named, is_measured)
    return None


def _refined(role: Role, named: list[Word], is_measured: bool) -> Role:
    """In "Release date" and "Priority weight", one word says more than the other."""
    all_roles = set(map(_any_role, named))
    if role in (Role.DATE, Role.DUE):
        return next((each for each in (Role.RELEASE, Role.DUE) if each in all_roles), role)
    if Role.QUANTITY in all_roles and named[-1].is_a("job"):
        return Role.QUANTITY
    if role in (Role.DETAIL, Role.WEIGHT) and Role.WEIGHT in all_roles:
        return Role.DETAIL if is_measured else Role.WEIGHT
    return role


def _doubtful_or_unknown(words: list[Word]) -> Role:
    is_suspect = any(_any_role(word) or word.is_a("loose") for word in words)
    return Role.DOUBTFUL if is_suspect else Role.UNKNOWN


def _any_role(word: Word) -> Role | None:
    role = next((role for kind, role in _ROLES.items() if kind in word.kinds), None)
    return role or (Role.DETAIL if word.is_a("capacity") and word.is_a("loose") else None)


def _firm_role(word: Word) -> Role | None:
    return (
        None if word.is_a("loose") or not word.is_a(*_ROLES.keys() - {"job"}) else _any_role(word)
    )
