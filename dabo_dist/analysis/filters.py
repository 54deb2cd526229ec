"""Which of a folder's runs a user asks for."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import polars as pl

from dabo_dist.analysis.labels import in_order
from dabo_dist.benchmarks.groups import benchmark_names
from dabo_dist.errors import InputError
from dabo_dist.problem import Goal

_MOST_LISTED = 12


@dataclass(frozen=True)
class Filters:
    """Each list holds what was typed after its flag. An empty one stands for everything."""

    algorithms: Sequence[str] = ()
    instances: Sequence[str] = ()
    objectives: Sequence[str] = ()
    budgets: Sequence[str] = ()
    earlier: bool = False
    """Whether earlier code and data take part."""

    @property
    def flags(self) -> list[str]:
        """The words of a command that asks for these."""
        words = [
            word for key in _KINDS for text in getattr(self, key) for word in (f"--{key}", text)
        ]
        return words + ["--earlier"] * self.earlier

    def matches(self, history: pl.DataFrame) -> pl.Expr:
        """True for the rows of `history` that every list allows."""
        allowed = pl.lit(True)
        for key, kind in _KINDS.items():
            if typed := getattr(self, key):
                allowed &= pl.col(kind.label).is_in(list(kind.labels(key, typed, history)))
        return allowed


@dataclass(frozen=True)
class _Kind:
    """A text is sought in the first of the `columns`, and only failing that in the next."""

    label: str
    columns: Sequence[Sequence[str]]
    spellings: Callable[[str], Sequence[str]] = lambda text: ()

    def labels(self, key: str, typed: Sequence[str], history: pl.DataFrame) -> set[str]:
        found = set()
        for text in typed:
            # A label may hold a comma itself.
            for item in [text] if text in history[self.label] else _items(text):
                if not (labels := self._meant_by(item, history)):
                    raise InputError(
                        f"--{key} {item}: the folder has none such. {self._choice(history)}"
                    )
                found |= labels
        return found

    def _meant_by(self, text: str, history: pl.DataFrame) -> set[str]:
        spellings = {each.casefold() for each in (text, *self.spellings(text))}

        def is_meant(name: str) -> bool:
            return name.casefold() in spellings or fnmatchcase(name.casefold(), text.casefold())

        for columns in self.columns:
            rows = history.select(pl.col(self.label).alias("label"), *columns).unique()
            if labels := {label for label, *names in rows.rows() if any(map(is_meant, names))}:
                return labels
        return set()

    def _choice(self, history: pl.DataFrame) -> str:
        labels = in_order(history[self.label])
        more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
        return f"It has {', '.join(labels[:_MOST_LISTED]) or 'no runs'}{more}."


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()] or [text]


def _objective_spellings(text: str) -> list[str]:
    return [] if "*" in text else [str(Goal.parse(text))]


def _budget_spellings(text: str) -> list[str]:
    """A bare amount stands for any budget of that amount."""
    if not re.fullmatch(r"[0-9]*\.?[0-9]+(e[-+]?[0-9]+)?", text):
        return [text.replace("·", "*")]
    return [f"{float(text):.15g}{unit}" for unit in ("*n*m s", " s", " iterations")]


_KINDS = {
    "algorithms": _Kind(
        "algorithm",
        [["algorithm", "algorithm_name"], ["family"]],
        lambda text: [text.removesuffix(".py")],
    ),
    "instances": _Kind("instance", [["instance", "instance_name"], ["suite"]], benchmark_names),
    "objectives": _Kind("objective", [["objective"]], _objective_spellings),
    "budgets": _Kind("budget", [["budget"]], _budget_spellings),
}
