"""The one place where a user's file becomes text."""

import codecs
import os
import re
import sys
from contextlib import nullcontext
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.code_pages import guess_code_page
from dabo_dist.formats.reading import about

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_NUL_PADDING = re.compile(r"(?<![\x00\d])\x00+(?=[\s,;|\"])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text with plain line ends, in whichever usual encoding it was saved."""
    with about(path):
        return decode(read_bytes(Path(path)))[0]


def read_bytes(path: Path | None) -> bytes:
    """A file, or standard input for None."""
    try:
        with path.open("rb") if path else nullcontext(sys.stdin.buffer) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError, AttributeError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MB")
    return data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a note if its code page is a guess."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    chosen = declared or _unmarked_utf16(data)
    guess = None
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if chosen:
            raise InputError(f"the file is not valid {chosen} text") from None
        code_page, guess = guess_code_page(data)
        text = data.decode(code_page, errors="replace")
    # Old DOS tools end a file with Ctrl-Z, and joined files have marks in the middle.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    text = _TERMINAL_COLOUR.sub("", _NUL_PADDING.sub("", text))
    if _CONTROL.search(text):
        raise InputError("this is not a text file")
    return re.sub(r"\r{0,2}\n|\r", "\n", text), guess


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte zero in UTF-16."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
