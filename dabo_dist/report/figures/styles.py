"""One colour, marker and dash for each algorithm. Marker and dash tell them apart in grey."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from dabo_dist.analysis.labels import ALGORITHMS

# Mostly Okabe and Ito's palette, which readers with a colour deficiency can tell apart.
_COLOURS = (
    "#0b4f9e",
    "#d55e00",
    "#009e73",
    "#7a7a7a",
    "#cc79a7",
    "#e69f00",
    "#000000",
    "#56b4e9",
    "#7b3294",
    "#8c510a",
    "#99a800",
)
_MARKERS = ("o", "s", "^", "x", "D", "v", "*", "P", "<", "h", ">", "+", "p")
_DASHES: tuple[tuple[float, ...], ...] = (
    (),
    (5, 2),
    (5, 1.5, 1, 1.5),
    (1, 1.5),
    (2.5, 1.5),
    (9, 2),
    (4, 1.2, 1, 1.2, 1, 1.2),
)


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str
    dashes: tuple[float, ...]


Styles = Mapping[str, Style]
UNNAMED = Style("#a0a0a0", ".", ())


@dataclass(frozen=True)
class Lineup:
    """The algorithms of a figure. Only those with `styles` are named in its legend."""

    names: Sequence[str]
    styles: Styles
    label: Callable[[str], str] = str

    @property
    def headroom(self) -> float:
        """The extra inches that a panel needs for a crowd of lines."""
        return 0.8 if len(self.names) > len(self.styles) else 0.0

    def style(self, name: str) -> Style:
        return self.styles.get(name, UNNAMED)

    def legend(self, present: Iterable[str]) -> Styles:
        shown = set(present)
        return {self.label(name): style for name, style in self.styles.items() if name in shown}


def assign_styles(algorithms: Sequence[str]) -> dict[str, Style]:
    """A built-in algorithm looks the same in every report. Others take the looks left over."""
    slots = {name: ALGORITHMS.index(name) for name in algorithms if name in ALGORITHMS}
    free = (slot for slot in count() if slot not in slots.values())
    return {name: _style(slots[name] if name in slots else next(free)) for name in algorithms}


def _style(slot: int) -> Style:
    # The lengths are coprime, so no pair of colour and marker recurs within 143 algorithms.
    return Style(
        _COLOURS[slot % len(_COLOURS)], _MARKERS[slot % len(_MARKERS)], _DASHES[slot % len(_DASHES)]
    )
