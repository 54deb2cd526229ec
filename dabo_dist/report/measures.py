"""What each measure of deviation is called, so that an index never passes for a percentage."""

from dataclasses import dataclass, replace

from dabo_dist.report.tables.table import Column
from dabo_dist.report.wording import percent


def gap_text(value: float) -> str:
    """Two decimals, or three digits of a value that they would hide."""
    return f"{value:.3g}" if 0 < abs(value) < 1 else f"{value + 0.0:.2f}"


GAP = Column("gap", "Mean gap", gap_text)


@dataclass(frozen=True)
class Measure:
    """`key` is its column among the runs, and `scale` follows its name in a sentence."""

    key: str
    name: str
    scale: str
    axis: str

    def runs(self, usual: str) -> str:
        """Which runs the `narrow_columns` give, for a table's note."""
        return "The mean gap, and the mean" if self.key == "rdi" else f"The {usual} run's"

    def number(self, value: float) -> str:
        return gap_text(value) if self.key == "gap" else percent(value)

    def amount(self, value: float) -> str:
        return self.number(value) + ("%" if self.key == "rpd" else "")

    def column(self, key: str) -> Column:
        """The column of brd, ard, wrd, barpd or aarpd."""
        if self.key == "rpd":
            return Column(key, key.upper(), percent)
        run = {"b": "best", "a": "mean", "w": "worst"}[key[0]]
        title = f"{run.capitalize()} {'RDI' if self.key == 'rdi' else 'gap'}"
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


MEASURES = {
    measure.key: measure
    for measure in (
        Measure("rpd", "deviation", "in percent", "deviation (%)"),
        Measure(
            "rdi",
            "deviation index",
            "(RDI), from 0 at the best value to 100 at the folder's worst run",
            "deviation index",
        ),
        Measure("gap", "gap", "to the reference, in the objective's units", "gap"),
    )
}
