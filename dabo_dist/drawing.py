"""The type and the settings that every figure and chart is drawn with."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

INK = "#222222"

# STIX matches a journal's Times, and embeds in a PDF four times as fast as DejaVu.
_FONTS = ["STIXGeneral", "DejaVu Sans"]
_SETTINGS: dict[Any, Any] = {
    "font.family": _FONTS,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "figure.titlesize": 11,
    "figure.labelsize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.2,
    "text.parse_math": False,
    # Publishers refuse Type 3 fonts, which are Matplotlib's default.
    "pdf.fonttype": 42,
}


@contextmanager
def house_style(names: Iterable[str] = ()) -> Iterator[None]:
    """Figures are made and saved within this, so that a user's matplotlibrc changes nothing.

    If `names` need more than Matplotlib's own fonts, the machine's are used too.
    """
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        matplotlib.rcParams["font.family"] = [*_FONTS, *fonts_for(names)[0]]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def fonts_for(names: Iterable[str]) -> tuple[tuple[str, ...], str]:
    """The installed fonts that `names` need beside DejaVu, and the letters that no font has."""
    letters = {letter for name in names if not name.isascii() for letter in name}
    return _fonts_for(frozenset(filter(str.isprintable, letters)))


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[tuple[str, ...], str]:
    missing = _lacking(font_manager.findfont("DejaVu Sans"), letters) if letters else letters
    if not missing:
        return (), ""
    manager, fonts = font_manager.fontManager, []
    # Matplotlib lists the machine's fonts only once, so it misses any that were installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    regular = [font for font in manager.ttflist if (font.style, font.weight) == ("normal", 400)]
    for font in sorted(regular, key=lambda font: ("Sans" not in font.name, font.name)):
        # The last resort has a box for every letter.
        if "Last Resort" not in font.name and (rest := _lacking(font.fname, missing)) != missing:
            fonts.append(font.name)
            missing = rest
    return tuple(fonts), "".join(sorted(missing))


def _lacking(font_file: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(font_file)
    except (OSError, RuntimeError):  # It was removed after Matplotlib listed it.
        return letters
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))
