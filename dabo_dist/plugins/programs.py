"""An external program as an algorithm: its command, the files that travel with it, its identity."""

import dataclasses
import hashlib
import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.plugins.helper_modules import find_helpers, imported_by
from dabo_dist.problem import Flow, Problem

MAX_PROGRAM_BYTES = 128 * 2**20
PLACEHOLDERS = ("instance", "seconds", "milliseconds", "iterations", "seed", "objective", "flow")
_UNLESS_A_PARAMETER = ("goal",)  # Commands that were written before it may use the name.

_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")
_STATED_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)"
_OPTION = re.compile(r"-[\w-]+=")
# A copy of one of these would not find its libraries, and an update to it changes no algorithm.
_INTERPRETER = re.compile(
    r"(python|pypy|perl|ruby|julia|node|java|dotnet|mono|Rscript|(ba|da|z)?sh|env)[\d.]*"
)


@dataclass(frozen=True)
class Program:
    command: tuple[str, ...]
    file_words: tuple[int, ...]  # which of its words name files that travel
    layout: str
    files: Mapping[str, bytes]
    installed_digest: str | None  # of an executable that each machine finds on its own PATH
    digest: str
    value_line: str | None = None  # how it states its value, such as "makespan: {value}"

    @property
    def placeholders(self) -> set[str]:
        return {key for word in self.command for key in _PLACEHOLDER.findall(word)}

    @property
    def is_told_its_time(self) -> bool:
        return bool({"seconds", "milliseconds"} & self.placeholders)

    def command_in(self, folder: str) -> list[str]:
        """The command for when its files are in `folder`."""
        words = list(self.command)
        for index in self.file_words:
            option, path = _split_option(words[index])
            words[index] = f"{option}{folder}/{Path(path).name}"
        return words

    def arguments(self, values: Mapping[str, object]) -> list[str]:
        def fill(match: re.Match[str]) -> str:
            value = values.get(match[1], match[0])
            return str(value).lower() if isinstance(value, bool) else str(value)

        return [_PLACEHOLDER.sub(fill, word) for word in self.command]

    def check(self, name: str, problem: Problem, counts_iterations: bool) -> None:
        from dabo_dist.formats.literature.writers import check_layout

        if counts_iterations and self.is_told_its_time:
            raise InputError(f"the command of {name} asks for a time limit, so give it one")
        if not counts_iterations and "iterations" in self.placeholders:
            raise InputError(f"the command of {name} asks for {{iterations}}, so give --iterations")
        try:
            check_layout(as_told(problem), self.layout)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if problem.flow != Flow.FREE and self.layout != "json" and "flow" not in self.placeholders:
            raise InputError(
                f"{name}: the layout {self.layout} has no place for the flow ({problem.flow}): "
                "use the layout json, or put {flow} in the command"
            )


def as_told(problem: Problem) -> Problem:
    """Without the numbers that do not bear on its objective, so that more layouts can hold it."""
    objectives = problem.goal.objectives
    return dataclasses.replace(
        problem,
        due=problem.due if any(each.needs_due_dates for each in objectives) else None,
        weights=problem.weights if any(each.weighted for each in objectives) else None,
    )


def value_pattern(value_line: str) -> re.Pattern[str]:
    """Matches that text anywhere in a line, however it is spaced. `{value}` alone begins a line."""
    sides = [r"\s*".join(map(re.escape, side.split())) for side in value_line.split("{value}")]
    if len(sides) != 2:
        raise InputError('value_line must hold {value} once, as in "makespan: {value}"')
    before, after = sides
    start = before or (r"(?<![0-9])" if after else "^")
    return re.compile(rf"{start}\s*{_STATED_NUMBER}\s*{after}", re.IGNORECASE)


