"""Guesses the code page of text that is not UTF-8, from the words that sheets use."""

import re
import unicodedata
from contextlib import suppress

from dabo_dist.formats.words.vocabulary import words_of

# In the order that settles a tie.
_CODE_PAGES = "cp1252 cp1250 cp1254 cp1251 gbk cp932 big5 cp949 cp850 cp866"
_SAMPLE_BYTES = 4_000
_CELL_WITH_ACCENT = re.compile(r"[^,;\t|\n\"]*[^\x00-\x7f][^,;\t|\n\"]*")
# What text in the wrong code page looks like.
_ODD = re.compile(
    r"[þðÞÐ]|ý\w|[À-ɏ]{3}|[a-z][À-Þ]"  # Latin letters that are rare, or rare in that place.
    r"|\w[\xa1-\xaf\xb1\xb4-\xbf\u201a\u201e-\u203a]\w|[\xa1-\xbf]{2}|\w[³¹¿]|[£¯¼-¾]\w"  # Signs.
    r"|[a-zA-Z][\u0400-\u04ff]|[\u0400-\u04ff][a-zA-Z]|[\u0430-\u044f][\u0410-\u042f]"  # Cyrillic.
    r"|[a-z][\u3400-\u9fff][a-z]|[\u2500-\u25ff\ue000-\uf8ff\uff61-\uff9f]"  # East Asian.
)


def guess_code_page(data: bytes) -> tuple[str, str]:
    """The likeliest, and a note that shows it beside the next likeliest."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = data[start : start + _SAMPLE_BYTES]
    if len(sample) == _SAMPLE_BYTES and b"\n" in sample:
        sample = sample[: sample.rindex(b"\n")]
    cells: dict[str, list[str]] = {}
    mended = sample.decode("utf-8", "replace")
    # One stray byte does not make the rest any less UTF-8.
    is_nearly_utf8 = 2 * mended.count("\ufffd") <= sum(not each.isascii() for each in mended)
    for name in ["utf-8"] * is_nearly_utf8 + _CODE_PAGES.split():
        with suppress(UnicodeError):
            text = mended if name == "utf-8" else sample.decode(name)
            lines = (line[:500] for line in text.splitlines()[:100])
            cells[name] = list(dict.fromkeys(_CELL_WITH_ACCENT.findall("\n".join(lines))))
    best, *others = sorted(cells, key=lambda name: -_merit(cells[name], name))
    shown = {" ".join(cells[name][:3])[:40]: name for name in reversed([best, *others[:4]])}
    own, *rest = sorted(shown, key=lambda text: shown[text] != best)
    choices = "; ".join(f"--encoding {shown[text]} gives {text}" for text in reversed(rest))
    return (
        best,
        f"the encoding is a guess; read as {best}: {own} ({choices or '--encoding takes another'})",
    )


def _merit(cells: list[str], code_page: str) -> int:
    known = sum(
        any(word.kinds and len(word.text) > 1 for word in words_of(part))
        for cell in cells
        for part in cell.split()
        if not part.isascii()
        and all(unicodedata.category(c)[0] == "L" or c.isascii() for c in part)
    )
    return 2 * known - sum(bool(_ODD.search(cell)) for cell in cells) + _bias(cells, code_page)


def _bias(cells: list[str], code_page: str) -> int:
    """Nearly any two bytes are some Chinese or Korean character, but seldom a common one."""
    letters = "".join(letter for letter in set().union(*cells) if not letter.isascii())
    if code_page == "gbk":
        return -(b"?" in letters.encode("gb2312", "replace"))
    # Common Hangul takes two bytes in EUC-KR, and any other eight.
    is_hangul = code_page == "cp949" and re.fullmatch(r"[\uac00-\ud7a3]{10,}", letters)
    return int(bool(is_hangul) and len(letters.encode("euc_kr", "replace")) == 2 * len(letters))
