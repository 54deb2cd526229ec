"""What each measure of deviation is called, so that an index never passes for a percentage."""

from dataclasses import dataclass, replace

from dabo_dist.analysis.fronts import REFERENCE_POINT
from dabo_dist.report.tables.table import Column
from dabo_dist.report.wording import percent


def gap_text(value: float) -> str:
    """Two decimals, or three digits of a value that they would hide."""
    return f"{value:.3g}" if 0 < abs(value) < 1 else f"{value + 0.0:.2f}"


GAP = Column("gap", "Mean gap", gap_text)


@dataclass(frozen=True)
class Measure:
    """`key` is its column among the runs, and `scale` follows its name in a sentence.

    `short` is its name in a heading, and the `definition` is for the top of the page.
    """

    key: str
    name: str
    scale: str
    short: str
    unit: str
    definition: str

    @property
    def axis(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def runs(self, usual: str) -> str:
        """Which runs the `narrow_columns` give, for a table's note."""
        return "The mean gap, and the mean" if self.key == "rdi" else f"The {usual} run's"

    def number(self, value: float) -> str:
        return gap_text(value) if self.key == "gap" else percent(value)

    def amount(self, value: float) -> str:
        return self.number(value) + self.unit

    def column(self, key: str) -> Column:
        """The column of brd, ard, wrd, barpd or aarpd."""
        if self.key == "rpd":
            return Column(key, key.upper(), percent)
        run = {"b": "best", "a": "mean", "w": "worst"}[key[0]]
        title = f"{run.capitalize()} {self.short}"
        return Column(key, title, self.number, heading=f"{run}_{self.key}")

    def columns(self, *keys: str) -> list[Column]:
        """An index says nothing of how large a difference is, so the gap stands beside it."""
        return [*map(self.column, keys), *([GAP] if self.key == "rdi" else [])]

    def narrow_columns(self, *keys: str) -> list[Column]:
        """For under each algorithm's name. There the gap displaces the best and worst index."""
        if self.key != "rdi":
            return self.columns(*keys)
        mean = self.column(next(key for key in keys if key.startswith("a")))
        return [replace(mean, title="RDI"), replace(GAP, title="Gap")]


_NO_RATIO = (
    "Where a reference can be 0, as with tardiness, there is no percentage. The gap is then the "
    "value minus the reference."
)
MEASURES = {
    measure.key: measure
    for measure in (
        Measure(
            key="rpd",
            name="deviation",
            scale="in percent",
            short="RPD",
            unit="%",
            definition="A deviation is the percentage by which a run's value lies above the "
            "instance's reference: its best-known value or, without one, the best in the sweep.",
        ),
        Measure(
            key="rdi",
            name="deviation index",
            scale="(RDI), from 0 at the best value to 100 at the study's worst run",
            short="RDI",
            unit="",
            definition=f"{_NO_RATIO} The relative deviation index (RDI) runs from 0 at the "
            "instance's best value to 100 at its worst run in this study, so it changes when "
            "algorithms, seeds or budgets are added.",
        ),
        Measure(
            key="gap",
            name="gap",
            scale="to the reference, in the objective's units",
            short="gap",
            unit="",
            definition=f"{_NO_RATIO} The relative deviation index needs two algorithms, so with "
            "one the gap stands alone.",
        ),
        Measure(
            key="hv_gap",
            name="hypervolume gap",
            scale="in percent, relative to the best front in this study",
            short="HV gap",
            unit="%",
            definition="A hypervolume (HV) gap is the percentage of the best front's hypervolume "
            "that a run's front lacks. The best front is made of the points of all runs in this "
            "study, so the gap is relative: it changes when runs are added. Each objective is "
            "scaled so that the best front spans 0 to 1 or, if that is one point, so that the "
            f"worst point of any run is at 1. The reference point is at {REFERENCE_POINT}, and a "
            "front that lies wholly beyond it has a gap of 100%.",
        ),
    )
}