def digest_on_path(name: str) -> str | None:
    if (path := shutil.which(name)) is None:
        return None
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def find_program(
    command: Sequence[str | os.PathLike[str]],
    params: Mapping[str, object],
    layout: str | None,
    base: Path,
    value_line: str | None = None,
) -> tuple[str, Program]:
    """The program's name, which is that of its first file, and the program."""
    from dabo_dist.formats.literature.writers import WRITTEN_LAYOUTS

    if isinstance(command, str) or not command or not all(map(_is_word, command)):
        raise InputError('a command is a list of words, such as ["./rival", "{instance}"]')
    layout = (layout or "pairs").strip().lower()
    layout = "pairs" if layout.replace("-", "") in ("orlib", "orlibrary") else layout
    if layout not in WRITTEN_LAYOUTS:
        raise InputError(f"unknown layout {layout!r}: choose {', '.join(WRITTEN_LAYOUTS)}")
    first, *rest = map(str, command)
    _check_placeholders(rest, params)
    if value_line:
        value_pattern(value_line)
    files: dict[str, bytes] = {}
    first, installed = _executable(first, base, files)
    copies = [first if files else None, *(_take_file(word, base, files) for word in rest)]
    words = tuple(copy or word for copy, word in zip(copies, [first, *rest], strict=True))
    file_words = tuple(index for index, copy in enumerate(copies) if copy)
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    parts = [words, layout, hashes, installed, *filter(None, [value_line])]
    identity = json.dumps(parts, sort_keys=True)
    digest = hashlib.sha256(identity.encode()).hexdigest()
    name = Path(first if installed else next(iter(files), first)).stem
    return name, Program(words, file_words, layout, files, installed, digest, value_line)


def _is_word(word: object) -> bool:
    return isinstance(word, str | os.PathLike | int | float) and "\0" not in str(word)


def _check_placeholders(words: list[str], params: Mapping[str, object]) -> None:
    for key, value in params.items():
        if key in PLACEHOLDERS:
            raise InputError(f"{{{key}}} is filled in for each run, so it cannot be a parameter")
        if not any(key in _PLACEHOLDER.findall(word) for word in words):
            raise InputError(f"the command has no {{{key}}} for the parameter {key}")
        if type(value) not in (bool, int, float, str):
            raise InputError(f"the parameter {key} must be a number, text, true or false")
    known = [*PLACEHOLDERS, *_UNLESS_A_PARAMETER, *params]
    for word in words:
        # A word with spaces is a script, whose braces may be its own.
        if " " not in word and (unknown := set(_PLACEHOLDER.findall(word)) - set(known)):
            raise InputError(
                f"the command has {{{min(unknown)}}}, which is none of "
                + ", ".join(f"{{{key}}}" for key in known)
            )


def _executable(word: str, base: Path, files: dict[str, bytes]) -> tuple[str, str | None]:
    """The command's first word, and its hash if it is an installed program."""
    path = base / os.path.expanduser(word)
    if _INTERPRETER.fullmatch(path.name):
        word = os.path.abspath(path) if os.sep in word else word
        if shutil.which(word):
            return word, None
    elif os.path.isfile(path):
        _take_file(str(path.absolute()), base, files)
        if not _may_be_a_program(files[path.name]):
            raise InputError(
                f"{path} is not a program: build it, begin it with a #! line, or put its "
                "interpreter first in the command"
            )
        return f"./{path.name}", None
    elif os.sep not in word and (digest := digest_on_path(word)):
        return word, digest
    hint = ". Give each word of the command as an item of its own" if " " in word else ""
    raise InputError(f"cannot find the program {word!r} in {base.absolute()} or on the PATH{hint}")


def _split_option(word: str) -> tuple[str, str]:
    """`--table=a.txt` is the option `--table=` and the path `a.txt`."""
    end = match.end() if (match := _OPTION.match(word)) else 0
    return word[:end], word[end:]


def _may_be_a_program(content: bytes) -> bool:
    return content.startswith(b"#!") or b"\0" in content[:1024]


def _take_file(word: str, base: Path, files: dict[str, bytes]) -> str | None:
    """If the word names a file, adds that to `files` and returns the word for its copy."""
    option, rest = _split_option(word)
    path = base / os.path.expanduser(rest)
    if not os.path.isfile(path) or rest.startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return None
    if rest in files and path.suffix == "":  # As in `./tabu --method tabu`.
        return None
    others = sum(len(content) for name, content in files.items() if name != path.name)
    try:
        if others + path.stat().st_size > MAX_PROGRAM_BYTES:
            raise InputError(f"with {path}, the command's files take over 128 MB, the limit")
        new = {path.name: path.read_bytes()}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if path.suffix == ".py":
        names = imported_by(new[path.name].decode("utf-8-sig", "replace")) - {path.stem}
        new = {
            file: (path.parent / file).read_bytes()
            for file in [*new, *find_helpers(names, path.parent)]
        }
    for name, content in new.items():
        if files.setdefault(name, content) != content:
            raise InputError(f"the command has two different files called {name}: rename one")
    # A word that only happens to name a file must reach the program as it is.
    return option + ("./" if _may_be_a_program(files[path.name]) else "") + path.name
